// `npm run conformance` compares these outputs with IGT's own script.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { cli, makeFolder, write } from '../support/disk';
import { comment, config, field } from '../support/samples';

const FIELDS = {
  'Run type': field(
    {
      order: ['boot', '__all__'],
      'update-from-file': { 'append-value-if-not-excluded': 'xe FULL', include: [{ BAT: 'fast.testlist' }] },
    },
    { Category: field({ mandatory: true }) },
  ),
  'GPU excluded platform': field(),
  Description: field(),
};

function tree(more = {}) {
  const root = makeFolder({
    'c.json': config(FIELDS, { drivers: ['xe'], planning_files: ['*.plan'] }),
    'fast.testlist': 'igt@a@n-2\n',
    'a.c': comment('TEST: first', 'Category: Core', 'SUBTEST: n-%d', 'Description: arg[1] é', 'arg[1].values: 2, 10'),
    'b.c': comment('TEST: second', 'SUBTEST: Load', 'GPU excluded platform: old'),
    'later.plan': comment('TEST: third', 'SUBTEST: idea'),
    ...more,
  });
  const doc = (...flags) => cli(root, 'doc', '--config', 'c.json', ...flags);
  return { root, doc, read: (name) => fs.readFileSync(path.join(root, name), 'utf8') };
}

test('ReST has a heading for each nested field, printed when it changes', () => {
  const lines = tree().doc('--filter-field', 'category=~^CO').stdout.split('\n').filter(Boolean);
  expect(lines).toEqual([
    '='.repeat(21),
    'Implemented Toy tests',
    '='.repeat(21),
    'Run type: BAT, xe FULL',
    '='.repeat(22),
    'Category: Core',
    '-'.repeat(14),
    '``igt@a@n-2``',
    ':Description: 2 é',
    'Run type: xe FULL',
    '='.repeat(17),
    'Category: Core',
    '-'.repeat(14),
    '``igt@a@n-10``',
    ':Description: 10 é',
  ]);
});

test('--per-test leaves out what a subtest inherits', () => {
  const { doc, root } = tree();
  expect(doc('--per-test').stdout).toContain(
    `:Category: Core\n:File: ${root}/a.c\n:_base_name_: igt@\n\nigt@a@n-10\n==========\n\n:Description:10 é\n:Run type:xe FULL\n`,
  );
});

test('JSON is ASCII, with the raw and the expanded subtests', () => {
  const { doc, read } = tree();
  doc('--to-json', 'out.json');
  expect(read('out.json')).toContain('\n            "Description": "2 \\u00e9",\n');
  expect(JSON.parse(read('out.json'))['igt@a'].subtest[0]).toMatchObject({
    _summary_: 'n-%d',
    _arg_: 1,
    Category: 'Core',
  });
});

test('names are shown once, alone or under each value of a field', () => {
  const { doc } = tree();
  expect(doc('--show-subtests', '--include-plan').stdout).toBe(
    'igt@a@n-10\nigt@a@n-2\nigt@b@Load\nplanned@later.plan@idea\n',
  );
  expect(doc('--show-subtests', '--files', 'b.c').stdout).toBe('igt@b@Load\n');
  expect(doc('--show-subtests', '--sort-field', 'categories').stdout).toBe(
    'not defined:\n  igt@b@Load\nCore:\n  igt@a@n-10\n  igt@a@n-2\n',
  );
});

test('generated testlists follow the order of the config', () => {
  const { doc, read } = tree({ 'z.c': comment('TEST: last', 'SUBTEST: init', 'Run type: boot') });
  doc('--gen-testlist', 'out', '--sort-field', 'Run type');
  expect(read('out/fast-feedback.testlist')).toBe('igt@a@n-2\n');
  expect(read('out/xe-full.testlist')).toBe('igt@z@init\nigt@a@n-10\nigt@a@n-2\nigt@b@Load\n');
});

test("Intel CI's lists leave a subtest out for the GPUs that it excludes", () => {
  const { doc, read } = tree();
  doc('--intelci-testlist', 'out');
  expect(read('out/xe/default/full.testlist')).toBe('igt@a@n-10\nigt@a@n-2\nigt@b@load\n');
  expect(read('out/xe/old/full.testlist')).toBe('igt@a@n-10\nigt@a@n-2\n');
});

test("Intel CI's lists are cut at the right bytes where a name is not ASCII", () => {
  const { doc, read } = tree({ 'aé.c': comment('TEST: t', 'SUBTEST: ü', 'GPU excluded platform: new') });
  doc('--intelci-testlist', 'out');
  expect(read('out/xe/old/full.testlist')).toBe('igt@a@n-10\nigt@a@n-2\nigt@aé@ü\n');
  expect(read('out/xe/new/full.testlist')).toBe('igt@a@n-10\nigt@a@n-2\nigt@b@load\n');
});

