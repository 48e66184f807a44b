// Where the fix of an undocumented subtest puts it, and under which fields.
import { expect, test } from 'vitest';
import { comment, config, field, FIELDS, HEAD, main } from '../../../support/samples';
import { findings, fix, marks, openTree } from '../../../support/tree';

const open = (text) => openTree({ 'a.c': text, 'test_config.json': config({ ...FIELDS, Kind: field() }) });
const missing = (project) => findings(project, 'a.c').filter(({ code }) => code === 'undocumented-subtest');
const titles = (text) =>
  missing(open(text))[0]
    .fixes()
    .map(({ title }) => title);

/** After the first fix. */
function documented(text, title) {
  const project = open(text);
  const result = fix(project, 'a.c', title ?? missing(project)[0].fixes()[0].title);
  expect(marks(project, 'a.c').filter((mark) => /^(undocumented|stale|stray|unknown|unused)/.test(mark))).toEqual([]);
  return result;
}

const entry = (name, ...fields) => [`SUBTEST: ${name}`, `Description: Try ${name.replace('%s', 'arg[1]')}.`, ...fields];
const helper = (name) => `static void ${name}(void)\n{\n}\n`;
const loop = (rows, ...calls) =>
  main(
    `const char *kinds[] = { ${rows.map((row) => `"${row}"`).join(', ')} };`,
    'for (int i = 0; i < ARRAY_SIZE(kinds); i++) {',
    ...calls,
    '}',
  );

const WINDOWS =
  HEAD +
  comment('SUBTEST: %s', 'Description: Open it while arg[1].', '', 'arg[1].values: barred') +
  comment(...entry('%s'), '', ...entry('%s-twice'), '', 'arg[1].values: sash, bay') +
  loop(
    ['sash', 'bay', 'roof'],
    'igt_subtest_f("%s", kinds[i]) { }',
    'igt_subtest_f("%s-twice", kinds[i]) { }',
    'if (!i) igt_subtest("barred") { }',
  );

test("a new row has one finding, on the row, and joins the list of its table's other rows", () => {
  expect(marks(open(WINDOWS), 'a.c')).toEqual(['undocumented-subtest roof']);
  expect(documented(WINDOWS)).toContain('arg[1].values: sash, bay, roof\n');
});

