import { commands, Disposable, ProgressLocation, window, workspace } from 'vscode';
import { binaryOf, fullName, isBare } from '../../../../../common/src/names';
import { isInside } from '../../project/files';
import type { Projects } from '../../project/projects';
import type { AffectedSet } from '../../../runner/affected';
import { messageOf } from '../../../runner/errors';
import { refusedAsUntrusted } from '../../project/trust';
import type { Launcher } from '../launcher';
import { withoutLinks } from '../../../runner/results/wording';
import { confirmMany } from '../vetting';
import type { AffectedStore } from './affectedStore';

/** `igt.runAffected` and `igt.exportAffected`. */
export function registerAffectedCommands(projects: Projects, store: AffectedStore, launcher: Launcher): Disposable {
  /** No names if the user has been told why, or has cancelled. */
  async function affectedIn(root: string): Promise<Pick<AffectedSet, 'names' | 'caveat'> & Partial<AffectedSet>> {
    const unsaved = workspace.textDocuments.filter(
      ({ isDirty, uri }) => isDirty && /\.[ch]$/.test(uri.path) && isInside(root, uri.fsPath),
    );
    await Promise.all(unsaved.map((document) => document.save()));
    const progress = {
      location: ProgressLocation.Notification,
      title: 'Finding what your changes affect',
      cancellable: true,
    };
    const affected = await window.withProgress(progress, (_, token) =>
      store.judge(root, token).catch((error) => {
        if (!token.isCancellationRequested) void window.showErrorMessage(withoutLinks(messageOf(error)));
      }),
    );
    if (!affected) return { names: [] };
    const { names, base, caveat } = affected;
    if (names.length) return affected;
    if (caveat) void window.showWarningMessage(withoutLinks(caveat));
    else void window.showInformationMessage(withoutLinks(`Your changes since ${base} affect no subtest.`));
    return { names };
  }

  async function run(): Promise<void> {
    const root = refusedAsUntrusted() ? undefined : (await projects.choose())?.root;
    if (!root) return;
    const { names, caveat, selections } = await affectedIn(root);
    void launcher.launch({ root, tests: await confirmMany(names, selections), caveat });
  }

  async function exportAsTestlist(): Promise<void> {
    const root = (await projects.choose())?.root;
    if (!root) return;
    const { names, caveat } = await affectedIn(root);
    if (caveat) void window.showInformationMessage(withoutLinks(caveat));
    const whole = new Set(names.filter(isBare));
    const lines = names.filter((name) => isBare(name) || !whole.has(fullName(binaryOf(name)))).sort();
    const content = lines.map((name) => `${name}\n`).join('');
    if (content) await window.showTextDocument(await workspace.openTextDocument({ language: 'igt-testlist', content }));
  }

  return Disposable.from(
    commands.registerCommand('igt.runAffected', run),
    commands.registerCommand('igt.exportAffected', exportAsTestlist),
  );
}
