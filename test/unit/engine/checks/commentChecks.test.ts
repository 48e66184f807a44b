import { describe, expect, test } from 'vitest';
import { fixAll } from '../../../../server/src/engine/workspace/fixAll';
import {
  calls,
  comment,
  CONFIG,
  config,
  documented,
  field,
  FIELDS,
  HEAD,
  main,
  TABLE_TEST,
} from '../../../support/samples';
import { applyTo, at, findings, fix, marks, openTree } from '../../../support/tree';

const tree = (text, rest = {}) => openTree({ 'a.c': text, ...rest });
const WAIT = ['SUBTEST: wait', 'Description: Wait.'];
const entry = (...lines) => HEAD + comment(...lines);

describe('one mistake gives one finding, on its own characters, and every fix mends it', () => {
  test.each([
    ['missing-description SUBTEST: n-%d', entry('SUBTEST: n-%d', 'arg[1].values: 1, 2, 3')],
    ['missing-description SUBTEST: wait', entry('SUBTEST: wait', 'Description:')],
    ['unknown-field Descripton', entry('SUBTEST: wait', 'Descripton: Wait.') + calls('wait')],
    ['ignored-tag Subtest:', `${entry('Subtest:', 'Description: All.')}int igt_simple_main() { }`],
    ['unknown-field Category ', entry(...WAIT, 'Category : Core')],
    ['missing-description SUBTEST: wait', entry('SUBTEST: wait', '\t\twhat is left of one'), 'Make'],
    [
      'stray-line hung, reset',
      entry('SUBTEST: a-%s', 'Description: A.', 'arg[1].values: idle, busy,', '\thung, reset'),
    ],
    ['stray-line @idle: x\n * @busy: y', entry(...WAIT, '@idle: x', '@busy: y')],
    ['ignored-tag SUBTEST:', `${HEAD}/**\n *  SUBTEST: wait\n *  Description: Wait.\n */\n${calls('wait')}`],
    ['ignored-tag SUBTEST:', `${HEAD}/**\n *\tSUBTEST: wait\n * Description: Wait.\n */\n${calls('wait')}`],
    ['ignored-tag SUBTEST', entry('SUBTEST wait', 'Description: Wait.') + calls('wait')],
    ['ignored-tag SUBTEST:', `${HEAD}// SUBTEST: wait\n// Description: Wait.\n${calls('wait')}`],
    ['ignored-tag SUBTEST:', `${HEAD}/***\n * SUBTEST: wait\n * Description: Wait.\n **/\n${calls('wait')}`],
    ['ignored-tag SUBTEST:', `${HEAD}int x; /**\n * SUBTEST: wait\n * Description: Wait.\n */\n${calls('wait')}`],
    ['ignored-tag Test:', documented('wait').replace('TEST: fences', 'Test: fences')],
    ['ignored-tag TEST:', documented('wait').replace('/**', '/*')],
    ['ignored-tag TEST:', comment(...WAIT, '', 'TEST: fences', 'Functionality: fences')],
    ['ignored-tag TEST:', entry(...WAIT, '', 'TEST: more', 'Category: Core')],
    ['bad-comment-end **/', entry(...WAIT).replace(/\*\/\n$/, '**/\n') + calls('wait')],
    ['bad-comment-end */', `${entry(...WAIT).trimEnd()} int x;\n${calls('wait')}`],
    ['bad-comment-end Description: Wait.', entry(...WAIT).replace(/ \*\/\n$/, '') + calls('wait')],
    ['bad-comment-end Functionality: fences', documented('wait').replace(' */\n', '')],
    ['orphan-field Category', HEAD + comment('Category: Core', ...WAIT)],
    ['missing-test SUBTEST: wait', comment(...WAIT, '', 'SUBTEST: poll', 'Description: Poll.')],
    ['duplicate-test TEST: more', HEAD + comment('TEST: more', '', ...WAIT)],
    ['bad-wildcard %02d', entry('SUBTEST: n-%02d', 'Description: N.', 'arg[1].values: 01, 02') + calls('n-01', 'n-02')],
    ['bad-wildcard %c', entry('SUBTEST: pipe-%c', 'Description: N.', 'arg[1].values: a, all')],
    [
      'missing-arg %s',
      entry('SUBTEST: a-%s', 'Description: A.', 'SUBTEST: b-%s', 'Description: B.') + calls('a-x', 'b-x'),
    ],
    ['missing-arg %s', entry('SUBTEST: a-%s', 'Description: A.', '', 'arg[1]:') + calls('a-x', 'a-y')],
    ['missing-arg %s', entry('SUBTEST: a-%s', 'Description: A.', '', '@x: one', '@y: two') + calls('a-x', 'a-y')],
    ['missing-arg %s', comment('TEST: t', 'Functionality: f', 'arg[1].values: x', 'SUBTEST: a-%s', 'Description: A.')],
    ['missing-arg %arg[2]', entry('SUBTEST: a-%s', 'Description: A %arg[2].', 'arg[1].values: x')],
    ['leftover-wildcard %s', entry('SUBTEST: a-%s', 'Description: A %s arg[1].', 'arg[1].values: x')],
    ['placeholder SUBTEST: n-%d', entry('SUBTEST: n-%d', 'Description: N.', 'arg[1]: count') + calls('n-1', 'n-20')],
    [
      'bad-name a-%s',
      entry('SUBTEST: a-%s', 'Description: A.', 'SUBTEST: b-%s', 'Description: B.', 'arg[1].values: x, 1.5'),
    ],
    ['duplicate-subtest x', entry('SUBTEST: a-%s', 'Description: arg[1]', 'arg[1]:', '@x: one', '@x: two')],
    [
      'duplicate-subtest SUBTEST: %s-%s',
      entry(
        'SUBTEST: a-x',
        'Description: A.',
        '',
        'SUBTEST: %s-%s',
        'Description: arg[2]',
        'arg[1].values: a, b',
        'arg[2]:',
        '@x: ex',
        '@y: why',
      ) + calls('a-x', 'a-y', 'b-x', 'b-y'),
    ],
    ['stale-subtest busy', TABLE_TEST.replace(', "busy"', '')],
    ['stale-subtest 8', TABLE_TEST.replace('n <= 8', 'n <= 2')],
    ['stale-subtest SUBTEST: wait-%s-%d', TABLE_TEST.replace('igt_subtest_f', 'if (i || n > 2) igt_subtest_f')],
    ['stale-subtest SUBTEST: wait-%s-%d', TABLE_TEST.replace('igt_subtest_f', 'if (0) igt_subtest_f')],
  ])('%#: %s', (mark, text, only = '') => {
    expect(marks(tree(text), 'a.c')).toEqual([mark]);
    const fixes = findings(tree(text), 'a.c')[0]
      .fixes()
      .filter(({ title }) => title.startsWith(only));
    expect(fixes.length).toBeGreaterThan(0);
    for (const { title, edits } of fixes) {
      const project = tree(text);
      applyTo(project, 'a.c', edits);
      expect(marks(project, 'a.c'), title).toEqual([]);
    }
  });
});

