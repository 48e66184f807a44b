import { describe, expect, test } from 'vitest';
import { blockedBy } from '../../../../server/src/engine/lists/testIndex';
import { blockPattern } from '../../../../server/src/engine/lists/format';
import { matchesWildmat } from '../../../../common/src/wildmat';
import { calls, documented, main } from '../../../support/samples';
import { fix, marks, openTree } from '../../../support/tree';

const TESTS = {
  'fence.c': documented('wait', 'wait-idle', 'poll'),
  'other/power.c': calls('suspend-S3'),
  'other/simple.c': 'int igt_simple_main()\n{\n}\n',
  'other/board.c': main('igt_subtest("basic") { }', '#ifdef HAVE_BOARD', 'igt_subtest("hotplug") { }', '#endif'),
  'other/ports.c': `extern const char *port(int);${main('igt_subtest_f("port-%s", port(0)) { }')}`,
  'other/util.c': 'void help(void) { }\n',
};
const tree = (name, line) => openTree({ ...TESTS, [name]: `# a list\n${line}\n` });
const codes = (name, line) => marks(tree(name, line), name).map((mark) => mark.split(' ')[0]);

describe('a testlist', () => {
  test.each([
    'igt@fence',
    'igt@fence@wait # why',
    'igt@fence@wait-*',
    'igt@fence@poll,nothing',
    'igt@fence@wait@any',
    'igt@power@suspend-s3',
    'igt@simple',
    'igt@board@hotplug',
    'igt@ports@port-a',
  ])('may have %s', (line) => expect(codes('a.testlist', line)).toEqual([]));

  test.each([
    ['igt@fence@wiat', 'igt@fence@wait'],
    ['igt@fense@wait@any', 'igt@fence@wait@any'],
    ['igt@fence_basic@poll', 'igt@fence@poll'],
    ['igt@fence@WAIT', 'igt@fence@wait'],
    ['igt@fence@wait-.*', 'igt@fence@wait-*'],
    ['igt@simple@basic', 'igt@simple'],
    ['  igt@fence@wait', 'igt@fence@wait'],
    ['these are slow', '# these are slow'],
    ['igt@util', ''],
    ['igt@board@unplugging', ''],
    ['igt@ports@other', ''],
  ])('with %j is mended to %j', (line, mended) => {
    expect(codes('a.testlist', line)).toEqual(['unknown-test']);
    const project = tree('a.testlist', line);
    expect(fix(project, 'a.testlist', '')).toBe(`# a list\n${mended && `${mended}\n`}`);
    expect(marks(project, 'a.testlist')).toEqual([]);
  });
});

describe('a blocklist', () => {
  test.each([
    ['igt@fence@wait', ['wait', 'wait-idle']],
    ['IGT@FENCE@WAIT$', ['wait']],
    ['igt@fence@(?!wait).*', ['poll']],
    ['^fence$', ['poll', 'wait', 'wait-idle']],
    ['idle|s3', ['wait-idle', 'suspend-S3']],
    ['igt@fence@[[:alpha:]]++\\z', ['poll', 'wait']],
    ['igt@fence@\\Qwait-\\E(?>i|id)le', []],
  ])('pattern %s blocks %j', (text, subtests) => {
    expect(blockedBy(openTree({ ...TESTS }).known, blockPattern(text)).map((name) => name.split('@')[2])).toEqual(
      subtests,
    );
  });

  test.each(['igt@ports@anything', 'igt@.*@anything', 'igt@board@hot.*', 'igt@fence@(?1)(x)'])(
    'is silent on %s, which cannot be judged',
    (line) => expect(codes('a.blocklist.txt', line)).toEqual([]),
  );

  test.each([
    ['igt@fence@*-idle', 'igt@fence@.*-idle'],
    ['igt@fence@wait_idle', 'igt@fence@wait-idle'],
    ["'igt@fence@wait.*", 'igt@fence@wait.*'],
    [' igt@fence@wait', 'igt@fence@wait'],
    ['igt@fense@poll$', 'igt@fence@poll$'],
    ['These hang', '# These hang'],
    ['igt@(fence|power)@gone', ''],
    ['igt@board@gone', ''],
  ])('with the dead %j is mended to %j', (line, mended) => {
    expect(codes('a.blocklist.txt', line)).toEqual(['dead-pattern']);
    expect(fix(tree('a.blocklist.txt', `fence\n${line}`), 'a.blocklist.txt', '')).toBe(
      `# a list\nfence\n${mended && `${mended}\n`}`,
    );
  });

  test.each(['a(b', 'a)b', 'a[b', '*a', 'a**', 'a\\', '\\igt', 'a{3,1}', '[z-a]', '(?<=a*)b', '[[:nope:]]'])(
    'cannot compile %s',
    (line) => expect(codes('a.blocklist.txt', line)).toEqual(['bad-pattern']),
  );

  test('keeps a pattern for a dynamic subtest that a testlist runs', () => {
    const project = openTree({
      ...TESTS,
      'a.testlist': 'igt@fence@wait@tile-0\n',
      'a.blocklist.txt': 'igt@fence@wait@tile-.\n',
    });
    expect(marks(project, 'a.blocklist.txt')).toEqual([]);
  });

  test('stops a pattern that backtracks, and judges the rest', () => {
    const project = openTree({ 'a.c': documented('a'.repeat(60)), 'a.blocklist.txt': 'igt@a@(a+)+[b]\nigt@a@gone\n' });
    expect(marks(project, 'a.blocklist.txt')).toEqual(['limit igt@a@(a+)+[b]', 'dead-pattern igt@a@gone']);
  });
});

test.each([
  ['*', 'a', true],
  ['a?c', 'abc', true],
  ['[a-c]x', 'bx', true],
  ['[^a-c]x', 'bx', false],
  ['*,!b*', 'bar', false],
  ['*,!b*,bar', 'bar', true],
  ['a', 'ab', false],
  [`${'*a'.repeat(30)}b`, 'a'.repeat(200), false],
])('wildmat %s on %s is %s', (glob, name, expected) => expect(matchesWildmat(glob, name)).toBe(expected));
