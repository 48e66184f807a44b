// Editors that are rooted elsewhere, or support less of LSP than VS Code.
import path from 'node:path';
import { expect, test } from 'vitest';
import { makeFolder, makeTree } from '../support/disk';
import { eventually, startServer } from '../support/lsp';
import { comment, CONFIG, documented, HEAD, TABLE_TEST } from '../support/samples';

const A = 'tests/a.c';
const UNDESCRIBED = HEAD + comment('SUBTEST: wait');
const plainEditor = (files) => startServer(makeTree(files), { capabilities: {}, igtCommands: false });

test.each([
  ['above it', ['.']],
  ['elsewhere', ['notes']],
  ['missing', []],
])("an open file's tree is found when the editor's root is %s", async (_, folders) => {
  const tree = { 'lib/igt_core.h': '', 'tests/intel/toy_test_config.json': CONFIG, 'tests/intel/a.c': UNDESCRIBED };
  const inside = Object.entries(tree).map(([name, text]) => [`igt/${name}`, text]);
  const root = makeFolder({ ...Object.fromEntries(inside), 'notes/todo.txt': '' });
  const editor = await startServer(root, { folders });
  await editor.open('igt/tests/intel/a.c');
  await eventually(() => editor.codes('igt/tests/intel/a.c')).toContain('missing-description');
  expect(await editor.request('igt/projects', {})).toMatchObject([{ root: path.join(root, 'igt') }]);
});

test('a tree inside a folder that has a config of its own gets its files', async () => {
  const root = makeFolder({
    'test_config.json': CONFIG,
    'igt/lib/igt_core.h': '',
    'igt/tests/test_config.json': CONFIG,
    'igt/tests/a.c': documented('wait'),
  });
  const editor = await startServer(root);
  await editor.request('igt/projects', {});
  await editor.open('igt/tests/a.c', UNDESCRIBED);
  await eventually(() => editor.codes('igt/tests/a.c')).toContain('missing-description');
});

test('without Markdown, a hover is plain text in columns', async () => {
  const text = TABLE_TEST.replace('Wait on', 'Wait *hard* [on]');
  const editor = await plainEditor({ [A]: text, 'tests/a.blocklist.txt': 'igt@a@wait-.*-(2|8)\n' });
  const { contents } = await editor.askAt('hover', A, 'SUBTEST: w|ait');
  expect(contents.kind).toBe('plaintext');
  const lines = contents.value.split('\n');
  expect(lines.slice(0, 3)).toEqual([
    '4 subtests of igt@a',
    '',
    'wait-busy-2  Wait *hard* [on] a busy engine, 2 times.',
  ]);
  expect(lines).toContain('Kept out of a.blocklist.txt:1 by igt@a@wait-.*-(2|8)');
});

test('without nesting, symbols are a flat list', async () => {
  const editor = await plainEditor({ [A]: TABLE_TEST });
  expect((await editor.ask('documentSymbol', A)).slice(0, 3)).toMatchObject([
    { name: 'fences', location: { uri: editor.uri(A) } },
    { name: 'wait-%s-%d' },
    { name: 'wait-busy-2', containerName: 'wait-%s-%d' },
  ]);
});

test('without action literals, a fix is a command that the server carries out', async () => {
  const editor = await plainEditor({ [A]: documented('wait').replace('Description', 'Descripton') });
  const [{ command, arguments: given, edit }] = await editor.actions(A, 'Descr|ipton');
  expect([editor.offered.executeCommandProvider.commands, edit]).toEqual([[command], undefined]);
  await editor.request('workspace/executeCommand', { command, arguments: given });
  expect(editor.text(A)).toBe(documented('wait'));
});

test('after shutdown, every request is refused', async () => {
  const editor = await plainEditor({ [A]: TABLE_TEST });
  const earlier = editor.hover(A, 'SUB|TEST');
  await editor.request('shutdown');
  expect(await earlier).toContain('4 subtests');
  await expect(editor.hover(A, 'SUB|TEST')).rejects.toMatchObject({ code: -32600 });
  await expect(editor.request('igt/projects', {})).rejects.toMatchObject({ code: -32600 });
});

test('the command line of a lens is safe for a shell', async () => {
  const root = makeTree({ [A]: TABLE_TEST });
  const { request } = await startServer(root);
  const tests = ['igt@a@basic', 'igt@a@wait-*', 'igt@b', "igt@a@x@it's"];
  expect((await request('igt/commandLine', { root, tests })).split('; ')).toEqual([
    `'${root}/build/tests/a' --run-subtest 'basic,wait-*'`,
    `'${root}/build/tests/b'`,
    `'${root}/build/tests/a' --run-subtest x --dynamic-subtest 'it'\\''s'`,
  ]);
});