test.each([
  [
    'prose with a colon, indented or in a sentence',
    entry(...WAIT, '\tNote: indented.', 'It goes on like this for long: yes', 'https://example.org'),
  ],
  ['kernel-doc', `${HEAD}/**\n * run:\n * @fd: device\n *\n * Test: whether it runs\n * Returns: zero */\n`],
  ['a comment in a string', `${HEAD}const char *s = "/* SUBTEST: x */";\n`],
  ['prose about subtests', `${HEAD}/*\n * Subtest: checks that it works\n * TEST: the second half\n */\n`],
  ['a percentage', entry('SUBTEST: wait', 'Description: Takes 50% of the time, 100%sure.')],
  [
    'a value that two lists repeat',
    entry('SUBTEST: n-%d', 'Description: N.', 'arg[1].values: 1, 2', 'arg[1].values: 2, 3'),
  ],
  ['a dynamic subtest', entry(...WAIT, 'SUBTEST: wait@all', 'Description: All.') + calls('wait')],
  ['a test without subtests', `${entry('SUBTEST:', 'Description: All.')}int igt_simple_main()\n{\n}\n`],
  ['a subtest behind a build macro', entry(...WAIT) + main('#ifdef HAVE_BOARD', 'igt_subtest("wait") { }', '#endif')],
  ['half-typed code', documented('wait', 'poll').replace('igt_subtest("poll") { }', 'igt_subtest("po')],
])('nothing is found in %s', (_, text) => expect(marks(tree(text), 'a.c')).toEqual([]));

test('a name that libigt refuses is told once: on its call, or on its comment if that has it too', () => {
  const project = tree(documented('wait').replace('"wait"', '"wait 2s"'));
  expect(marks(project, 'a.c')).toEqual(['bad-name igt_subtest("wait 2s")']);
  expect(marks(tree(documented('wait 2s')), 'a.c')).toEqual(['bad-name wait 2s']);
});

