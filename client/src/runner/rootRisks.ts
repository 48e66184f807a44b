// What the editor and the command line ask about before tests run as root on this machine.
import { hostname } from 'node:os';
import { messageOf } from '../../../common/src/messageOf';
import { binaryOf, isBare } from '../../../common/src/names';
import type { TestRisk } from '../../../common/src/protocol';
import { andMore } from '../../../common/src/words';
import { soundsDisruptive } from './disruptive';
import { isPattern } from './jobs';
import type { KnownNames } from './knownNames';

/** Reading the code of more than this would take longer than asking. A binary takes a tenth of a second or so. */
const MOST_EXAMINED = { tests: 500, binaries: 150 };
const MOST_LISTED = 10;

/** What the source says of some tests. */
export interface Examination {
  risks: TestRisk[];
  names: KnownNames;
}

/** The first few lines, and how many follow. */
export function firstLines(lines: string[]): string {
  const more = lines.length > MOST_LISTED ? [andMore(lines.length - MOST_LISTED)] : [];
  return [...lines.slice(0, MOST_LISTED), ...more].join('\n');
}

export function areTooManyToExamine(tests: string[]): boolean {
  return tests.length > MOST_EXAMINED.tests || new Set(tests.map(binaryOf)).size > MOST_EXAMINED.binaries;
}

/** A line for each test that may be disruptive. What could not be examined counts. */
export async function describeRisks(
  tests: string[],
  examine: () => Promise<Examination | undefined>,
): Promise<string[]> {
  if (areTooManyToExamine(tests)) return [`${tests.length} tests are too many to examine.`];
  const examination = (await examine().catch(messageOf)) ?? 'its source could not be read';
  if (typeof examination === 'string') return tests.map((test) => `${test} could not be examined: ${examination}`);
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
    detail: `This could take down your display or the whole machine. Save your work first.\n\n${firstLines(risks)}`,
  };
}
