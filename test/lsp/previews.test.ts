// Hovers and inlay hints.
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { makeTree } from '../support/disk';
import { eventually, startServer } from '../support/lsp';
import { comment, config, documented, field, FIELDS, HEAD, main, TABLE_TEST } from '../support/samples';

const A = 'tests/a.c';
const LIST = 'tests/ci/a.testlist';
const BLOCK = 'tests/ci/a.blocklist.txt';
const EVERYWHERE = { range: { start: { line: 0, character: 0 }, end: { line: 999, character: 0 } } };

const start = (files = {}, options = {}) =>
  startServer(
    makeTree({
      [A]: TABLE_TEST,
      [LIST]: 'igt@a@basic\nigt@a@wait-idle-2@tile-0\nigt@a@wait-busy-*\n',
      [BLOCK]: 'igt@a@wait-.*-8\n',
      ...files,
    }),
    options,
  );

const numbered = (template, amount) =>
  HEAD +
  comment(`SUBTEST: ${template}`, 'Description: Wait arg[1] times.', `arg[1].values: ${[...Array(amount).keys()]}`);

describe('hover', () => {
  test('on a SUBTEST: count, names, descriptions, inherited fields and lists', async () => {
    const text = await (await start()).hover(A, 'SUBTEST: w|ait');
    expect(text).toContain('**4 subtests** of `igt@a`');
    expect(text).toContain('| `wait-busy-8` | Wait on a busy engine, 8 times. |');
    expect(text).toContain('Functionality: fences');
    expect(text).toMatch(/Listed in\*\* \[a\.testlist:2\]\(file:.*#L2\) \(3\)/);
    expect(text).toMatch(/2 kept out of\*\* \[a\.blocklist\.txt:1\]\(file:.*#L1\) by `igt@a@wait-\.\*-8`/);
  });

  test.each([
    [A, 'wait-%s-|%d', '`2`, `8`'],
    [A, 'on a|rg[1]', '| `idle` | an idle engine |'],
    [A, 'D|escription', 'mandatory in `toy_test_config.json`\n\nWhat it checks'],
    [A, 'SUBTEST: b|asic', '`igt_describe`: The plainest wait.'],
    [A, 'SUBTEST: b|asic', '`igt@a@basic`'],
    [A, 'igt_sub|test_f', '`wait-idle-8`'],
    [BLOCK, 'wa|it', 'Blocks **2 tests**'],
    [LIST, 'ba|sic', 'Wait once.'],
  ])('in %s on %s', async (name, piece, expected) =>
    expect(await (await start()).hover(name, piece)).toContain(expected),
  );

  test('on a wildcard, the names come before the lists and the values', async () => {
    expect(await (await start()).hover(A, 'wait-%|s')).toMatch(
      /^\*\*4 subtests[^]*`wait-busy-8`[^]*Listed in[^]*\| Value \|/,
    );
  });

  test('shows many short names, and its first line leads to all of them', async () => {
    const editor = await start({ [A]: numbered('n-%d', 500) });
    const text = await editor.hover(A, 'SUB|TEST');
    const [, link] = /command:igt\.showExpansion\?([^)]*)\)/.exec(text.split('\n')[0]);
    expect(text.match(/`n-\d+`/g).length).toBeGreaterThan(100);
    expect(text).toMatch(/ and \d+ more\n\n`n-0`: Wait 0 times\./);
    const whole = await editor.request('igt/expansion', JSON.parse(decodeURIComponent(link))[0]);
    expect(whole.match(/igt@a@n-\d+` \| Wait/g)).toHaveLength(500);
  });

  test('gives a long start that the names share only once', async () => {
    const editor = await start({ [A]: numbered('threads-shared-vm-%d', 5) });
    expect(await editor.hover(A, 'SUB|TEST')).toContain('`threads-shared-vm-0` `…-1` `…-2` `…-3` `…-4`');
  });

  test('comment text cannot put a link or HTML into it', async () => {
    const editor = await start({
      [A]: HEAD + comment('SUBTEST: a`[x](command:y)`', 'Description: [run](command:z) <b>|</b>'),
    });
    expect(await editor.hover(A, 'SUB|TEST')).not.toMatch(/(?<!\\)\]\(command|(?<!\\)<b|(?<!\\)`\\?\[/);
  });
});

describe('the CI runs in a hover', () => {
  const filled = (rule) => field({ 'update-from-file': rule });
  const withRuns = (excluded) => ({
    'tests/toy_test_config.json': config({
      'Run type': filled({
        'append-value-if-not-excluded': 'FULL, FULL VF',
        include: [{ 'BAT, BAT VF': 'ci/a.testlist' }],
        exclude: [{ [excluded]: 'ci/a.blocklist.txt' }],
      }),
      Excluded: filled({ include: [{ OLD: 'ci/old.blocklist.txt' }] }),
      ...FIELDS,
    }),
    'tests/b.c': documented('one'),
    'tests/c.c': documented('one'),
    'tests/ci/old.blocklist.txt': '# Too slow\nigt@a@wait-idle\n',
    'tests/ci/other.blocklist.txt': 'igt@(?!other).*\n',
  });
  const hover = async (excluded, piece) => {
    const text = await (await start(withRuns(excluded))).hover(A, piece);
    return text
      .replace(/\(file:[^)]*\)|\*\*| +$/gm, '')
      .split('\n\n')
      .find((part) => part.startsWith('Runs in'))
      .split('\n');
  };

  test("say which take a subtest, and leave out other runs' catch-alls", async () => {
    expect(await hover('BAT VF, FULL VF', 'SUBTEST: b|asic')).toEqual(['Runs in FULL, FULL VF, [BAT], [BAT VF]']);
    expect(await (await start(withRuns('all'))).hover(A, 'SUBTEST: b|asic')).not.toContain('other.blocklist');
  });

  test('say which line keeps which names out of which', async () => {
    expect(await hover('BAT VF, FULL VF', 'SUBTEST: w|ait')).toEqual([
      'Runs in FULL, FULL VF (2), [BAT] (3), [BAT VF] (2)',
      '2 kept out of BAT VF, FULL VF ([a.blocklist.txt:1]) by `igt@a@wait-.*-8`',
      '2 kept out of OLD ([old.blocklist.txt:2]) by `igt@a@wait-idle`',
    ]);
  });

  test('are named for each list, and the likeliest list for a binary comes first', async () => {
    const editor = await start({ ...withRuns('all'), 'tests/drv/drv_new.c': '', 'tests/z.testlist': 'igt@drv_old\n' });
    const root = fileURLToPath(editor.uri('.'));
    const lists = async (likelyFor) =>
      (await editor.request('igt/lists', { root, likelyFor })).map(({ path, runs }) => `${basename(path)}: ${runs}`);
    expect((await lists('b')).slice(0, 3)).toEqual([
      'a.blocklist.txt: FULL,FULL VF,BAT,BAT VF',
      'a.testlist: BAT,BAT VF',
      'old.blocklist.txt: OLD',
    ]);
    expect((await lists('drv_new'))[0]).toBe('z.testlist: ');
  });

  test('take a blocklist that names no run to be for all', async () => {
    expect((await hover('all', 'SUBTEST: w|ait'))[0]).toBe('Runs in FULL (2), FULL VF (2), [BAT] (2), [BAT VF] (2)');
  });
});

describe('inlay hints', () => {
  const labels = async (editor, name = A) =>
    (await editor.ask('inlayHint', name, EVERYWHERE)).map(({ label }) => label);
  const previewLenses = async (editor) =>
    (await editor.ask('codeLens', A)).flatMap(({ command }) =>
      command.command === 'igt.showExpansion' ? command.title : [],
    );
  const LONG = 'threads-shared-vm-many-large-execqueues';

  test('follow each keystroke, and each kind can be turned on and off', async () => {
    const editor = await start();
    await editor.replace(A, 'values: 2, 8', 'values: 2');
    expect(await labels(editor)).toEqual([
      '2: wait-busy-2, wait-idle-2',
      '4: wait-idle-2, wait-idle-8, wait-busy-2, …',
    ]);
    expect(await labels(editor, BLOCK)).toEqual(['blocks 2 tests']);
    editor.settings.inlayHints = { names: false, blocked: false, args: true };
    await editor.notify('workspace/didChangeConfiguration', { settings: null });
    await eventually(() => Promise.all([labels(editor), labels(editor, BLOCK)])).toEqual([['arg[1]', 'arg[2]'], []]);
  });

  test('show the shortest name where the first would be cut', async () => {
    const editor = await start({ [A]: HEAD + comment('SUBTEST: x-%s', `arg[1].values: ${LONG}, tiny`) });
    expect(await labels(editor)).toEqual(['2: x-tiny, …']);
    expect(await previewLenses(editor)).toEqual([]);
  });

  test('leave the names to a lens where every one would be cut', async () => {
    const editor = await start({ [A]: numbered(`${LONG}-%d`, 3) });
    expect(await labels(editor)).toEqual(['3 subtests']);
    expect(await previewLenses(editor)).toEqual([`${LONG}-0, ${LONG}-1, …`]);
    editor.settings.inlayHints = { maximumLength: 0 };
    await editor.notify('workspace/didChangeConfiguration', { settings: null });
    await eventually(() => labels(editor)).toEqual([`3: ${LONG}-0, ${LONG}-1, …`]);
  });
});

test('the documentation of a file without testplan comments has its igt_describe texts, as text', async () => {
  const code = main('igt_describe("Wait <b>once</b>.");', 'igt_subtest("wait") { }', 'igt_subtest("poll") { }');
  const editor = await start({ 'tests/other/b.c': `IGT_TEST_DESCRIPTION("Fences.");${code}` });
  const path = fileURLToPath(editor.uri('tests/other/b.c'));
  expect(await editor.request('igt/documentation', { path })).toMatch(
    /Fences\.[^]*2 subtests\.\n\n### `igt@b@wait`\n\nWait \\<b[^]*### `igt@b@poll`\n\n\*No description/,
  );
});
