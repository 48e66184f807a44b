import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { commands, ProgressLocation, TestRunRequest, Uri, window } from 'vscode';
import type { Disposable, QuickPickItem } from 'vscode';
import type { ProjectInfo } from '../../../server/src/protocol';
import type { Projects } from '../project/projects';
import { openResults, type StoredResult } from '../runner';
import { messageOf } from '../runner/errors';
import type { Explorer } from './explorer';
import type { Explorers } from './explorers';
import { refusedAsUntrusted } from './launcher';
import type { Resumer } from './resume';
import { countWords, withoutLinks } from './summary';

const MOST_RECENT = 20;

/** `igt.openResults` puts a results folder or a results.json on the tree. */
export function registerOpenResults(projects: Projects, explorers: Explorers, resumer: Resumer): Disposable {
  async function open(given?: unknown): Promise<void> {
    const project = await projects.choose(given instanceof Uri ? given.fsPath : undefined);
    const explorer = explorers.containing(project?.root);
    if (!project || !explorer) return;
    const path = given instanceof Uri ? given.fsPath : await pickResults(project, resumer.resultsDirs(project));
    if (!path) return;
    // An unfinished folder is read by the build's igt_results.
    const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
    if (isFolder && refusedAsUntrusted()) return;
    const progress = { location: ProgressLocation.Window, title: 'Opening IGT results' };
    const { results, warning, resumable } = await window.withProgress(progress, async () => {
      const opened = await openResults(path, project);
      await show(explorer, path, opened.results);
      return opened;
    });
    void commands.executeCommand('workbench.view.testing.focus');
    const summary = `Opened ${basename(path)}: ${countWords(results.map(({ result }) => result))}.`;
    if (warning) void window.showWarningMessage(withoutLinks(warning));
    if (resumable)
      void resumer.offer(project.root, isFolder ? path : dirname(path), `${summary} The run did not finish.`);
    else void window.showInformationMessage(withoutLinks(summary));
  }

  return commands.registerCommand('igt.openResults', (given?: unknown) =>
    open(given).catch((error) => void window.showErrorMessage(withoutLinks(messageOf(error)))),
  );
}

async function show(explorer: Explorer, path: string, results: StoredResult[]): Promise<void> {
  await explorer.settled();
  const report = explorer.report(new TestRunRequest([]), path);
  try {
    await report.enqueue(results.map(({ test }) => test));
    for (const [index, result] of results.entries()) {
      await report.result(result);
      if (result.output) report.print(`${result.test}\n${result.output}\n`, result.test);
      if (index % 200 === 0) await setImmediate();
      if (report.run.token.isCancellationRequested) break;
    }
  } finally {
    report.run.end();
  }
}

async function pickResults({ root }: ProjectInfo, resultsDirs: string[]): Promise<string | undefined> {
  const recent = resultsDirs
    .filter(existsSync)
    .flatMap((parent) =>
      readdirSync(parent).map((label) => ({ label, description: parent, path: join(parent, label) })),
    )
    .filter(({ path }) => existsSync(join(path, 'joblist.txt')))
    .sort((a, b) => b.label.localeCompare(a.label))
    .slice(0, MOST_RECENT);
  // On Linux, one dialog cannot offer both files and folders.
  const items: (QuickPickItem & { path?: string; isFolder?: boolean })[] = [
    { label: '$(json) A results.json…', description: 'also .gz or .bz2' },
    { label: '$(folder) A results folder…', isFolder: true },
    ...recent,
  ];
  const chosen = await window.showQuickPick(items, { placeHolder: 'Open which results?' });
  if (!chosen || chosen.path) return chosen?.path;
  const { isFolder = false } = chosen;
  const dialog = {
    title: 'IGT Results',
    defaultUri: Uri.file(root),
    canSelectFiles: !isFolder,
    canSelectFolders: isFolder,
  };
  return (await window.showOpenDialog(dialog))?.[0].fsPath;
}
