import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { CancellationTokenSource } from 'vscode-languageserver/node';
import { makeTree } from '../support/disk';
import { startServer } from '../support/lsp';
import { calls, comment, documented, HEAD, main, TABLE_TEST } from '../support/samples';

const A = 'tests/a.c';
const LIST = 'tests/ci/a.testlist';
const BLOCK = 'tests/ci/a.blocklist.txt';
const WAITS = ['busy-2', 'idle-2', 'busy-8', 'idle-8'].map((end) => `igt@a@wait-${end}`);

async function start(files = {}, options = {}) {
  const root = makeTree({
    [A]: TABLE_TEST,
    [LIST]: 'igt@a@basic\nigt@a@wait-idle-2@tile-0\nigt@a@wait-busy-*\n',
    [BLOCK]: 'igt@a@wait-.*-8\n',
    ...files,
  });
  return { root, ...(await startServer(root, options)) };
}

describe('lenses', () => {
  const lenses = async (editor, name) =>
    (await editor.ask('codeLens', name)).map(({ command }) => [
      command.title,
      command.command,
      command.arguments[0].tests,
      command.arguments[0].pick,
    ]);

  test('run all, a wildcard’s pick, one subtest, and each call', async () => {
    const all = await lenses(await start(), A);
    expect(all.slice(0, 5)).toEqual([
      ['Run all (5)', 'igt.run', [...WAITS, 'igt@a@basic'], undefined],
      ['Run… (4)', 'igt.run', WAITS, true],
      ['Debug…', 'igt.debug', WAITS, true],
      ['Run', 'igt.run', ['igt@a@basic'], undefined],
      ['Debug', 'igt.debug', ['igt@a@basic'], undefined],
    ]);
    expect(all).toHaveLength(9);
  });

  test('never give a bare binary that has subtests', async () => {
    const editor = await start({ [A]: HEAD + comment('SUBTEST:') + calls('wait'), [LIST]: 'igt@a\n' });
    const tests = [...(await lenses(editor, A)), ...(await lenses(editor, LIST))].flatMap((lens) => lens[2]);
    expect(new Set(tests)).toEqual(new Set(['igt@a@wait']));
  });

  test('stand on calls under no config, and on a testlist', async () => {
    const editor = await start({ 'tests/gpu/meson.build': '', 'tests/gpu/b.c': calls('One') });
    expect((await lenses(editor, 'tests/gpu/b.c'))[0][2]).toEqual(['igt@gpu/b@One']);
    expect((await lenses(editor, LIST))[0][2]).toEqual([
      'igt@a@basic',
      'igt@a@wait-idle-2@tile-0',
      'igt@a@wait-busy-2',
      'igt@a@wait-busy-8',
    ]);
  });
});

describe('completion', () => {
  const usage = (category, functionality) =>
    comment('TEST: t', `Category: ${category}`, `Functionality: ${functionality}`);
  const OTHERS = {
    'tests/b.c': usage('Core', 'fences'),
    'tests/c.c': usage('Core', 'fences, memory'),
    'tests/d.c': usage('Display', 'planes'),
  };

  async function offered(text, name = A) {
    const editor = await start(OTHERS);
    await editor.set(name, text.replace('|', ''));
    const lines = text.split('|')[0].split('\n');
    const list = await editor.ask('completion', name, {
      position: { line: lines.length - 1, character: lines.at(-1).length },
    });
    return list?.items ?? [];
  }

  test.each([
    ['tags in a new comment', comment('|'), ['TEST', 'SUBTEST']],
    [
      'missing mandatory fields first',
      comment('TEST: t', 'SUBTEST: a-%s', '|'),
      ['Functionality', 'Description', 'arg[1].values:', 'arg[1]:', 'SUBTEST', 'Category'],
    ],
    ['values, the commonest first', comment('TEST: t', 'Functionality: |'), ['fences', 'memory', 'planes']],
    [
      'values narrowed by the parent',
      comment('TEST: t', 'Category: Display', 'SUBTEST: a', 'Functionality: |'),
      ['planes'],
    ],
    ['references', HEAD + comment('SUBTEST: %s-%d', 'Description: On %|'), ['%arg[1]', '%arg[2]']],
    ['undocumented names', HEAD + comment('SUBTEST: wait', 'SUBTEST: |') + calls('wait', 'poll'), ['poll']],
    ['nothing in prose', HEAD + comment('SUBTEST: wait', 'Description: Wait for |'), []],
    ['nothing in kernel-doc', comment('helper:', '|'), []],
    ['nothing in code', `${HEAD}int x = 2\n * |;\n`, []],
  ])('offers %s', async (_, text, labels) => expect((await offered(text)).map(({ label }) => label)).toEqual(labels));

  test('a TEST comes with its mandatory fields', async () => {
    expect((await offered(comment('T|')))[0].textEdit.newText).toBe(
      'TEST: ${1:a}\n * Functionality: $2\n * Description: $3',
    );
  });

  test('offers binaries and then subtests in a list', async () => {
    expect((await offered('igt@|', LIST)).map(({ label }) => label)).toEqual(['igt@a']);
    expect((await offered('igt@a@w|', LIST)).map(({ label }) => label)).toEqual(['igt@a@basic', ...WAITS.toSorted()]);
  });
});

