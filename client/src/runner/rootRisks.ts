// What the editor and the command line ask about before tests run as root on this machine.
import { hostname } from 'node:os';
import { isBare } from '../../../common/src/names';
import type { TestRisk } from '../../../server/src/protocol';
import { soundsDisruptive } from './disruptive';
import { isPattern } from './jobs';
import type { KnownNames } from './knownNames';

/** Reading the code of more tests than this would take longer than asking. */
export const MOST_EXAMINED = 500;
const MOST_LISTED = 10;

/** What the source says of some tests. */
export interface Examination {
  risks: TestRisk[];
  names: KnownNames;
}

/** The first few lines, and how many follow. */
export function listSome(lines: string[]): string {
  const more = lines.length > MOST_LISTED ? [`and ${lines.length - MOST_LISTED} more`] : [];
  return [...lines.slice(0, MOST_LISTED), ...more].join('\n');
}

/** A line for each test that may be disruptive. What could not be examined counts. */
export async function describeRisks(
  tests: string[],
  examine: () => Promise<Examination | undefined>,
): Promise<string[]> {
  if (tests.length > MOST_EXAMINED) return [`${tests.length} tests are too many to examine.`];
  const examination = await examine().catch(() => undefined);
  if (!examination) return tests.map((test) => `${test} could not be examined, because its source could not be read`);
  const disruptions = new Map(examination.risks.map(({ test, disruptions }) => [test, disruptions]));
  return tests.flatMap((test) => {
    const found = disruptions.get(test);
    if (found) return `${test} may ${found.join(', ')}`;
    if (soundsDisruptive(test)) return `${test} sounds disruptive`;
    const binary = examination.names.binaryOf(test);
    if (!isPattern(test) && (!isBare(test) || binary?.subtests[0] === test)) return [];
    if (!binary?.complete) return `${test} may include subtests that are not known`;
    const suspect = binary.subtests.find(soundsDisruptive);
    return suspect ? `${test} may include ${suspect}` : [];
  });
}

export function rootQuestion(risks: string[]): { question: string; detail: string } {
  return {
    question: `Run as root on this machine (${hostname()})?`,
    detail: `This could take down your display or the whole machine. Save your work first.\n\n${listSome(risks)}`,
  };
}
