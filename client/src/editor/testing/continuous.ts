import { readFileSync } from 'node:fs';
import { window, workspace } from 'vscode';
import type { CancellationToken, TestRunRequest, TextDocument } from 'vscode';
import type { Server } from '../project/server';
import { isInside } from '../project/files';
import { AffectedSet } from '../../runner/affected';
import { messageOf } from '../../runner/errors';
import type { ShownTests } from './shownTests';
import type { ResultStore } from './results';
import { withoutLinks } from '../../runner/results/wording';
import { confirmMany } from './vetting';

function savedText(path: string): string | null {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return null;
  }
}

/** Saving C code runs those of the watched subtests that the save can affect. Saves during a run add up to one more run. */
export function rerunOnSave(
  explorer: ShownTests,
  { server, results }: { server: Server; results: ResultStore },
  { include, exclude }: TestRunRequest,
  token: CancellationToken,
  launch: (tests: string[]) => Promise<void>,
): void {
  const { root } = explorer;
  const isCode = ({ uri }: TextDocument): boolean => /\.[ch]$/.test(uri.fsPath) && isInside(root, uri.fsPath);
  /** What each file held before the save that is under way. */
  const beforeSave = new Map<string, string | null>();
  /** What each saved file held when the last run began. */
  const earlier = new Map<string, string | null>();
  /** Those that a failed build kept from running. They are due whatever the next save changes. */
  let missed: string[] = [];
  let isRunning = false;

  async function runOnce(): Promise<void> {
    const earlierTexts = Object.fromEntries(earlier);
    earlier.clear();
    const answer = await server.request('igt/affected', { root, earlierTexts }, token);
    await explorer.settled();
    const affected = answer ? new AffectedSet(answer).among(explorer.tree.testsOf(include, exclude)) : [];
    const tests = await confirmMany([...new Set([...missed, ...affected])]);
    if (!tests.length) window.setStatusBarMessage('IGT: no watched subtest is run for this save', 4000);
    await launch(tests);
    missed = tests.filter((test) => results.get(root, test) === 'notrun' || results.latest(root, test)?.notRerun);
  }

  async function onSaved({ fileName }: TextDocument): Promise<void> {
    // If the editor skipped the notice before the save, the whole file counts as new.
    if (!earlier.has(fileName)) earlier.set(fileName, beforeSave.get(fileName) ?? null);
    beforeSave.delete(fileName);
    if (isRunning) return;
    isRunning = true;
    try {
      while (earlier.size > 0 && !token.isCancellationRequested) await runOnce();
    } catch (error) {
      if (!token.isCancellationRequested) void window.showErrorMessage(withoutLinks(messageOf(error)));
    } finally {
      isRunning = false;
    }
  }

  const listeners = [
    workspace.onWillSaveTextDocument(
      ({ document }) => isCode(document) && beforeSave.set(document.fileName, savedText(document.fileName)),
    ),
    workspace.onDidSaveTextDocument((document) => isCode(document) && onSaved(document)),
  ];
  token.onCancellationRequested(() => listeners.forEach((listener) => listener.dispose()));
}
