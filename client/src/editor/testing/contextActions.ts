// What can be done with a test from its context menu: in the Test Explorer, in the gutter, or at the cursor.
import { commands, Disposable, env, Position, Range, Uri, window, workspace, WorkspaceEdit } from 'vscode';
import type { TestItem } from 'vscode';
import { binaryOf, isDynamic } from '../../../../common/src/names';
import type { ListInfo } from '../../../../common/src/protocol';
import type { Server } from '../project/server';
import { shortPath } from '../project/files';
import type { Projects } from '../project/projects';
import type { Explorers } from './explorers';
import type { Launcher } from './launcher';
import type { ResultStore } from './results';
import type { RunOptionsPicker } from './runOptions';
import { withoutLinks } from '../../runner/results/wording';
import { pickTests } from './testPicker';
import { showPlace } from './goToTest';

interface Chosen {
  root: string;
  tests: string[];
  /** They come from one wildcard or call, so the user may have meant only some. */
  isFromCursor: boolean;
}

export interface ActionServices {
  server: Server;
  projects: Projects;
  explorers: Explorers;
  results: ResultStore;
  launcher: Launcher;
  runOptions: RunOptionsPicker;
}

const isItem = (argument: unknown): argument is TestItem =>
  typeof argument === 'object' && argument !== null && 'canResolveChildren' in argument;

export function registerContextActions(services: ActionServices): Disposable {
  const { server, projects, explorers, results, launcher, runOptions } = services;
  async function chosenBy(items: TestItem[]): Promise<Chosen | undefined> {
    for (const { root } of items.length ? projects.all : []) {
      const tests = explorers.containing(root)?.tree.testsOf(items) ?? [];
      if (tests.length) return { root, tests, isFromCursor: false };
    }
    const editor = items.length ? undefined : window.activeTextEditor;
    const { line = 0, character = 0 } = editor?.selection.active ?? {};
    const found =
      editor && (await server.request('igt/testsAt', { path: editor.document.uri.fsPath, line, character }));
    if (found?.tests.length) return { ...found, isFromCursor: true };
    void window.showInformationMessage(
      'Put the cursor on a SUBTEST, an igt_subtest call or a line of a CI list first.',
    );
    return undefined;
  }

  const action = (command: string, verb: string, act: (root: string, tests: string[]) => Promise<void>): Disposable =>
    commands.registerCommand(command, async (...args: unknown[]) => {
      const chosen = await chosenBy(args.flat().filter(isItem));
      if (!chosen) return;
      const { root, tests: offered, isFromCursor } = chosen;
      const asks = offered.length > 1 && (isFromCursor || command === 'igt.goToCode');
      const tests = asks ? await pickTests(offered, verb, (test) => results.describe(root, test)) : offered;
      if (tests.length) await act(root, tests);
    });

  async function goToCode(root: string, [test]: string[]): Promise<void> {
    const place = await server.request('igt/code', { root, test });
    if (place) await showPlace(place);
    else void window.showWarningMessage(withoutLinks(`No code that makes ${test} was found in this tree.`));
  }

  return Disposable.from(
    action('igt.runWithOptions', 'Run', async (root, tests) => {
      const attributes = await runOptions.ask(root, tests);
      if (attributes) void launcher.launch({ root, tests, attributes });
    }),
    action('igt.copyName', 'Copy', (_, tests) => copy(tests.join('\n'))),
    action('igt.copyCommandLine', 'Copy the command for', async (root, tests) => {
      const line = await server.request('igt/commandLine', { root, tests });
      if (line) await copy(line);
    }),
    action('igt.addToTestlist', 'Add', (root, tests) => addToList(server, 'testlist', root, tests)),
    action('igt.addToBlocklist', 'Block', (root, tests) => addToList(server, 'blocklist', root, tests)),
    action('igt.goToCode', 'Go to', goToCode),
  );
}

async function copy(text: string): Promise<void> {
  await env.clipboard.writeText(text);
  const lines = text.split('\n');
  window.setStatusBarMessage(`Copied ${lines.length > 1 ? `${lines.length} names` : text.slice(0, 120)}`, 4000);
}

/** The list is opened at the new line and left unsaved, so that the user sees the change and can undo it. */
async function addToList(server: Server, kind: ListInfo['kind'], root: string, tests: string[]): Promise<void> {
  if (kind === 'blocklist' && tests.some(isDynamic)) {
    return void window.showErrorMessage('igt_runner cannot block one dynamic subtest. Block its subtest instead.');
  }
  const items = ((await server.request('igt/lists', { root, likelyFor: binaryOf(tests[0]) })) ?? [])
    .filter((list) => list.kind === kind)
    .map(({ path, runs }) => ({ label: shortPath(root, path), description: runs.join(', '), path }));
  if (!items.length) {
    const name = kind === 'testlist' ? '*.testlist' : '*blocklist*.txt';
    return void window.showErrorMessage(`This tree has no ${kind}. Create a file named ${name} under tests/ first.`);
  }
  const what = tests.length > 1 ? `${tests.length} tests` : tests[0];
  const list = await window.showQuickPick(items, {
    placeHolder: `Add ${what} to which ${kind}?`,
    matchOnDescription: true,
  });
  if (!list) return;
  const { path } = list;
  await workspace.openTextDocument(Uri.file(path));
  const { insertions = [], present = [] } = (await server.request('igt/addToList', { path, tests })) ?? {};
  const edit = new WorkspaceEdit();
  for (const { line, character, text } of insertions) {
    const at = new Position(line, character);
    edit.replace(Uri.file(path), new Range(at, at), text);
  }
  if (!(await workspace.applyEdit(edit))) return void window.showErrorMessage(`${list.label} could not be changed.`);
  const [first] = insertions.toSorted((a, b) => a.line - b.line);
  const line = first ? first.line + (/^(\r?\n)*/.exec(first.text)![0].split('\n').length - 1) : present[0]?.line;
  await showPlace({ path, line: line ?? 0, character: 0 });
  if (!present.length) return;
  const which = present.length > 1 ? `${present.length} of these tests` : present[0].test;
  const verb = kind === 'testlist' ? 'runs' : 'blocks';
  void window.showInformationMessage(withoutLinks(`${list.label} already ${verb} ${which}.`));
}