describe('navigation', () => {
  test.each([
    [A, 'D|escription', 'tests/toy_test_config.json "Description"'],
    [A, 'wait-%s-|%d', 'tests/a.c arg[2]'],
    [A, 'SUBTEST: b|asic', 'tests/a.c igt_subtest("basic")'],
    [A, 'igt_sub|test_f', 'tests/a.c wait-%s-%d'],
    [A, '@bu|sy', 'tests/a.c busy'],
    [LIST, 'wait-i|dle', 'tests/a.c idle'],
    [LIST, 'wait-b|usy', 'tests/a.c wait-%s-%d'],
    [LIST, 'ba|sic', 'tests/a.c basic'],
  ])('definition in %s from %s', async (name, piece, target) => {
    const editor = await start();
    expect((await editor.askAt('definition', name, piece)).map(editor.show)).toEqual([target]);
  });

  test('references are the comment, the call and the lists', async () => {
    const editor = await start();
    const found = await editor.askAt('references', LIST, 'ba|sic', { context: { includeDeclaration: true } });
    expect(found.map(editor.show)).toEqual([
      'tests/a.c basic',
      'tests/a.c igt_subtest("basic")',
      `${LIST} igt@a@basic`,
    ]);
  });

  test('a name pasted from a report lands on its comment', async () => {
    const editor = await start();
    for (const query of ['igt@a@WAIT-busy-8', 'igt@a@wait-busy-8@pipe-A', 'busy-8']) {
      const [{ location }] = await editor.request('workspace/symbol', { query });
      expect(location.range.start.line).toBe(editor.position(A, 'SUBTEST: wait').line);
    }
  });

  test('the outline has expanded names, and entries fold', async () => {
    const editor = await start();
    const outline = (symbols) => symbols.map(({ name, children }) => (children ? { [name]: outline(children) } : name));
    expect(outline(await editor.ask('documentSymbol', A))).toEqual([
      'fences',
      { 'wait-%s-%d': ['wait-busy-2', 'wait-idle-2', 'wait-busy-8', 'wait-idle-8'] },
      'basic',
    ]);
    const { line } = editor.position(A, 'arg[1]:');
    expect(await editor.ask('foldingRange', A)).toContainEqual({ startLine: line, endLine: line + 3 });
  });

  test('no symbol spans lines, so that sticky scroll and breadcrumbs are left to the C server', async () => {
    const entry = comment('SUBTEST: wait', 'Description: Wait.');
    const code = main('igt_subtest("wait") { }', 'igt_subtest_f("%s",', '"undocumented") { }');
    const editor = await start({ [A]: `${HEAD}static void helper(void)\n{\n}\n${entry}${code}` });
    const symbols = await editor.ask('documentSymbol', A);
    expect(symbols.map(({ name, range }) => [name, range.end.line - range.start.line])).toEqual([
      ['fences', 0],
      ['wait', 0],
      ['undocumented', 0],
    ]);
  });
});