test('the title names the entry, and separate entries are offered too', () => {
  expect(titles(WINDOWS)).toEqual([
    expect.stringMatching(/^Add "roof" to arg\[1\] of "%s" \(line \d+: Try arg\[1\]/),
    'Write separate SUBTEST entries for "roof" and "roof-twice"',
  ]);
});

test('of two lists of one table, a row joins the larger, unless its name is like those in the smaller', () => {
  const withRow = (row) =>
    HEAD +
    comment(...entry('%s'), '', 'arg[1].values: flip-vs-fences, wait-fences') +
    comment(...entry('%s'), '', 'arg[1].values: plain, dpms, panning, modeset, rmfb') +
    loop(
      ['flip-vs-fences', row, 'wait-fences', 'plain', 'dpms', 'panning', 'modeset', 'rmfb'],
      'igt_subtest(kinds[i]) { }',
    );
  expect(documented(withRow('suspend'))).toContain('rmfb, suspend\n');
  expect(documented(withRow('busy-fences'))).toContain('wait-fences, busy-fences\n');
});

test('a name that merely fits a wildcard gets its own entry, with its igt_describe text', () => {
  const text =
    HEAD +
    comment(...entry('%s'), '', 'arg[1].values: red, blue') +
    helper('paint') +
    main(
      'igt_subtest("red") paint();',
      'igt_subtest("blue") paint();',
      'igt_describe("Smash it.");',
      'igt_subtest("smash") { }',
    );
  expect(titles(text)).toEqual(['Write the SUBTEST entry for "smash"']);
  expect(documented(text)).toContain(`${comment('SUBTEST: smash', 'Description: Smash it.')}\n/**\n * SUBTEST: %s`);
  expect(documented(text.replace('"smash") { }', '"green") paint();'))).toContain('red, blue, green\n');
});

test.each([
  ['above the function that it calls', '', (added) => `${added}static void smash`],
  ["above that function's own comment", '/* Hard. */\n', (added) => `${added}\n/* Hard. */\nstatic void smash`],
])('a new comment goes %s', (_, own, expected) => {
  const text = `${HEAD}${comment(...entry('paint'))}${helper('paint')}\n${own}${helper('smash')}${main('igt_subtest("paint") paint();', 'igt_subtest("smash") smash();')}`;
  expect(documented(text)).toContain(`}\n\n${expected(comment('SUBTEST: smash', 'Description: TODO'))}`);
});

test('where a file keeps its entries at the top, a new one stands after its closest kin, with its fields', () => {
  const entries = [...entry('read-small', 'Kind: quick'), '', ...entry('stress-all', 'Kind: stress')];
  const calls = ['read-small") reads', 'read-large") reads', 'stress-all") stress'].map(
    (call) => `igt_subtest("${call}();`,
  );
  expect(documented(`${HEAD}${comment(...entries)}\n${helper('reads')}${helper('stress')}${main(...calls)}`)).toContain(
    ' * Kind: quick\n *\n * SUBTEST: read-large\n * Description: TODO\n * Kind: quick\n *\n * SUBTEST: stress-all',
  );
});

test('a field that goes with a word of the name follows that word', () => {
  const names = ['engines', 'config', 'topology'].flatMap((name) => [`query-${name}`, `multi-query-${name}`]);
  const entries = names
    .slice(0, -1)
    .flatMap((name) => entry(name, ...(name.startsWith('multi') ? ['Kind: multi'] : [])));
  const text = HEAD + comment(...entries) + main(...names.map((name) => `igt_subtest("${name}") { }`));
  expect(documented(text)).toContain('multi-query-topology\n * Description: TODO\n * Kind: multi\n');
});

test('a comment that holds the TEST keeps its function', () => {
  const text = comment('TEST: t', 'Functionality: f', ...entry('%s-x'), 'arg[1].values: a, b') + helper('x');
  const result = documented(
    text + main('igt_subtest("a-x") x();', 'igt_subtest("b-x") x();', 'igt_subtest("other") { }'),
  );
  expect(result).toContain(`${text}\n/**\n * SUBTEST: other`);
});

const VERBS = ['push', 'pull', 'kick'].map((verb) => `igt_subtest_f("${verb}-%s", kinds[i]) { }`);

test('entries with the same values share a comment and its list', () => {
  const text = documented(HEAD + loop(['soft', 'hard'], ...VERBS), 'Document all');
  expect([text.match(/SUBTEST/g).length, text.match(/values: soft, hard/g).length]).toEqual([3, 1]);
});

test('a new call joins the comment that has its values', () => {
  const text = HEAD + comment(...entry('push-%s', 'Kind: arg[1]'), '', 'arg[1].values: soft, hard');
  expect(documented(text + loop(['soft', 'hard'], ...VERBS.slice(0, 2)))).toContain(
    ' * SUBTEST: pull-%s\n * Description: TODO\n * Kind: arg[1]\n *\n * arg[1].values: soft, hard\n */',
  );
});

test('long texts and values stay within 100 columns, and lose no word', () => {
  const [long, words] = ['a-rather-long-name'.repeat(3), 'Note: it goes on and on. '.repeat(9).trim()];
  const table = `struct { const char *name, *text; } t[] = { { "${long}", "${words}" }, { "b", "Short." } };`;
  const text = documented(
    HEAD + main(table, 'for (int i = 0; i < 2; i++) { igt_describe(t[i].text); igt_subtest_f("x-%s", t[i].name) { } }'),
  );
  const columns = (line) => [...line].reduce((at, each) => at + (each === '\t' ? 8 - (at % 8) : 1), 0);
  expect(text.split('\n').filter((line) => line.startsWith(' *') && columns(line) > 100)).toEqual([]);
  expect(text.slice(0, text.indexOf('int igt_main')).replace(/\n \*\s+/g, ' ')).toContain(words);
});

test('a line of prose is indented rather than made a field of the shared config', () => {
  const first = (...lines) =>
    findings(open(HEAD + comment('SUBTEST: a', ...lines)), 'a.c')
      .find(({ code }) => code === 'unknown-field')
      .fixes()[0].title;
  expect(first('Description: Wait.', 'Note: it may be slow')).toBe('Indent it as part of Description');
  expect(first('Description: Wait.', 'Kind: quick', 'Owner: core')).toBe('Add "Owner" to test_config.json');
});

test("removing a comment's first entry leaves the arg list below an entry that still uses it", () => {
  const list = ['', 'arg[1].values: soft, hard', ''];
  const code = loop(['soft', 'hard'], 'igt_subtest_f("pull-%s", kinds[i]) { }');
  expect(documented(HEAD + comment(...entry('push-%s'), ...list, ...entry('pull-%s')) + code, 'Remove')).toBe(
    HEAD + comment(...entry('pull-%s'), ...list.slice(0, 2)) + code,
  );
});
