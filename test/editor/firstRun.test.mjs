import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { editorOn, folderOf } from './harness/fixtures.mjs';
import { until } from './harness/index.mjs';

// Each test starts an editor of its own.
vi.setConfig({ testTimeout: 600_000 });

const source = '/**\n * TEST: A\n *\n * SUBTEST: basic\n */\n\nigt_main\n{\n\tigt_subtest("basic") {\n\t}\n}\n';
const bareTree = { 'lib/igt_core.h': '#define igt_fixture for (;;)\n', 'tests/a.c': source, 'tests/b.c': '' };
const config = JSON.stringify({ files: ['*.c'], fields: { Description: { _properties_: { mandatory: true } } } });

const codes = async (editor) => (await editor.diagnostics('tests/a.c')).map(({ code }) => code);
const statusBecomes = (editor, text) => until(async () => expect(await editor.status().innerText()).toContain(text));

const snippetsIn = (editor, file) =>
  editor.evaluate(
    async (vscode, path) => {
      const place = [vscode.Uri.file(path), new vscode.Position(0, 0)];
      const { items } = await vscode.commands.executeCommand('vscode.executeCompletionItemProvider', ...place);
      return items.filter(({ label }) => label.description === 'IGT').map(({ insertText }) => insertText.value);
    },
    join(editor.folder, file),
  );

test('a tree with no config and no build is led to both', async () => {
  const editor = await editorOn(folderOf(bareTree));
  await statusBecomes(editor, 'no config · no build');
  await editor.notification('no *test_config.json').getByText('Create a Config').click();
  await editor.page.getByText('Which C files should it cover?').first().waitFor();
  await editor.page.keyboard.press('Enter');
  await until(async () => expect(await codes(editor)).toEqual(['missing-description']));
  expect(JSON.parse(readFileSync(join(editor.folder, 'tests/tests_test_config.json'), 'utf8')).files).toEqual(['*.c']);
  expect(await editor.diagnostics('tests/tests_test_config.json')).toEqual([]);

  await editor.open('tests/a.c');
  await statusBecomes(editor, 'tests · no build');
  await editor.clickLens('SUBTEST: basic', 'Run');
  await editor.notification('No IGT build was found').getByText('Choose Build Directory').waitFor();

  await editor.open('tests/b.c');
  expect((await snippetsIn(editor, 'tests/b.c')).join()).toContain('\nigt_main\n{');

  await editor.command('igt.restart');
  await editor.open('tests/a.c');
  await editor.replace('SUBTEST: basic', 'SUBTEST: basic\n * Description: A subtest.\n * Colour: red');
  await until(async () => expect(await codes(editor)).toEqual(['unknown-field']));

  await editor.command('igt.openWalkthrough');
  await editor.page.getByText('Run a subtest').first().waitFor();
});

test('an untrusted workspace is checked, but nothing is run', async () => {
  const editor = await editorOn(folderOf({ ...bareTree, 'tests/a_test_config.json': config }), { trusted: false });
  await editor.open('tests/a.c');
  await until(async () => expect(await codes(editor)).toEqual(['missing-description']));
  await editor.clickLens('SUBTEST: basic', 'Run');
  await editor.notification('not run in an untrusted workspace').waitFor();
  expect(await editor.evaluate((vscode) => vscode.debug.activeDebugSession?.name)).toBeUndefined();
});

test('another C project is left alone', async () => {
  const editor = await editorOn(folderOf({ 'tests/a.c': source, 'b.c': '', 'blocklist.txt': 'word\n' }));
  const ours = (action) =>
    editor.evaluate(async (vscode, action) => {
      const extension = vscode.extensions.getExtension('igt-testplan.igt-testplan');
      if (action === 'activate') await extension.activate();
      return extension.isActive;
    }, action);
  for (const file of ['tests/a.c', 'blocklist.txt', 'b.c']) await editor.open(file);
  expect(await snippetsIn(editor, 'b.c')).toEqual([]);
  expect(await ours()).toBe(false);

  // As when one of its commands is used.
  expect(await ours('activate')).toBe(true);
  expect(await snippetsIn(editor, 'b.c')).toEqual([]);
  expect(await codes(editor)).toEqual([]);
  expect(await editor.status().count()).toBe(0);
});
