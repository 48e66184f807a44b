// `check` has an error exactly where IGT's build fails. The mutations of the conformance program found most of these.
import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { whyPythonRefuses } from '../../../../server/src/engine/lists/python';
import { runs } from '../../../support/runs';
import { calls, comment, config, documented, field, FIELDS, HEAD, main } from '../../../support/samples';
import { findings, fix, openTree } from '../../../support/tree';
import { needing } from '../../../support/skips.mjs';

const rated = (files, name) => findings(openTree(files), name).map(({ severity, code }) => `${severity} ${code}`);
const entry = (name, ...more) => comment(`SUBTEST: ${name}`, 'Description: Wait.', ...more);
const plain = (text) => text.replace('/**', '/*');
const crowded = (text) => text.replace('\n */', ' */');

describe('a C file', () => {
  test.each([
    [
      'an end that joins the last value',
      HEAD + crowded(entry('n-%s', 'arg[1].values: a, b')) + calls('n-a', 'n-b'),
      'error bad-comment-end',
    ],
    ['an end that joins only a text', HEAD + crowded(entry('a')) + calls('a'), 'warning bad-comment-end'],
    [
      'an end that joins a name',
      HEAD + crowded(comment('SUBTEST: b', 'Description: x', 'SUBTEST: a')) + calls('a', 'b'),
      'error missing-description,error bad-comment-end',
    ],
    ['no end, and code after it', HEAD + entry('a').replace(' */', '') + calls('a'), 'error bad-comment-end'],
    [
      'no end, and a comment after it',
      HEAD + entry('a').replace(' */', '') + entry('b') + calls('a', 'b'),
      'warning bad-comment-end',
    ],
    [
      'an end that lost its star, and a comment after it',
      HEAD + entry('a').replace(' */', ' /') + entry('b') + calls('a', 'b'),
      'warning bad-comment-end',
    ],
    ['a placeholder', HEAD + entry('n-%d', 'arg[1]: size') + calls('n-1'), 'error placeholder'],
    [
      'a line that continues no value',
      HEAD + entry('n-%s', 'arg[1]:', '   more', '@a: A') + calls('n-a'),
      'error stray-line',
    ],
    [
      'a subtest of an optional feature',
      HEAD + entry('a') + main('igt_subtest("a") {}', '#ifdef HAVE_B', 'igt_subtest("b") {}', '#endif'),
      'error undocumented-subtest',
    ],
    [
      'a subtest for debugging',
      HEAD + entry('a') + main('igt_subtest("a") {}', '#ifdef DEBUG', 'igt_subtest("b") {}', '#endif'),
      '',
    ],
    ['a subtest that is switched off', documented('a') + plain(comment('SUBTEST: off')), ''],
    ['a plain comment that the code needs', HEAD + plain(entry('a')) + calls('a'), 'error ignored-tag'],
    [
      'a misspelt tag that the code does not need',
      documented('a') + entry('a@x', 'Subtest: b', 'Description: B.'),
      'warning ignored-tag',
    ],
    ['a bad dynamic name', documented('a') + entry('a@b c'), 'warning bad-name'],
    ['Latin-1', Buffer.from(`${documented('a')}// é\n`, 'latin1'), 'error encoding'],
    ['a mark before the TEST', `\uFEFF${documented('a')}`, 'error encoding'],
    ['a mark before another comment', `\uFEFF${comment('A licence')}${documented('a')}`, 'warning encoding'],
  ])('with %s', (_, text, due) => expect(rated({ 'a.c': text }, 'a.c').join()).toBe(due));

  test.each([
    [' /', ' */'],
    [' * /', ' */'],
    ['   and more', '   and more\n */'],
  ])('that ends in "%s" keeps that from the compiler when it is fixed', (end, fixed) => {
    const ending = (text) => HEAD + entry('a').replace(' */', text) + entry('b') + calls('a', 'b');
    expect(fix(openTree({ 'a.c': ending(end) }), 'a.c', 'End')).toBe(ending(fixed));
  });

  test('has a placeholder that an older script matches', () => {
    const script = "test_regex = re.compile(r'^(' + test_regex + r')$')";
    const files = { 'a.c': HEAD + entry('n-%d', 'arg[1]: size') + calls('n-1'), 'scripts/test_list.py': script };
    expect(rated(files, 'a.c')).toEqual(['warning placeholder']);
  });

  test('gets no safe fix that would document a subtest which the code lacks', () => {
    const text = HEAD + plain(comment('SUBTEST: a', 'Description: A.', 'SUBTEST: off', 'Description: B.')) + calls('a');
    expect(findings(openTree({ 'a.c': text }), 'a.c').flatMap(({ fixes }) => fixes().map(({ safe }) => safe))).toEqual([
      false,
    ]);
  });

  test('gets the comment for a subtest of an optional feature', () => {
    const text = HEAD + entry('a') + main('igt_subtest("a") {}', '#if HAVE_B', 'igt_subtest("b") {}', '#endif');
    expect(fix(openTree({ 'a.c': text }), 'a.c', '')).toContain('SUBTEST: b');
  });
});

