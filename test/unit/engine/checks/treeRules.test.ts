// The rules that compare a file with the rest of its tree.
import { describe, expect, test } from 'vitest';
import { calls, comment, config, documented, field, HEAD } from '../../../support/samples';
import { allMarks, at, findings, fix, marks, openTree, textOf } from '../../../support/tree';

describe('not-built', () => {
  const LOOP = "foreach prog : progs\n\texecutable(prog, prog + '.c')\nendforeach\n";
  const treeWith = (meson, more = {}) =>
    openTree({ 'meson.build': meson, 'a.c': documented('x'), 'b.c': documented('x'), 'helper.c': '', ...more });

  test.each([
    `progs = ['a']\nif dep.found()\n progs += 'b'\nendif\n${LOOP}`,
    `if x\n progs = ['a']\nelif y\n progs = ['b']\nelse\n progs = []\nendif\n${LOOP}`,
    "foreach name, deps : {'a': [], 'b': [m]}\n executable(name, '@0@.c'.format(name), dependencies : deps)\nendforeach",
    "n = 'b'\nexecutable('a', files('a.c'))\nexecutable(n, sources : [meson.current_source_dir() / f'@n@.c'])",
    "more = {'a': [join_paths('.', 'b.c')]}\nexecutable('a', ['a.c'] + more.get('a', []))",
    "executable('a', 'a.c')\nstatic_library('b', 'b.c')",
    "executable('a', 'a.c')\nexecutable('b', run_command('ls').stdout().split())",
    "executable('a', 'a.c')\nprogs = [ 'half typed\n",
    `progs = ['a', 'b', 'c']\nforeach p : progs\n if fs.exists(p + '.c')\n  executable(p, p + '.c')\n endif\nendforeach`,
    "progs = ['a', 'b']\nforeach i : progs\n progs += progs\n foreach j : progs\n  progs += progs\n foreach k : progs\n progs += progs\n endforeach\n endforeach\nendforeach",
  ])('is silent on %j', (meson) => expect(allMarks(treeWith(meson))).toEqual([]));

  test.each([
    `progs = ['a'] # 'b'\n${LOOP}`,
    `progs = ['a']\nunused = ['b']\n${LOOP}`,
    `# Tests\nprogs = ['a']\n${LOOP}`.replaceAll('\n', '\r'),
    `\uFEFFprogs = ['a']\n${LOOP}`.replaceAll('\n', '\r\n'),
    `progs = ['a']\non = false\nif on and dep.found()\n progs += 'b'\nendif\n${LOOP}`,
  ])('finds the test that %j leaves out', (meson) =>
    expect(marks(treeWith(meson), 'b.c')).toEqual(['not-built igt_main']),
  );

  test('leaves a file alone that another includes', () =>
    expect(marks(treeWith(`progs = ['a']\n${LOOP}`, { 'a.c': '#include "b.c"\n' }), 'b.c')).toEqual([]));

  test('names the subdir() that is missing', () => {
    const project = treeWith(`progs = ['a', 'b']\n${LOOP}`, {
      'sub/meson.build': "executable('c', 'c.c')",
      'sub/c.c': calls('x'),
    });
    expect(findings(project, 'sub/c.c')[0].advice).toContain("subdir('sub')");
  });

  test('points at a name without a source, until that appears', () => {
    const project = treeWith(`progs = ['a', 'b', 'c']\n${LOOP}`);
    expect(allMarks(project)).toEqual(["not-built 'c'"]);
    expect(project.setText(at('c.c'), documented('x')).files).toContain(at('meson.build'));
    expect(allMarks(project)).toEqual([]);
  });

  test.each([
    ["[\n\t'a',\n\t'c', # why\n]", "[\n\t'a',\n\t'b',\n\t'c', # why\n]"],
    ["[\r\n  'a' # why\r\n]", "[\r\n  'a',\r\n  'b' # why\r\n]"],
    ["[ 'c',\n    'd' ]", "[ 'b',\n    'c',\n    'd' ]"],
    ["['d', 'a', 'a2', 'c']", "['d', 'a', 'a2', 'b', 'c']"],
  ])('adds a test to %j', (before, after) => {
    const project = treeWith(`progs = ${before}\n${LOOP}`);
    fix(project, 'b.c', 'Add "b" to progs');
    expect(textOf(project, 'meson.build')).toBe(`progs = ${after}\n${LOOP}`);
    expect(marks(project, 'b.c')).toEqual([]);
  });

  test('prefers the list of the same family', () => {
    const meson = `gem = ['gem_a', 'gem_b']\nxe = ['xe_a']\nforeach p : gem + xe\n executable(p, join_paths('intel', p + '.c'))\nendforeach`;
    const [{ fixes }] = findings(treeWith(meson, { 'intel/xe_b.c': calls('x') }), 'intel/xe_b.c');
    expect(fixes().map(({ title }) => title)).toEqual([
      'Add "xe_b" to xe in meson.build',
      'Add "xe_b" to gem in meson.build',
    ]);
  });

  test('finds a list only where its neighbours are installed', () => {
    const lists = { 'a.testlist': 'igt@a\n', 'b.testlist': 'igt@b\n', 'other/c.testlist': 'igt@a\n' };
    const project = treeWith(`progs = ['a', 'b']\n${LOOP}install_data('a.testlist', install_dir : datadir)`, lists);
    expect(allMarks(project)).toEqual(['not-built igt@b']);
    fix(project, 'b.testlist', 'Add');
    expect(textOf(project, 'meson.build')).toContain("install_data('a.testlist', 'b.testlist', install_dir");
  });
});

