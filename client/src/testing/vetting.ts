// What the user is asked before a run.
import { hostname } from 'node:os';
import { ProgressLocation, window } from 'vscode';
import { binaryOf, isBare } from '../../../common/src/names';
import type { Server } from '../language/server';
import { soundsDisruptive, targetOf, type TargetSettings } from '../runner';
import { isPattern } from '../runner/jobs';
import { NOT_IN_TREE } from './catalogue';
import type { Consent } from './consent';
import type { Explorer } from './explorer';
import { inOrderShown } from './outline';

/** Reading the code of more tests than this would take longer than asking. */
const MOST_EXAMINED = 500;
const MOST_LISTED = 10;

function listed(lines: string[]): string {
  const more = lines.length > MOST_LISTED ? [`and ${lines.length - MOST_LISTED} more`] : [];
  return [...lines.slice(0, MOST_LISTED), ...more].join('\n');
}

/** Replaces each bare binary with its subtests, so that what runs is what was shown. Undefined if the user declines. */
export async function spellOut(explorer: Explorer, tests: string[]): Promise<string[] | undefined> {
  const { catalogue } = explorer.tree;
  const bare = tests.filter(isBare);
  if (bare.length === 0) return tests;
  await explorer.settled();
  await catalogue.load(bare.map(binaryOf));
  const known = (test: string): string[] =>
    inOrderShown(catalogue.get(binaryOf(test))?.subtests ?? [])
      .filter(({ description }) => description !== NOT_IN_TREE)
      .map(({ name }) => name);
  const uncertain = bare.filter((test) => !catalogue.get(binaryOf(test))?.info.complete);
  const spelt = (kept: string[]): string[] => [
    ...new Set(tests.flatMap((test) => (isBare(test) && !kept.includes(test) ? known(test) : test))),
  ];
  const certain = spelt([]);
  if (uncertain.length === 0) return certain;

  const all = 'Run All That It Lists';
  const choices = certain.length > 0 ? [`Run the ${certain.length} Known`, all] : [all];
  const detail = `Not all subtests of these are known before the binary lists them:\n\n${listed(uncertain)}`;
  const chosen = await window.showWarningMessage(
    'Run subtests whose names are unknown?',
    { modal: true, detail },
    ...choices,
  );
  if (!chosen) return undefined;
  return chosen === all ? spelt(uncertain) : certain;
}

/** Whether the tests may go ahead. Asks if they could take down the machine that the editor runs on. */
export async function confirmDisruption(
  server: Server,
  explorer: Explorer,
  consent: Consent,
  tests: string[],
  target: TargetSettings | undefined,
): Promise<boolean> {
  const progress = { location: ProgressLocation.Window, title: 'Checking what the tests do to this machine' };
  const risks = await window.withProgress(progress, async () => {
    // A machine that cannot be asked ends the launch here: it might be this one, and answer a moment later.
    const isRootHere = await targetOf(target).isRootHere();
    return isRootHere ? consent.stillToAsk(explorer.root, await risksOf(server, explorer, tests)) : [];
  });
  if (risks.length === 0) return true;
  const detail = `This could take down your display or the whole machine. Save your work first.\n\n${listed(risks)}`;
  const question = `Run as root on this machine (${hostname()})?`;
  const always = tests.length > MOST_EXAMINED ? [] : ['Always Run These'];
  const chosen = await window.showWarningMessage(question, { modal: true, detail }, 'Run as Root', ...always);
  if (chosen && always.includes(chosen)) await consent.remember(explorer.root, risks);
  return chosen !== undefined;
}

/** A line for each test that may be disruptive. What could not be examined counts. */
async function risksOf(server: Server, explorer: Explorer, tests: string[]): Promise<string[]> {
  if (tests.length > MOST_EXAMINED) return [`${tests.length} tests are too many to examine.`];
  const { root, tree } = explorer;
  const risks = await server.request('igt/risks', { root, tests }).catch(() => null);
  if (!risks) return tests.map((test) => `${test} could not be examined, because the language server does not answer`);
  await explorer.settled();
  await tree.catalogue.load(tests.map(binaryOf));
  const disruptions = new Map(risks.map(({ test, disruptions }) => [test, disruptions]));
  return tests.flatMap((test) => {
    const found = disruptions.get(test);
    if (found) return `${test} may ${found.join(', ')}`;
    if (soundsDisruptive(test)) return `${test} sounds disruptive`;
    const binary = tree.catalogue.get(binaryOf(test));
    if (!isPattern(test) && (!isBare(test) || binary?.info.simple)) return [];
    if (!binary?.info.complete) return `${test} may include subtests that are not known`;
    const suspect = binary.subtests?.find(({ name }) => soundsDisruptive(name));
    return suspect ? `${test} may include ${suspect.name}` : [];
  });
}