describe('a config', () => {
  const fill = (rule) => ({ ...FIELDS, Run: field({ 'update-from-file': rule }) });
  test.each([
    [`\uFEFF${config(FIELDS)}`, 'error encoding'],
    [config(FIELDS, { files: [] }), 'error bad-config'],
    [config({ ...FIELDS, 'Size (MB': field() }), 'error bad-config'],
    [config({ ...FIELDS, '': field({ description: 'Nameless' }) }), 'error bad-config'],
    [config({ ...FIELDS, Size: { mandatory: true } }), 'error bad-config'],
    [config({ ...FIELDS, Size: { Extra: '' } }), 'warning bad-config'],
    [config({ ...FIELDS, Size: field({ order: 1 }) }), 'warning bad-config'],
    [config({ ...FIELDS, _properties_: {} }), 'warning bad-config'],
    [config(FIELDS, { planning_files: 5 }), 'warning bad-config'],
    [config(fill(null)), 'warning bad-config'],
    [config(fill({ 'include-type': 'other' })), 'warning bad-config'],
  ])('%#', (text, due) => expect(rated({ 'a.c': '', 'test_config.json': text }, 'test_config.json').join()).toBe(due));
});

describe('a list', () => {
  const treeWith = (name, text, named = true) => {
    const rule = {
      'exclude-type': 'regex-ignorecase',
      [name.includes('block') ? 'exclude' : 'include']: [{ BAT: name }],
    };
    const fields = named ? { ...FIELDS, Run: field({ 'update-from-file': rule }) } : FIELDS;
    return { 'test_config.json': config(fields), 'a.c': documented('d3', 'd3-hot', 'idle'), [name]: text };
  };

  test.each([
    ['a.testlist', 'igt@a@d3)', 'igt@a@d3'],
    ['a.testlist', 'igt@a@d3-**', 'igt@a@d3-*'],
    ['a.blocklist.txt', 'igt@a@d3\\z', 'igt@a@d3$'],
    ['a.blocklist.txt', 'igt@a@(?<n>idle)', 'igt@a@(?:idle)'],
    ['a.blocklist.txt', 'igt@a@(?i)idle', 'igt@a@idle'],
    ['oddly-named.cfg', 'igt@a@d3)', 'igt@a@d3'],
  ])('%s with %s fails only if a config names it', (name, line, mended) => {
    expect(rated(treeWith(name, line), name)).toEqual(['error bad-pattern']);
    expect(rated(treeWith(name, line, false), name).join()).not.toContain('error');
    expect(fix(openTree(treeWith(name, line)), name, 'Change')).toBe(mended);
  });

  test('in Latin-1 fails only if a config names it', () => {
    const text = Buffer.from('igt@a@idle # é\n', 'latin1');
    expect(rated(treeWith('a.testlist', text), 'a.testlist')).toEqual(['error encoding']);
    expect(rated(treeWith('a.testlist', text, false), 'a.testlist')).toEqual(['warning encoding']);
  });

  test.each(['igt@a@gone\n', 'Only some prose\n'])('is never left without a pattern by a fix of %j', (text) => {
    const [{ fixes }] = findings(openTree(treeWith('a.blocklist.txt', text)), 'a.blocklist.txt');
    expect(fixes().filter(({ title }) => !title.startsWith('Change'))).toEqual([]);
  });

  test("of another tool in IGT's tree is left alone", () => {
    const files = {
      'lib/igt_core.h': '',
      'tools/vm/ci.testlist': 'vm/test_a.py::TestA\n',
      'tests/ci.testlist': 'vm/a\n',
    };
    expect(rated(files, 'tools/vm/ci.testlist')).toEqual([]);
    expect(rated(files, 'tests/ci.testlist')).toEqual(['warning unknown-test']);
  });

  test.each([
    ['igt@a@d3', ['igt@a@d3.*', 'igt@a@d3$']],
    ['igt@a@.*d', ['igt@a@.*d.*']],
    ['a@idle', ['igt@a@idle']],
    ['igt@a@idle#slow', ['igt@a@idle #slow']],
  ])('has %s block other tests in the runner than in the generated lists', (line, mended) => {
    const name = 'a.blocklist.txt';
    const [{ code, fixes }, ...others] = findings(openTree(treeWith(name, line)), name);
    expect([code, others]).toEqual(['pattern-differs', []]);
    const results = fixes().map(({ title }) => fix(openTree(treeWith(name, line)), name, title));
    expect(results).toEqual(mended);
    for (const text of results) expect(rated(treeWith(name, text), name)).toEqual([]);
    expect(rated(treeWith(name, line, false), name)).toEqual([]);
  });

  test.each(['igt@a', 'igt@a@idle', 'igt@a@d3.*', 'igt@A@D3$ # why', 'igt@a@(idle|d3-hot)'])(
    'has %s block the same',
    (line) => expect(rated(treeWith('a.blocklist.txt', line), 'a.blocklist.txt')).toEqual([]),
  );
});

const PYTHON = `import json, re, sys, warnings
warnings.simplefilter("ignore")
def compiles(pattern):
    try:
        return bool(re.compile(pattern))
    except Exception:
        return False
print(json.dumps([compiles(each) for each in json.load(sys.stdin)]))`;

needing(test, 'Python 3.11 to 3.13')('a pattern is refused exactly where Python refuses it', () => {
  const pieces =
    String.raw`a b z 0 1 2 8 - , . ^ $ | ( ( ) ) ) [ [^ ] ] { } {2} {1,} {,2} {2,1} * + ? \ \d \b \z \Z \h \x4 \1 \- (?: (?= (?<= (?<! (?> (?i) (?i: (?-i: (?# (?<n> (?P<n> (?P=n) (?(1) (?`.split(
      ' ',
    );
  const pattern = fc
    .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 7 })
    .map((parts) => `x${parts.join('')}`);
  const patterns = fc.sample(pattern, runs(5000, 1));
  const answers = JSON.parse(
    spawnSync('python3', ['-c', PYTHON], { input: JSON.stringify(patterns), encoding: 'utf8', maxBuffer: 1 << 28 })
      .stdout,
  );
  expect(patterns.filter((each, at) => answers[at] === Boolean(whyPythonRefuses(each)))).toEqual([]);
});
