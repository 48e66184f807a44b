import { workspace } from 'vscode';
import type { CancellationToken, TestRunRequest } from 'vscode';
import { binaryOf } from '../../../common/src/names';
import { isInside } from '../project/files';
import type { Explorer } from './explorer';

/**
 * Saving a test's source runs its watched subtests again. Saving other C code runs all that are watched, unless that
 * is the whole tree. Saves during a run add up to one more run.
 */
export function rerunOnSave(
  explorer: Explorer,
  { include, exclude }: TestRunRequest,
  token: CancellationToken,
  launch: (tests: string[]) => Promise<void>,
): void {
  const saved = new Set<string>();
  let isRunning = false;

  function affected(paths: string[]): string[] {
    const { tree } = explorer;
    const sources = new Set(tree.catalogue.binaries.map(({ info }) => info.place?.path));
    const watched = tree.testsOf(include, exclude);
    if (include && paths.some((path) => !sources.has(path))) return watched;
    return watched.filter((test) => paths.includes(tree.catalogue.get(binaryOf(test))?.info.place?.path ?? ''));
  }

  const listener = workspace.onDidSaveTextDocument(async ({ uri: { fsPath } }) => {
    if (!/\.[ch]$/.test(fsPath) || !isInside(explorer.root, fsPath)) return;
    saved.add(fsPath);
    if (isRunning) return;
    isRunning = true;
    try {
      while (saved.size > 0 && !token.isCancellationRequested) {
        await explorer.settled();
        const tests = affected([...saved]);
        saved.clear();
        await launch(tests);
      }
    } finally {
      isRunning = false;
    }
  });
  token.onCancellationRequested(() => listener.dispose());
}
