import { CodeLens, commands, Disposable } from 'vscode';
import type { RunArgument } from '../../../../common/src/protocol';
import { hasFailed } from '../../runner/result';
import type { Server } from '../project/server';
import type { Explorers } from './explorers';
import { lensTitle } from './latest';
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
    const shown =
      judged[
        Math.max(
          0,
          latest.findIndex(({ result }) => hasFailed(result)),
        )
      ];
    const title = lensTitle(latest, tests.length === 1);
    const tooltip = `${shown}: ${results.describe(root, shown)}`;
    return [new CodeLens(range, { title, tooltip, command: 'igt.revealTest', arguments: [root, shown] })];
  }

  server.extendLenses = (lenses) => [...lenses, ...lenses.flatMap(resultLens)];
  return Disposable.from(
    results.onDidChange(() => {
      timer ??= setTimeout(() => {
        timer = undefined;
        server.refreshLenses();
      }, REFRESH_INTERVAL);
    }),
    commands.registerCommand('igt.revealTest', (root: string, test: string) => {
      const item = explorers.containing(root)?.tree.item(test);
      return item && commands.executeCommand('vscode.revealTestInExplorer', item);
    }),
    new Disposable(() => clearTimeout(timer)),
  );
}