describe('rename', () => {
  const rename = async (editor, name, piece, newName) =>
    editor.apply(await editor.askAt('rename', name, piece, { newName }));

  test.each([
    [A, 'SUBTEST: b|asic'],
    [A, '"ba|sic"'],
    [LIST, 'ba|sic'],
    [BLOCK, 'ba|sic'],
  ])('from %s at %s changes everything at once', async (name, piece) => {
    const editor = await start({ [BLOCK]: 'igt@a@basic$ # slow\nigt@a@b.*\n' });
    expect(await editor.askAt('prepareRename', name, piece)).toMatchObject({ placeholder: 'basic' });
    await rename(editor, name, piece, 'plain');
    expect(editor.text(A)).toBe(TABLE_TEST.replaceAll('basic', 'plain'));
    expect(editor.text(LIST)).toMatch(/^igt@a@plain\n/);
    expect(editor.text(BLOCK)).toBe('igt@a@plain$ # slow\nigt@a@b.*\n');
    expect(editor.messages).toEqual([
      expect.stringContaining('a.blocklist.txt:2: "igt@a@b.*" will no longer block "plain"'),
    ]);
  });

  test.each(['@id|le', '"id|le"'])('of a value, at %s, renames each subtest that has it', async (piece) => {
    const editor = await start();
    await rename(editor, A, piece, 'quiet');
    expect(editor.text(A)).toBe(TABLE_TEST.replace('@idle', '@quiet').replace('"idle"', '"quiet"'));
    expect(editor.text(LIST)).toContain('igt@a@wait-quiet-2@tile-0\n');
  });

  test.each([
    ['"wa|it-%s', 'poll-'],
    ['SUBTEST: wa|it-%s', 'poll-%s-%d'],
    ['SUBTEST: wa|it-%s', 'poll'],
  ])('of the fixed text, at %s to %s, changes the format and the SUBTEST line', async (piece, newName) => {
    const editor = await start();
    await rename(editor, A, piece, newName);
    expect(editor.text(LIST)).toContain('igt@a@poll-idle-2@tile-0\n');
    expect(editor.text(A)).toBe(TABLE_TEST.replaceAll('wait-%s', 'poll-%s'));
  });

  test("starts from the source's capitals where a list has lost them", async () => {
    const editor = await start({ [A]: documented('wait-S4'), [BLOCK]: 'igt@a@wait-s4\n' });
    expect(await editor.askAt('prepareRename', BLOCK, 'wa|it')).toMatchObject({ placeholder: 'wait-S4' });
  });

  test('keeps blocked the longer names that a line also blocks', async () => {
    const editor = await start({ [A]: documented('wait', 'wait-idle'), [BLOCK]: 'igt@a@wait\n' });
    await rename(editor, A, 'SUBTEST: w|ait', 'poll');
    expect(editor.text(BLOCK)).toBe('igt@a@wait\nigt@a@poll\n');
  });

  test.each([
    [A, 'SUBTEST: b|asic', 'wait-idle-2', 'already has'],
    [A, 'SUBTEST: b|asic', 'a b', 'no valid name'],
    [A, 'SUBTEST: w|ait', 'poll-%s', 'Keep the wildcards'],
    [A, 'values: |2', '3', 'one string'],
    [LIST, 'wait-i|dle', 'wait-quiet-2', 'also names 1 other subtest'],
  ])('in %s at %s to %s is refused', async (name, piece, newName, reason) => {
    await expect((await start()).askAt('rename', name, piece, { newName })).rejects.toThrow(reason);
  });

  test('is refused where the string also steers the code, and left to the C server elsewhere', async () => {
    const editor = await start({
      [A]:
        HEAD +
        main(
          'const char *name = "wait";',
          'igt_subtest(name) { }',
          'if (!strcmp(name, "wait")) igt_subtest("more") { }',
        ),
    });
    await expect(editor.askAt('rename', A, '"w|ait"', { newName: 'poll' })).rejects.toThrow('"more"');
    expect(await editor.askAt('prepareRename', A, '*na|me')).toBeNull();
  });
});