test("in Intel CI's lists, names that differ only in case share their GPUs", () => {
  const entries = ['SUBTEST: tile-Y', 'GPU excluded platform: old', 'SUBTEST: tile-y', 'SUBTEST: z'];
  const { doc, read } = tree({ 'a.c': '', 'b.c': comment('TEST: t', ...entries) });
  doc('--intelci-testlist', 'out');
  expect(read('out/xe/default/full.testlist')).toBe('igt@b@tile-y\nigt@b@z\n');
  expect(read('out/xe/old/full.testlist')).toBe('igt@b@z\n');
});

test.each([
  ['n-\\d{,1}', ['n-2']],
  ['n-[[:digit:]]+', []],
  ['n-\\u0031[\\u0030]', ['n-10']],
])('the list entry %s is read as Python reads it', (entry, names) => {
  const { doc } = tree({ 'fast.testlist': `igt@a@${entry}\n` });
  expect(doc('--show-subtests', '--filter-field', 'Run type=~^B.{,2},')).toMatchObject({
    status: 0,
    stdout: names.map((name) => `igt@a@${name}\n`).join(''),
  });
});

test('a list entry that cannot be used is quoted as it is written', () => {
  expect(tree({ 'fast.testlist': 'igt@a@n-(2\n' }).doc().stderr).toContain(
    'in fast.testlist, the entry "igt@a@n-(2" is no',
  );
});

test.each([
  ['[!a]*.c', 'igt@b@Load\n'],
  ['[^b].c', 'igt@b@Load\n'],
  ['.*.c', 'igt@.hidden@s\n'],
])('the glob %s matches as in Python', (glob, names) => {
  const files = { 'c.json': config(FIELDS, { files: [glob] }), '.hidden.c': comment('TEST: t', 'SUBTEST: s') };
  expect(tree(files).doc('--show-subtests').stdout).toBe(names);
});

test('a warning and a failure give their line in the file, whatever code comes before', () => {
  const code = 'int a;\n'.repeat(10);
  const { doc } = tree({ 'b.c': code + comment('TEST: t') + code + comment('SUBTEST: s', 'Prose') });
  expect(doc('--show-subtests').stdout).toContain('b.c:26: Warning: unrecognized line');
  expect(tree({ 'b.c': code + comment('SUBTEST: s') }).doc().stderr).toContain('b.c:12:4: ');
});

test('ReST goes whole into a device, and over a longer file', () => {
  const entry = comment('TEST: t', 'SUBTEST: %s', `arg[1].values: ${[...Array(5000).keys()].join(', ')}`);
  const { doc, read } = tree({ 'b.c': entry, 'out.rst': 'x'.repeat(1 << 20) });
  expect(doc('--rest', '/dev/null').status).toBe(0);
  doc('--rest', 'out.rst');
  expect(read('out.rst').match(/^``igt@b@/gm)).toHaveLength(5000);
  expect(doc().stdout).toBe(`${read('out.rst')}\n`);
});

test('--check-testlist fails on a difference, and skips what was not compiled', () => {
  const { doc, root } = tree({ 'build/tests/a': '', 'build/tests/a.testlist': 'igt@a@n-2\nigt@a@n-10\n' });
  expect(doc('--check-testlist')).toMatchObject({
    status: 0,
    stdout: 'Warning: igt@b@Load Category documentation is missing\n',
  });
  write(root, { 'build/tests/a.testlist': 'igt@a@n-2\nigt@a@n-3\n' });
  expect(doc('--check-testlist')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(
      'ERROR: Missing documentation for igt@a@n-3\nERROR: Unneeded documentation for igt@a@n-10\n',
    ),
  });
});

test.each([
  [['SUBTEST: a'], 'b.c:2:4: SUBTEST "a" has no TEST'],
  [['Category: Core'], 'b.c:2:4: "Category" has no TEST or SUBTEST'],
  [['TEST: t', 'SUBTEST: %x', 'arg[1].values: 1'], '"%x" in "%x" cannot be expanded'],
  [['TEST: t', 'SUBTEST: %s', 'arg[1]:'], 'has no values for arg[1]'],
  [['TEST: t', 'SUBTEST: %s', 'Description: arg[2]', 'arg[1].values: a'], 'has no wildcard for arg[2]'],
])('where the script crashes on %j, it names the cause and writes nothing', (lines, cause) => {
  const { doc, root } = tree({ 'b.c': comment(...lines) });
  expect(doc('--rest', 'out.rst')).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
  expect(fs.existsSync(path.join(root, 'out.rst'))).toBe(false);
});

test.each([
  [['--filter-field', 'Colour=~x'], 'no field "Colour"'],
  [['--filter-field', 'Category=~('], 'no regular expression'],
  [['--gen-testlist', 'out'], 'needs --sort-field'],
  [['--rest', 'gone/out.rst'], 'cannot write gone/out.rst'],
])('%j is refused with the reason', (flags, reason) => {
  const { status, stderr } = tree().doc(...flags);
  expect(stderr).toContain(reason);
  expect(status).not.toBe(0);
});