test('a file under two configs is judged by each, and told once', () => {
  const other = config({ Functionality: field(), Description: field() });
  const project = tree(entry('SUBTEST: wait', 'Category: Core'), { 'a_test_config.json': other });
  const found = findings(project, 'a.c');
  expect(found.map(({ code, severity }) => `${severity} ${code}`)).toEqual([
    'error missing-description',
    'warning unknown-field',
  ]);
  expect(found[1].problem).toContain('a_test_config.json');
});

test('a file under no config has its comments left alone', () => {
  expect(marks(openTree({ 'other/a.c': comment('SUBTEST: wait') + calls('poll') }), 'other/a.c')).toEqual([
    'missing-describe igt_subtest("poll")',
  ]);
});

describe('a broken config', () => {
  test.each([
    ['a comment', CONFIG.replace('{', '{ // note'), '// note'],
    ['a missing comma', CONFIG.replace('"Toy tests",', '"Toy tests"'), '"files"'],
    ['one glob for a list', config(FIELDS, { files: '*.c' }), '"*.c"'],
    ['a setting outside _properties_', config({ ...FIELDS, Issue: { mandatory: true } }), '"mandatory"'],
    [
      'a missing list',
      config({ ...FIELDS, Run: field({ 'update-from-file': { include: [{ BAT: 'gone' }] } }) }),
      '"gone"',
    ],
    [
      'an unknown match type',
      config({ ...FIELDS, Run: field({ 'update-from-file': { 'include-type': 'glob' } }) }),
      '"glob"',
    ],
  ])('with %s is told there, and its files are still checked', (_, text, marked) => {
    const project = tree(entry('SUBTEST: wait'), { 'test_config.json': text });
    expect(marks(project, 'test_config.json')).toEqual([`bad-config ${marked}`]);
    expect(marks(project, 'a.c')).toEqual(['missing-description SUBTEST: wait']);
  });

  test('that is cut short causes no storm', () => {
    const project = tree(documented('wait'), {
      'test_config.json': CONFIG.slice(0, CONFIG.indexOf('"Functionality"')),
    });
    expect(marks(project, 'test_config.json')).toHaveLength(1);
    expect(marks(project, 'a.c')).toEqual([]);
  });
});

describe('fixes keep to the style of the file', () => {
  test('tabs and alignment', () => {
    const text = `${HEAD}\t/**\n\t * SUBTEST: wait\n\t * Category:\tCore\n\t */\n`;
    expect(fix(tree(text), 'a.c', 'Add a Description')).toContain(
      '\t * SUBTEST: wait\n\t * Description:\tTODO\n\t * Category:\tCore\n',
    );
  });

  test('a new field of the config', () => {
    const project = tree(entry(...WAIT, 'Owner: display team'), {
      'test_config.json': CONFIG.replaceAll('    ', '\t'),
    });
    fix(project, 'a.c', 'Add "Owner"');
    expect(project.files.source(at('test_config.json')).text).toContain(
      '\t\t},\n\t\t"Owner": {\n\t\t\t"_properties_": {\n',
    );
  });

  test('a removed TEST leaves its fields with its subtests', () => {
    const text = HEAD + comment('TEST: more', 'Functionality: polling', '', ...WAIT);
    expect(fix(tree(text), 'a.c', 'Remove this TEST')).toBe(entry(...WAIT, 'Functionality: polling'));
  });
});

test('a missing Description is taken from igt_describe_f, with references for its values', () => {
  const text =
    entry('SUBTEST: n-%d', 'arg[1].values: 1, 2') +
    main('for (int n = 1; n < 3; n++) {', 'igt_describe_f("Wait %d times.", n);', 'igt_subtest_f("n-%d", n) { }', '}');
  expect(fix(tree(text), 'a.c', 'Take')).toContain(' * Description: Wait arg[1] times.\n');
});

test('Fix all mends what needs no judgement, and leaves the rest', () => {
  const broken = `${HEAD}/* SUBTEST: wait\n * Descripton: Wait. */\n\n${comment('Subtest: poll', 'Category: Core', 'Category: Core')}`;
  const { text } = fixAll(tree(broken), at('a.c'), {}, 'hint');
  expect(text).toBe(`${entry(...WAIT)}\n${comment('SUBTEST: poll', 'Category: Core')}`);
});
