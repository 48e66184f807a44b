// The rules that compare a file with the rest of its tree.
import { describe, expect, test } from 'vitest';
import { withoutOld } from '../../../../server/src/engine/checks/fingerprints';
import { fingerprintsIn } from '../../../../server/src/engine/workspace/addedFindings';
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
    "executable('a', 'a.c')\nexecutable('b', kwargs : {'sources': 'b.c'})",
    "executable('a', 'a.c')\nexecutable('b', kwargs : unknown)",
    `progs = ['a', 'b']\n${LOOP}subdir_done()\nexecutable('c', 'c.c')`,
    "foreach p : ['a', 'b', 'c']\n if p not in ['c']\n  executable(p, p + '.c')\n endif\nendforeach",
    "foreach p : ['a', 'b', 'c']\n if p not in unknown\n  executable(p, p + '.c')\n endif\nendforeach",
    "foreach p : ['a', 'b', 'c']\n if p == 'c'\n  continue\n endif\n executable(p, p + '.c')\nendforeach",
    "names = get_option('x') ? ['a'] : ['b']\nexecutable('a', names[0] + '.c')",
    "more = {}\nif get_option('x')\n more += {'a': ['a.c']}\nendif\nexecutable('a', more.get('a', ['b.c']))",
    `progs = ['a', 'b']\nif get_option('x')\n progs += 'c'\n error('no')\nendif\n${LOOP}`,
    `progs = ['a', 'b', 'c']\nforeach p : progs\n if fs.exists(p + '.c')\n  executable(p, p + '.c')\n endif\nendforeach`,
    "progs = ['a', 'b']\nforeach i : progs\n progs += progs\n foreach j : progs\n  progs += progs\n foreach k : progs\n progs += progs\n endforeach\n endforeach\nendforeach",
  ])('is silent on %j', (meson) => expect(allMarks(treeWith(meson))).toEqual([]));

  test.each([
    `progs = ['a'] # 'b'\n${LOOP}`,
    `progs = ['a']\n${LOOP}subdir_done()\nexecutable('b', 'b.c')`,
    "foreach p : ['a', 'b']\n if p not in ['b']\n  executable(p, p + '.c')\n endif\nendforeach",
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
    expect(findings(project, 'meson.build')[0].severity).toBe('error');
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

describe('meson.build', () => {
  const LOOP = "foreach prog : progs\n\texecutable(prog, prog + '.c')\nendforeach\n";
  const treeWith = (meson, more = {}) => openTree({ 'meson.build': meson, 'a.c': '', 'b.c': '', ...more });
  const said = (project, name = 'meson.build') => findings(project, name).map(({ problem }) => problem);

  test.each([
    ["progs = [\n\t'a'\n\t'b',\n]", "'a'", '"," or "]" should come after'],
    ["progs = [\n\t'a,\n\t'b',\n]", "'a,", 'not closed'],
    ['progs = ["a"]', '"', 'single quotes'],
    ['if true\nx = 1\n', 'if', 'has no "endif"'],
    ['x = 1\nendif\n', 'endif', 'nothing is open'],
    ['foreach a : []\nendif\n', 'endif', '"endforeach" should come'],
    ['x = 1 +\n', '+', 'a value should come after'],
    ["executable('a', install : true, 'a.c')", "'a.c'", 'without a name'],
    ["project('p')\nif get_option('x')\n progs += 'a'\nendif", 'progs', 'nothing sets'],
  ])('%j fails at %s', (meson, place, reason) => {
    expect(allMarks(treeWith(meson))).toEqual([`bad-meson ${place}`]);
    expect(said(treeWith(meson))[0]).toContain(reason);
  });

  test.each([
    "x = 'a\nb'\nforeach a : [0x1f] y = a endforeach\nz = '''\n'\\'''",
    "progs += 'a'",
    "project('p')\nsubdir('gone')\nprogs += 'a'",
    "project('p')\nif get_option('x')\n y = 1\nendif\nif get_option('x') or is_variable('z') and z\n w = y\nendif",
    `if get_option('x')\n progs = ['a']\nelse\n progs = ['b', 'a']\nendif\n${LOOP}`,
    `progs = []\nif get_option('x')\n progs += 'a'\nendif\nif not get_option('x')\n progs += 'a'\nendif\n${LOOP}`,
    "if get_option('x')\n executable('a', 'a.c')\n subdir_done()\nendif\nexecutable('a', 'b.c')",
    "x = get_option('x') ? executable('a', 'a.c') : executable('a', 'b.c')",
  ])('%j is sound', (meson) => expect(allMarks(treeWith(meson))).toEqual([]));

  test.each([
    ['', []],
    ['deps = []', ['bad-meson dep']],
  ])('below a top that sets %j, an unknown variable gives %j', (top, expected) => {
    const project = treeWith(`project('p')\n${top}\nsubdir('in')`, { 'in/meson.build': 'x = dep' });
    expect(allMarks(project)).toEqual(expected);
  });

  test.each([
    ["progs = [\n\t'a',\n\t'a',\n]\n", "progs = [\n\t'a',\n]\n"],
    ["progs = ['a', 'a', 'b']\n", "progs = ['a', 'b']\n"],
    [
      "progs = []\nif get_option('x')\n progs += ['a']\nendif\nprogs += ['a']\n",
      "progs = []\nif get_option('x')\n progs += []\nendif\nprogs += ['a']\n",
    ],
  ])('%j names a program twice', (before, after) => {
    const project = treeWith(before + LOOP);
    expect(fix(project, 'meson.build', 'Remove')).toBe(after + LOOP);
    expect(allMarks(project)).toEqual([]);
  });

  test('a file that any folder needs has to be there', () => {
    const project = treeWith("subdir('lib')", {
      'lib/meson.build': "static_library('x', ['x.c'])\ninstall_data('hook.sh')\nsubdir('new')",
    });
    expect(allMarks(project)).toEqual(["not-built 'x.c'", "not-built 'hook.sh'", "not-built 'new'"]);
  });

  describe('test-list.txt', () => {
    const list = (name) =>
      `custom_target('${name}', output : '${name}.txt', command : [script, '@OUTPUT@', test_list])\n`;
    const [MAKE, FULL, TEST] = [
      list('test-list'),
      list('test-list-full'),
      'foreach t : test_list\n test(t, script, args : t)\nendforeach\n',
    ];
    const inFolder = (top, entry) =>
      openTree({
        'meson.build': `test_list = []\n${top}${TEST}`,
        'gpu/meson.build': `foreach prog : ['a']\n executable(prog, prog + '.c')\n ${entry}\nendforeach`,
        'gpu/a.c': calls('x'),
      });
    const SUBDIR = "subdir('gpu')\n";
    const ENTRY = "test_list += 'gpu' / prog";

    test.each([
      [SUBDIR + MAKE, ENTRY, undefined],
      [SUBDIR + MAKE, 'test_list += unknown', undefined],
      [SUBDIR, '', undefined],
      [SUBDIR + MAKE, '', 'will lack "gpu/a"'],
      [SUBDIR + MAKE, 'test_list += prog', 'will name "a", but'],
      [MAKE + SUBDIR + FULL, ENTRY, 'is made before'],
    ])('%j with %j', (top, entry, problem) =>
      expect(said(inFolder(top, entry), 'gpu/a.c').filter((each) => each.startsWith('test-list'))).toEqual(
        problem ? [expect.stringContaining(problem)] : [],
      ),
    );

    test('a name that nothing builds fails meson test', () =>
      expect(findings(inFolder(SUBDIR + MAKE, 'test_list += prog'), 'gpu/meson.build')).toMatchObject([
        { code: 'not-built', severity: 'error' },
      ]));

    test.each([
      ['', []],
      [`test_list += 'a'\n${FULL}`, []],
      [`${FULL}test_list += 'a'\n`, ['not-listed igt_main']],
    ])('a single program after the list, and then %j', (rest, found) =>
      expect(
        allMarks(treeWith(`test_list = []\n${MAKE}executable('a', 'a.c')\n${rest}`, { 'a.c': documented('x') })),
      ).toEqual(found),
    );
  });
});

describe('unsorted', () => {
  const includes = (names) =>
    names
      .split(' ')
      .map((name) =>
        /^\w/.test(name) ? `#include <${name}.h>\n` : name[0] === '"' ? `#include ${name}.h"\n` : `${name}\n`,
      )
      .join('');
  const treeWith = (names) => openTree({ 'x.c': includes(names) });

  test.each([
    ['b a c', 'a b c'],
    ['a c d e b', 'a b c d e'],
    ['e a b c d', 'a b c d e'],
    ['"igt "b "c "d "a', '"igt "a "b "c "d'],
  ])('sorts %s', (before, after) => {
    const project = treeWith(before);
    expect(fix(project, 'x.c', 'Move')).toBe(includes(after));
    expect(allMarks(project)).toEqual([]);
  });

  test.each([
    'b a',
    'd c b a',
    'a c  b d',
    'a c "b',
    'a c // b',
    'a unistd sys/stat',
    'gen9 gen10 gen11',
    '"igt "x "a "b',
  ])('is silent on %s', (names) => expect(allMarks(treeWith(names))).toEqual([]));

  test('moves a name in meson.build, and leaves each comma where it is', () => {
    const meson = (...names) => `progs = [\n\t'${names.join("',\n\t'")}'\n]\ninstall_data(progs)\n`;
    const project = openTree({ 'meson.build': meson('b', 'c', 'd', 'a'), a: '', b: '', c: '', d: '' });
    expect(fix(project, 'meson.build', 'Move "a" before "b"')).toBe(meson('a', 'b', 'c', 'd'));
  });

  test.each([
    ['b a', 'b a c', []],
    ['a b c d e f g h y i j', 'a b c d e f g h y z i j k', []],
    ['a c e x d', 'a c b e x d f g h i j k l m n', ['"b.h" is out of order.']],
  ])('of %s made %s, only the added line is to blame', (before, after, problems) => {
    const old = fingerprintsIn(treeWith(before), at('x.c'), {});
    const project = treeWith(after);
    const added = withoutOld(project.files.source(at('x.c')), findings(project, 'x.c'), old);
    expect(added.map(({ problem }) => problem)).toEqual(problems);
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
