import { basename } from 'node:path';
import { CodeLens, commands, Disposable, window } from 'vscode';
import type { RunArgument } from '../../../../common/src/protocol';
import { hasFailed } from '../../runner/result';
import { withoutLinks } from '../../runner/results/wording';
import type { Server } from '../project/server';
import type { Explorers } from './explorers';
import { showPlace } from './goToTest';
import { describeSkips, lensTitle } from './latest';
import type { ResultStore } from './results';

const REFRESH_INTERVAL = 500;

/** Beside each of the server's Run lenses, the last result of its tests. */
export function registerResultLenses(server: Server, results: ResultStore, explorers: Explorers): Disposable {
  let timer: NodeJS.Timeout | undefined;

  function resultLens({ range, command }: CodeLens): CodeLens[] {
    if (command?.command !== 'igt.run') return [];
    const [{ tests, root = '' }] = command.arguments as [RunArgument];
    const judged = tests.filter((test) => results.get(root, test));
    if (judged.length === 0) return [];
    const latest = judged.flatMap((test) => results.latest(root, test) ?? []);
    const failed = judged.find((_, at) => hasFailed(latest[at].result));
    const skipped = failed ? [] : judged.filter((_, at) => latest[at].result === 'skip');
    const shown = failed ?? skipped[0] ?? judged[0];
    const title = lensTitle(latest, tests.length === 1);
    const tooltip = `${shown}: ${results.describe(root, shown)}`;
    const click = skipped.length
      ? { command: 'igt.explainSkip', arguments: [root, skipped] }
      : { command: 'igt.revealTest', arguments: [root, shown] };
    return [new CodeLens(range, { title, tooltip, ...click })];
  }

  async function explainSkip(root: string, tests: string[]): Promise<void> {
    const skips = tests.map((test) => ({ test, ...results.latest(root, test)! }));
    const { location } = skips[0];
    const buttons = location ? [`Go to ${basename(location.path)}:${location.line}`] : [];
    const chosen = await window.showInformationMessage(withoutLinks(describeSkips(skips)), ...buttons);
    if (chosen && location) await showPlace({ path: location.path, line: location.line - 1, character: 0 });
  }

  server.extendLenses = (lenses) => [...lenses, ...lenses.flatMap(resultLens)];
  return Disposable.from(
    results.onDidChange(() => {
      timer ??= setTimeout(() => {
        timer = undefined;
        server.refreshLenses();
      }, REFRESH_INTERVAL);
    }),
    commands.registerCommand('igt.explainSkip', explainSkip),
    commands.registerCommand('igt.revealTest', (root: string, test: string) => {
      const item = explorers.containing(root)?.tree.item(test);
      return item && commands.executeCommand('vscode.revealTestInExplorer', item);
    }),
    new Disposable(() => clearTimeout(timer)),
  );
}
