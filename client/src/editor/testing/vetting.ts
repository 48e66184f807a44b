// What the user is asked before a run.
import { ProgressLocation, window } from 'vscode';
import { binaryOf, isBare } from '../../../../common/src/names';
import { MANY, type Selection } from '../../runner/affected';
import type { Server } from '../project/server';
import { targetOf, type TargetSettings } from '../../runner';
import { areTooManyToExamine, describeRisks, type Examination, firstLines, rootQuestion } from '../../runner/rootRisks';
import type { Consent } from './consent';
import type { ShownTests } from './shownTests';
import { NOT_IN_TREE } from './inventory';
import { inOrderShown } from './rows';

/** The tests to run: all, one of the smaller `selections`, those of the binaries that the user picks, or none. */
export async function confirmMany(tests: string[], selections: Selection[] = []): Promise<string[]> {
  if (tests.length <= MANY) return tests;
  const amount = ({ length }: string[]): string =>
    `${length.toLocaleString('en')} ${length === 1 ? 'subtest' : 'subtests'}`;
  const byBinary = new Map<string, string[]>();
  for (const test of tests) if (!byBinary.get(binaryOf(test))?.push(test)) byBinary.set(binaryOf(test), [test]);
  const offers = [...selections, { label: 'all', names: tests }].map(({ label, names }) => ({
    label: label[0].toUpperCase() + label.slice(1),
    description: amount(names),
    detail:
      label === 'direct'
        ? 'Without those that reach your changes only through what libigt does for every test'
        : undefined,
    names,
  }));
  const choice = byBinary.size > 1 ? [{ label: 'Choose Binaries…', names: undefined }] : [];
  const title = `${amount(tests)} are affected. Run which?`;
  const chosen = await window.showQuickPick([...offers, ...choice], { title, ignoreFocusOut: true });
  if (!chosen || chosen.names) return chosen?.names ?? [];
  const items = [...byBinary].map(([label, names]) => ({ label, description: amount(names), names }));
  const picked = await window.showQuickPick(
    items.sort((a, b) => b.names.length - a.names.length),
    { placeHolder: 'Run the subtests of which binaries?', canPickMany: true },
  );
  return picked?.flatMap(({ names }) => names) ?? [];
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
