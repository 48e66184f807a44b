// What the user is asked before a run.
import { ProgressLocation, window } from 'vscode';
import { binaryOf, isBare } from '../../../../common/src/names';
import type { Server } from '../project/server';
import { targetOf, type TargetSettings } from '../../runner';
import { areTooManyToExamine, describeRisks, type Examination, firstLines, rootQuestion } from '../../runner/rootRisks';
import type { Consent } from './consent';
import type { ShownTests } from './shownTests';
import { NOT_IN_TREE } from './inventory';
import { inOrderShown } from './rows';

/** More subtests than this, which the user did not choose by name, are not run without a question. */
const MANY = 200;

/** The tests to run: all, those of the binaries that the user picks, or none. */
export async function confirmMany(tests: string[]): Promise<string[]> {
  if (tests.length <= MANY) return tests;
  const counts = new Map<string, number>();
  for (const binary of tests.map(binaryOf)) counts.set(binary, (counts.get(binary) ?? 0) + 1);
  const items = [...counts]
    .sort(([, a], [, b]) => b - a)
    .map(([label, count]) => ({
      label,
      description: `${count.toLocaleString('en')} ${count === 1 ? 'subtest' : 'subtests'}`,
    }));
  const detail = firstLines(items.map(({ label, description }) => `${label}: ${description}`));
  const choices = items.length > 1 ? ['Choose Binaries…', 'Run All'] : ['Run All'];
  const chosen = await window.showWarningMessage(
    `Run ${tests.length.toLocaleString('en')} subtests?`,
    { modal: true, detail },
    ...choices,
  );
  if (chosen !== 'Choose Binaries…') return chosen ? tests : [];
  const picked = await window.showQuickPick(items, {
    placeHolder: 'Run the subtests of which binaries?',
    canPickMany: true,
  });
  const binaries = new Set(picked?.map(({ label }) => label));
  return tests.filter((test) => binaries.has(binaryOf(test)));
}

/** Replaces each bare binary with its subtests, so that what runs is what was shown. Undefined if the user declines. */
export async function spellOut(explorer: ShownTests, tests: string[]): Promise<string[] | undefined> {
  const { inventory } = explorer.tree;
  const bare = tests.filter(isBare);
  if (bare.length === 0) return tests;
  await explorer.settled();
  await inventory.load(bare.map(binaryOf));
  const known = (test: string): string[] =>
    inOrderShown(inventory.get(binaryOf(test))?.subtests ?? [])
      .filter(({ description }) => description !== NOT_IN_TREE)
      .map(({ name }) => name);
  const uncertain = bare.filter((test) => !inventory.get(binaryOf(test))?.info.complete);
  const spelt = (kept: string[]): string[] => [
    ...new Set(tests.flatMap((test) => (isBare(test) && !kept.includes(test) ? known(test) : test))),
  ];
  const certain = spelt([]);
  if (uncertain.length === 0) return certain;

  const all = 'Run All That It Lists';
  const choices = certain.length > 0 ? [`Run the ${certain.length} Known`, all] : [all];
  const detail = `Not all subtests of these are known before the binary lists them:\n\n${firstLines(uncertain)}`;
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
  explorer: ShownTests,
  consent: Consent,
  tests: string[],
  target: TargetSettings | undefined,
): Promise<boolean> {
  const progress = { location: ProgressLocation.Window, title: 'Checking what the tests do to this machine' };
  const risks = await window.withProgress(progress, async () => {
    // A machine that cannot be asked ends the launch here: it might be this one, and answer a moment later.
    const isRootHere = await targetOf(target).isRootHere();
    if (!isRootHere) return [];
    return consent.stillToAsk(explorer.root, await describeRisks(tests, () => examine(server, explorer, tests)));
  });
  if (risks.length === 0) return true;
  const { question, detail } = rootQuestion(risks);
  const always = areTooManyToExamine(tests) ? [] : ['Always Run These'];
  const chosen = await window.showWarningMessage(question, { modal: true, detail }, 'Run as Root', ...always);
  if (chosen && always.includes(chosen)) await consent.remember(explorer.root, risks);
  return chosen !== undefined;
}

async function examine(server: Server, explorer: ShownTests, tests: string[]): Promise<Examination | undefined> {
  const risks = await server.request('igt/risks', { root: explorer.root, tests });
  return risks ? { risks, names: await explorer.namesOf(tests.map(binaryOf)) } : undefined;
}
