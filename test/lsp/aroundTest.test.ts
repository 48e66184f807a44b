import path from 'node:path';
import { expect, test } from 'vitest';
import { makeTree } from '../support/disk';
import { startServer } from '../support/lsp';
import { TABLE_TEST } from '../support/samples';

const [A, LIST] = ['tests/a.c', 'tests/ci/a.testlist'];

async function start(options) {
  const root = makeTree({ [A]: TABLE_TEST, [LIST]: '# Quick\nigt@a@basic # why\nigt@a@gone\nigt@a@wait-busy-*\n' });
  return { root, ...(await startServer(root, options)) };
}

test.each([
  [A, 'SUBTEST: b|asic', ['basic']],
  [A, 'SUBTEST: w|ait', ['wait-busy-2', 'wait-idle-2', 'wait-busy-8', 'wait-idle-8']],
  [A, '@id|le', ['wait-idle-2', 'wait-idle-8']],
  [A, '"id|le"', ['wait-idle-2', 'wait-idle-8']],
  [A, 'igt_subtest("ba|sic', ['basic']],
  [A, '|/**', []],
  [LIST, '# w|hy', ['basic']],
  [LIST, '# Q|uick', []],
])('in %s, %s stands for %j', async (name, piece, subtests) => {
  const editor = await start();
  const place = { path: path.join(editor.root, name), ...editor.position(name, piece) };
  const { tests } = await editor.request('igt/testsAt', place);
  expect(tests.toSorted()).toEqual(subtests.map((subtest) => `igt@a@${subtest}`).toSorted());
});

test("a name's code is its row, or else its call", async () => {
  const editor = await start();
  const lineOf = async (test) =>
    editor.text(A).split('\n')[(await editor.request('igt/code', { root: editor.root, test }))?.line];
  expect(await lineOf('igt@a@wait-idle-2@tile-0')).toContain('"idle"');
  expect(await lineOf('igt@a@basic')).toContain('igt_subtest("basic")');
  expect(await lineOf('igt@a@gone')).toBeUndefined();
});

test('a client with a gutter gets the lines of a testlist, and one lens', async () => {
  const titles = async (editor) => (await editor.ask('codeLens', LIST)).map(({ command }) => command.title);
  const editor = await start({ testlistGutter: true });
  expect(await titles(editor)).toEqual(['Run this testlist (3)']);
  expect(await editor.request('igt/testlist', { path: path.join(editor.root, LIST) })).toEqual([
    { line: 1, text: 'igt@a@basic', tests: ['igt@a@basic'] },
    { line: 3, text: 'igt@a@wait-busy-*', tests: ['igt@a@wait-busy-2', 'igt@a@wait-busy-8'] },
  ]);
  expect(await titles(await start())).toEqual(['Run this testlist (3)', 'Run', 'Debug', 'Run (2)', 'Debug…']);
});
