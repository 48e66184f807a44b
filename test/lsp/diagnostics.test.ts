import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { commitAll, git, makeFolder, makeTree, write } from '../support/disk';
import { eventually, startServer } from '../support/lsp';
import { calls, comment, CONFIG, config, documented, field, FIELDS, HEAD, main, TABLE_TEST } from '../support/samples';

const A = 'tests/a.c';
const JSON_FILE = 'tests/toy_test_config.json';
const LIST = 'tests/ci/a.testlist';
const UNDESCRIBED = HEAD + comment('SUBTEST: wait') + calls('wait');

test('they follow unsaved text in the C file, the config and what a list names', async () => {
  const editor = await startServer(makeTree({ [A]: documented('wait'), [LIST]: 'igt@a@wait\n' }));
  await editor.replace(A, ' * Description: Wait.\n', '');
  await eventually(() => editor.codes(A)).toEqual(['missing-description']);
  expect(editor.published.get(editor.uri(A))).toMatchObject({
    version: 2,
    diagnostics: [
      {
        severity: 1,
        range: { start: { line: 6, character: 3 } },
        codeDescription: { href: expect.stringMatching(/diagnostics\.md#missing-description$/) },
      },
    ],
  });

  await editor.set(JSON_FILE, CONFIG.replaceAll('true', 'false'));
  await eventually(() => editor.published.get(editor.uri(A)).diagnostics[0].severity).toBe(3);
  await editor.set(A, documented('poll'));
  await eventually(() => editor.codes(LIST)).toEqual(['unknown-test']);
  await editor.close(A);
  await eventually(() => editor.codes(LIST)).toEqual([]);
});

test('closed files show errors and warnings, and open ones the rest too', async () => {
  const editor = await startServer(makeTree({ [A]: UNDESCRIBED.replaceAll('wait', 'wait_idle') }));
  await eventually(() => editor.codes(A)).toEqual(['missing-description']);
  await editor.open(A);
  await eventually(() => editor.codes(A)).toEqual(['missing-description', 'name-style']);
  editor.settings.severity = { 'missing-description': 'off', nonsense: 'off' };
  await editor.notify('workspace/didChangeConfiguration', { settings: null });
  await eventually(() => editor.codes(A)).toEqual(['name-style']);
  expect(editor.messages).toEqual([expect.stringContaining('"nonsense" is no diagnostic code')]);
  await editor.close(A);
  await eventually(() => editor.codes(A)).toEqual([]);
});

test('they follow a checkout across many files, with no word from the editor', async () => {
  const names = Array.from({ length: 200 }, (_, at) => `tests/t${at}.c`);
  const root = makeTree(Object.fromEntries(names.map((name) => [name, UNDESCRIBED])));
  commitAll(root);
  git(root, 'tag', 'before');
  for (const name of names.slice(100)) fs.rmSync(path.join(root, name));
  write(root, {
    ...Object.fromEntries(names.slice(0, 100).map((name) => [name, documented('wait')])),
    [LIST]: 'igt@gone\n',
  });
  commitAll(root);
  git(root, 'tag', 'after');

  const editor = await startServer(root);
  const flagged = () => [...editor.published.values()].filter(({ diagnostics }) => diagnostics.length).length;
  for (const [revision, files] of [
    ['after', 1],
    ['before', 200],
    ['after', 1],
    ['before', 200],
  ]) {
    git(root, 'checkout', '-q', revision);
    await eventually(flagged).toBe(files);
  }
  fs.rmSync(path.join(root, JSON_FILE));
  await eventually(flagged).toBe(0);
});

test('they follow a header that a test takes its names from, also one that is new', async () => {
  const root = makeTree({
    [A]: `#include "names.h"\n${HEAD}${comment('SUBTEST: wait', 'Description: Wait.')}${main('igt_subtest(NAME) { }')}`,
  });
  const editor = await startServer(root);
  await editor.request('igt/binaries', { root });
  write(root, { 'lib/names.h': '#define NAME "poll"\n' });
  await eventually(() => editor.codes(A)).toEqual(['stale-subtest', 'undocumented-subtest']);
  await editor.replace('lib/names.h', 'poll', 'wait');
  await eventually(() => editor.codes(A)).toEqual([]);
});

test('a build that appears fills in what the code cannot show', async () => {
  const root = makeTree({ [A]: `${HEAD}const char *port(void);${main('igt_subtest(port()) { }')}` });
  const editor = await startServer(root);
  await editor.request('igt/binaries', { root });
  write(root, { 'build/build.ninja': '', 'build/tests/a.testlist': 'igt@a@left\n' });
  await eventually(() => editor.codes(A)).toEqual(['undocumented-subtest']);
  expect(await editor.request('igt/projects', {})).toMatchObject([{ root, buildDir: path.join(root, 'build') }]);
});

test('each root has its own configs, and another C project is left alone', async () => {
  const [first, second, other] = [
    makeTree({ [A]: UNDESCRIBED }),
    makeTree({ [A]: UNDESCRIBED, [JSON_FILE]: CONFIG.replace('"Description"', '"Summary"') }),
    makeFolder({ 'a.c': UNDESCRIBED }),
  ];
  const editor = await startServer(first, { folders: [first, other] });
  const folder = (root) => ({ uri: editor.uri(root), name: root });
  await editor.open(`${other}/a.c`);
  await eventually(() => editor.codes(A)).toEqual(['missing-description']);
  await editor.notify('workspace/didChangeWorkspaceFolders', {
    event: { added: [folder(second)], removed: [folder(first)] },
  });
  await eventually(() => [editor.codes(A), editor.codes(`${second}/${A}`)]).toEqual([[], ['missing-field']]);
  expect(await editor.ask('codeLens', `${other}/a.c`)).toBeNull();
  expect(editor.published.has(editor.uri(`${other}/a.c`))).toBe(false);
});

test('a tree opened through a link keeps that spelling, and a linked list follows either buffer', async () => {
  const real = makeTree({ [A]: UNDESCRIBED, [LIST]: 'igt@a@wait\n' });
  fs.symlinkSync('a.testlist', path.join(real, 'tests/ci/link.testlist'));
  const link = path.join(makeFolder({}), 'igt');
  fs.symlinkSync(real, link);
  const editor = await startServer(link);
  await editor.set('tests/ci/link.testlist', 'igt@a@gone\n');
  await eventually(() => [A, LIST, 'tests/ci/link.testlist'].map(editor.codes)).toEqual([
    ['missing-description'],
    [],
    ['unknown-test'],
  ]);
});

test.each([
  ['test', A, documented('wait'), UNDESCRIBED, 'missing-description'],
  ['list', LIST, 'igt@a@wait\n', 'igt@a@gone\n', 'unknown-test'],
])('they follow what a linked %s leads to, as it changes, goes and comes back', async (_, name, good, bad, code) => {
  const root = makeTree({ [A]: documented('wait'), [LIST]: '' });
  const outside = makeFolder({ 'inner/target': good });
  fs.symlinkSync('inner/target', path.join(outside, 'hop'));
  fs.rmSync(path.join(root, name));
  fs.symlinkSync(path.join(outside, 'hop'), path.join(root, name));
  const editor = await startServer(root);
  await editor.request('igt/binaries', { root });
  write(outside, { 'inner/target': bad });
  await eventually(() => editor.codes(name)).toEqual([code]);
  fs.rmSync(path.join(outside, 'inner'), { recursive: true });
  await eventually(() => editor.codes(name)).toEqual(['unreadable-file']);
  write(outside, { 'inner/target': bad });
  await eventually(() => editor.codes(name)).toEqual([code]);
});

test('they follow a list that the config names, whatever it is called', async () => {
  const filled = field({ 'update-from-file': { include: [{ BAT: 'ci/bat.list' }] } });
  const root = makeTree({ [A]: documented('wait'), [JSON_FILE]: config({ ...FIELDS, 'Run type': filled }) });
  const editor = await startServer(root);
  await eventually(() => editor.codes(JSON_FILE)).toEqual(['bad-config']);
  write(root, { 'tests/ci/bat.list': '' });
  await eventually(() => editor.codes(JSON_FILE)).toEqual([]);
  fs.rmSync(path.join(root, 'tests/ci/bat.list'));
  await eventually(() => editor.codes(JSON_FILE)).toEqual(['bad-config']);
});

test('they come back with a tree that is deleted and cloned again', async () => {
  const original = makeTree({ [A]: UNDESCRIBED });
  const root = path.join(makeFolder({}), 'igt-2.1');
  fs.cpSync(original, root, { recursive: true });
  const editor = await startServer(root);
  await eventually(() => editor.codes(A)).toEqual(['missing-description']);
  fs.rmSync(root, { recursive: true });
  await eventually(() => editor.codes(A)).toEqual([]);
  fs.cpSync(original, root, { recursive: true });
  await eventually(() => editor.codes(A)).toEqual(['missing-description']);
});

test('an editor without workspace folders gets the tree of the file that it opens', async () => {
  const editor = await startServer(makeTree({ [A]: UNDESCRIBED }), { folders: [] });
  await editor.open(A);
  await eventually(() => editor.codes(A)).toEqual(['missing-description']);
});

test('typing a new file one character at a time fails no request', async () => {
  const editor = await startServer(makeTree({ [LIST]: 'igt@a@basic\n' }));
  await editor.open(A, '');
  for (let length = 1; length <= TABLE_TEST.length; length++) {
    const lines = TABLE_TEST.slice(0, length).split('\n');
    const position = { line: lines.length - 1, character: lines.at(-1).length };
    const range = { start: { line: 0, character: 0 }, end: position };
    await editor.set(A, lines.join('\n'));
    await Promise.all([
      ...['hover', 'completion', 'definition', 'references'].map((feature) =>
        editor.ask(feature, A, { position, context: {} }),
      ),
      ...['codeLens', 'documentSymbol', 'foldingRange', 'inlayHint', 'codeAction'].map((feature) =>
        editor.ask(feature, A, { range, context: { diagnostics: [] } }),
      ),
    ]);
  }
  await eventually(() => editor.published.get(editor.uri(A))).toMatchObject({
    version: TABLE_TEST.length + 1,
    diagnostics: [],
  });
  await eventually(() => editor.codes(LIST)).toEqual([]);
});

test('adding a test to meson.build shows the new line, ends the finding unsaved, and is not offered again', async () => {
  const meson = "progs = [\n\t'b',\n]\nforeach prog : progs\n\texecutable(prog, prog + '.c')\nendforeach\n";
  const root = makeTree({
    [A]: documented('wait'),
    'tests/b.c': documented('wait'),
    'meson.build': "subdir('tests')\n",
    'tests/meson.build': meson,
  });
  const editor = await startServer(root);
  await editor.open(A);
  await eventually(() => editor.codes(A)).toEqual(['not-built']);
  const [{ edit, command }] = await editor.actions(A, 'igt_main');
  await editor.apply(edit);
  const [range] = command.arguments;
  expect(editor.show({ uri: editor.uri(range.path), range })).toBe("tests/meson.build 'a',");
  expect(await editor.actions(A, 'igt_main')).toEqual([]);
  await eventually(() => editor.codes(A)).toEqual([]);
  await editor.close('tests/meson.build');
  await eventually(() => editor.codes(A)).toEqual(['not-built']);
});