describe('code actions', () => {
  test('a fix selects the value that it leaves to fill', async () => {
    const editor = await start({ [A]: HEAD + comment('SUBTEST: wait') });
    const [action] = await editor.actions(A, 'SUB|TEST');
    await editor.apply(action.edit);
    const [{ start: from, end }] = action.command.arguments;
    expect(editor.show({ uri: editor.uri(A), range: { start: from, end } })).toBe('tests/a.c TODO');
  });

  test("a table's new row has the fix too, which selects the new text", async () => {
    const editor = await start({ [A]: TABLE_TEST.replace('"busy"', '"busy",\n"hung"') });
    const [{ edit, command }] = await editor.actions(A, '"hu|ng"');
    await editor.apply(edit);
    expect(command.arguments[0]).toMatchObject({
      start: editor.position(A, '\t|hung'),
      end: editor.position(A, '\thung|'),
    });
  });

  test('Fix all answers a save action', async () => {
    const editor = await start({ [A]: documented('wait', 'poll').replaceAll('Description', 'Descripton') });
    await editor.apply((await editor.actions(A, '|/**', ['source.fixAll']))[0].edit);
    expect(editor.text(A)).toBe(documented('wait', 'poll'));
  });

  test('Fix all is a quick fix too, unless there is too much to fix at each move of the cursor', async () => {
    const withSlips = (count) =>
      documented(...Array.from({ length: count }, (_, n) => `n${n}`)).replaceAll('Description', 'Descripton');
    const editor = await start({ [A]: withSlips(500) });
    const fixAll = async (only) =>
      (await editor.actions(A, 'Descr|ipton', only)).filter(({ title }) => title.startsWith('Fix all'));
    expect(await fixAll(['quickfix'])).toHaveLength(1);
    await editor.set(A, withSlips(501));
    expect(await fixAll(['quickfix'])).toEqual([]);
    expect(await fixAll(['source.fixAll'])).toMatchObject([{ title: expect.stringContaining('501 findings') }]);
  });

  test('name-style is mended everywhere', async () => {
    const editor = await start({ [A]: documented('Wait_idle'), [LIST]: 'igt@a@wait_idle\n' });
    await editor.apply((await editor.actions(A, 'Wait_|idle'))[0].edit);
    expect([editor.text(A), editor.text(LIST)]).toEqual([documented('wait-idle'), 'igt@a@wait-idle\n']);
  });

  test('name-style is mended in a template, and not where the string has another use', async () => {
    const editor = await start({ [A]: TABLE_TEST.replaceAll('wait-%s', 'Wait_%s'), [LIST]: '', [BLOCK]: '' });
    await editor.apply((await editor.actions(A, 'W|ait_'))[0].edit);
    expect(editor.text(A)).toBe(TABLE_TEST);
    const entry = comment('SUBTEST: delay_ms', 'Description: Read it.');
    await editor.set(A, HEAD + entry + main('const char *attr = "delay_ms";', 'igt_subtest(attr) open(attr, 0);'));
    expect(await editor.actions(A, 'delay|_ms')).toEqual([]);
  });

  test('each action comes once, however many findings it mends', async () => {
    const editor = await start({ [A]: HEAD + main('igt_subtest("one") { } igt_subtest("two") { }') });
    expect((await editor.actions(A, '"o|ne"', ['quickfix'])).map(({ title }) => title)).toEqual([
      'Write the SUBTEST entry for "one"',
      'Document all 2 undocumented subtests',
      'Write the SUBTEST entry for "two"',
    ]);
  });

  test('Fix all can be cancelled', async () => {
    const names = Array.from({ length: 2000 }, (_, n) => `n${n}`);
    const editor = await start({ [A]: documented(...names).replaceAll('Description', 'Descripton') });
    await editor.open(A);
    const range = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };
    const params = {
      textDocument: { uri: editor.uri(A) },
      range,
      context: { diagnostics: [], only: ['source.fixAll'] },
    };
    const cancellation = new CancellationTokenSource();
    const answer = editor.request('textDocument/codeAction', params, cancellation.token);
    cancellation.cancel();
    await expect(answer).rejects.toMatchObject({ code: -32800 });
  });

  test('a legacy file under no config is converted', async () => {
    const name = 'tests/gpu/b.c';
    const editor = await start({
      [name]: `IGT_TEST_DESCRIPTION("Old words.");\n${main('igt_describe("More words.");', 'igt_subtest("one") { }')}`,
    });
    await editor.apply((await editor.actions(name, 'IGT_|TEST'))[0].edit);
    expect(editor.text(name)).toContain(
      `${comment('TEST: b', 'Description: Old words.')}\n${comment('SUBTEST: one', 'Description: More words.')}`,
    );
  });
});

test("our own requests give the tests, the plan and a file's documentation", async () => {
  const { root, request } = await start({
    'tests/gpu/b.c': main('igt_subtest("sleep") igt_system_suspend_autoresume(0, 0);'),
  });
  expect(await request('igt/binaries', { root })).toMatchObject([
    { binary: 'a', count: 5, complete: true },
    { binary: 'b', configs: [] },
  ]);
  expect((await request('igt/subtests', { root, binary: 'a' }))[0]).toMatchObject({
    name: 'igt@a@basic',
    description: 'Wait once.',
    fields: { Functionality: 'fences' },
  });
  const { config, rows } = await request('igt/plan', { config: path.join(root, 'tests/toy_test_config.json') });
  expect(config.hierarchy).toEqual(['Category', 'Functionality']);
  expect(rows.filter(({ blockedBy }) => blockedBy.includes(BLOCK)).map(({ name }) => name)).toEqual([
    'igt@a@wait-busy-8',
    'igt@a@wait-idle-8',
  ]);
  expect(await request('igt/documentation', { path: path.join(root, A) })).toContain('### `igt@a@basic`\n\nWait once.');
  expect(await request('igt/risks', { root, tests: ['igt@a@basic', 'igt@b'] })).toEqual([
    { test: 'igt@b', disruptions: ['suspend'] },
  ]);
});