describe('two-parents', () => {
  const levels = { Category: field({}, { Mega: field({}, { Sub: field({}, { Detail: field() }) }) }) };
  const nested = config({ Run: field({ 'update-from-file': { include: [] } }, levels), Description: field() });
  const file = (...lines) =>
    comment(
      'TEST: t',
      ...lines.filter((line) => !line.startsWith('>')),
      'SUBTEST: a',
      'Description: A.',
      ...lines.filter((line) => line.startsWith('>')).map((line) => line.slice(1)),
    );
  const usual = ['Category: Core', 'Mega: Doors', 'Sub: hinges', 'Detail: oil'];
  const treeWith = (...lines) =>
    openTree({ 'test_config.json': nested, 'a.c': file(...usual), 'b.c': file(...usual), 'c.c': file(...lines) });

  test.each([
    [['Category: Display', 'Mega: Doors'], 'Mega: Doors', 'Category: Core\n * Mega'],
    [['Category: Core', 'Mega: Gates', 'Sub: hinges'], 'Sub: hinges', 'Mega: Doors'],
    [['Category: Display', '>Mega: Doors'], 'Mega: Doors', 'Category: Display'],
    [['Category: Core', 'Mega: Doors', 'Sub: hinges', '>Mega: Gates'], 'Mega: Gates', 'A.\n * Mega: Doors'],
  ])('finds and mends %j', (lines, place, mended) => {
    const project = treeWith(...lines);
    expect(allMarks(project)).toEqual([`two-parents ${place}`]);
    expect(fix(project, 'c.c', '')).toContain(mended);
    expect(allMarks(project)).toEqual([]);
  });

  test('finds one value at two levels, and judges no fourth level', () => {
    expect(allMarks(treeWith('Category: Core', 'Mega: hinges'))).toEqual(['two-parents Mega: hinges']);
    expect(allMarks(treeWith('Category: Core', 'Mega: Doors', 'Sub: locks', 'Detail: oil'))).toEqual([]);
  });

  test('follows an edit to another file', () => {
    const project = treeWith('Category: Display', 'Mega: Doors');
    expect(project.surveys.misplacedFiles()).toEqual([at('c.c')]);
    project.setText(at('a.c'), file('Category: Display', 'Mega: Doors'));
    expect(project.surveys.misplacedFiles()).toEqual([at('b.c')]);
  });
});

test.each([
  [['Description: What the subtest checks.'], 1],
  [['Description: Wait.', 'Category: TODO'], 1],
  [['Description: Wait.', 'Functionality:'], 1],
  [['Description: Wait for the TODO list.', 'Category:'], 0],
])('unfinished-text in %j', (lines, count) => {
  const project = openTree({ 'a.c': HEAD + comment('SUBTEST: a', ...lines) });
  expect(findings(project, 'a.c').map(({ code }) => code)).toEqual(Array(count).fill('unfinished-text'));
});

test('value-spelling takes three spellings for one value, however common each is', () => {
  const spellings = ['pixel_format', 'pixel-format', 'pixel_formats'].flatMap((value, at) => Array(5 - at).fill(value));
  const project = openTree(
    Object.fromEntries(spellings.map((value, at) => [`t${at}.c`, comment('TEST: t', `Functionality: ${value}`)])),
  );
  expect(allMarks(project).sort()).toEqual(spellings.slice(5).map((value) => `value-spelling ${value}`));
  expect(fix(project, 't11.c', '')).toContain('pixel_format\n');
});
