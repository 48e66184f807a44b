import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { commands, Uri, window } from 'vscode';
import type { Disposable, TestItem } from 'vscode';
import type { Projects } from '../project/projects';
import type { ResultStore } from './results';

/** Opens the only file, or the one that the user picks. */
export async function openAttachment(paths: string[]): Promise<void> {
  const items = paths
    .filter(existsSync)
    .map((path) => ({ label: basename(path), description: basename(dirname(path)), path }));
  if (!items.length) return void window.showInformationMessage('The last result of this test has no attachments.');
  const chosen =
    items.length > 1 ? await window.showQuickPick(items, { placeHolder: 'Open which attachment?' }) : items[0];
  if (chosen) await commands.executeCommand('vscode.open', Uri.file(chosen.path));
}

/** `igt.openAttachment` is in the context menu of a test. */
export function registerAttachments(projects: Projects, results: ResultStore): Disposable {
  return commands.registerCommand('igt.openAttachment', (item: TestItem) => {
    const project = projects.containing((item.uri ?? item.parent?.uri)?.fsPath);
    const roots = project ? [project] : projects.all;
    return openAttachment(roots.flatMap(({ root }) => results.latest(root, item.id)?.attachments ?? []));
  });
}
