import { describe, expect, it } from 'vitest';
import { BUDGETS } from '../../../../server/src/engine/code/budgets';
import { main, namesOf, read } from './support';

describe('what cannot be known', () => {
  it.each([
    ['a branch', 'if (rand()) igt_subtest("a") {} else igt_subtest("b") {} igt_subtest("c") {}', 'c', 'a b', 'd'],
    ['a number', 'igt_subtest_f("n-%d", rand()) {}', '', 'n-12', 'n-x n-'],
    ['a string', 'igt_subtest_f("a-%s-b", getenv("X")) {}', '', 'a--b a-x-y-b', 'a-x'],
    ['a choice', 'igt_subtest_f("a-%s", rand() ? "x" : "y") {}', '', 'a-x a-y', 'a-z'],
    ['a value set in a branch', 'int n = 1; if (rand()) n = 2; igt_subtest_f("n%d", n) {}', '', 'n1 n2', 'x'],
    [
      'a continue',
      'for (int i = 0; i < 2; i++) { if (i && rand()) continue; igt_subtest_f("n%d", i) {} } igt_subtest("z") {}',
      'n0 z',
      'n1',
      'n2',
    ],
    [
      'a break',
      'int i; for (i = 0; i < 2; i++) { igt_subtest_f("n%d", i) {} if (rand()) break; } igt_subtest_f("z%d", i) {}',
      'n0',
      'n1 z0 z2',
      'n2',
    ],
    [
      'a bound',
      'for (int i = 0; i < rand(); i++) igt_subtest_f("n%d", i) {} igt_subtest("z") {}',
      'z',
      'n0 n5000',
      'm1',
    ],
    ['a return', 'igt_subtest("a") {} if (rand()) return; igt_subtest("b") {}', 'a', 'b', 'c'],
    ['an exit', 'if (rand()) igt_exit(); igt_subtest("b") {}', '', 'b', 'c'],
    [
      'a switch',
      'switch (rand()) { case 1: igt_subtest("a") {} break; default: igt_subtest("b") {} } igt_subtest("c") {}',
      'c',
      'a b',
      'd',
    ],
    [
      'a retry',
      'int i = 0; again: igt_subtest_f("n%d", i++) {} if (rand()) goto again; igt_subtest("z") {}',
      'n0',
      'n9 z',
      'x',
    ],
    ['a write by a system call', 'int n = 1; read(0, &n, 4); igt_subtest_f("n%d", n) {}', '', 'n7', 'x'],
    [
      'a write through an unknown pointer',
      'int a = 1, b = 1, *p = rand() ? &a : &b; *p = 2; igt_subtest_f("n%d", a) {}',
      '',
      'n1 n2',
      'x',
    ],
    [
      'another member of a union',
      'union { int a; char b; } u = { 1 }; u.b = 2; igt_subtest_f("n%d", u.a) {}',
      '',
      'n2',
      'x',
    ],
    [
      'a build option',
      'igt_subtest("a") {}\n#ifdef HAVE_X\nigt_subtest("b") {}\n#endif\n#if 0\nigt_subtest("c") {}\n#endif',
      'a',
      'b',
      'c',
    ],
    [
      'an optional row',
      'char *t[] = { "a",\n#if HAVE_X\n"b",\n#endif\n"c" }; for (int i = 0; i < ARRAY_SIZE(t); i++) igt_subtest(t[i]) {}',
      'a c',
      'b',
      'd',
    ],
    ['a name that libigt refuses', 'igt_subtest("a b") {} igt_subtest("c") {}', 'c', 'c', 'd'],
  ])('%s', (_, body, certain, possible, impossible) => {
    const reading = read(main(body));
    expect([namesOf(reading), reading.complete]).toEqual([certain, false]);
    expect(possible.split(' ').filter((name) => !reading.mayHave(name))).toEqual([]);
    expect(impossible.split(' ').filter((name) => reading.mayHave(name))).toEqual([]);
  });

  it('loses only the result of a library function that it cannot follow', () => {
    const others = { 'lib/a.h': 'int probe(void);', 'lib/a.c': 'int probe(void)\n{ for (;;) ; }' };
    const reading = read(main('igt_subtest_f("n%d", probe()) {} igt_subtest("z") {}', '#include "a.h"'), others);
    expect([namesOf(reading), reading.mayHave('n1'), reading.mayHave('x')]).toEqual(['z', true, false]);
  });
});

it('does not let a large library call spend the whole budget', () => {
  const macros = Array.from({ length: 30 }, (_, n) => `#define M${n + 1} M${n} M${n}`).join('\n');
  const others = { 'lib/a.h': 'void setup(void);', 'lib/a.c': `#define M0 ;\n${macros}\nvoid setup(void)\n{ M30 }` };
  expect(read(main('setup(); igt_subtest("z") {}', '#include "a.h"'), others).complete).toBe(true);
});

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('\n');
const FIRST = 'igt_subtest("a") {}\n';

describe('code that cannot be read to its end', () => {
  it.each([
    ['a syntax error', main(`${FIRST} int x = ; igt_subtest("b") {}`), 'a'],
    ['a half-typed word', main(`${FIRST} igt_sub;`), 'a'],
    ['an undeclared helper', main(`${FIRST} add_more();`), 'a'],
    ['a helper not written yet', main(`${FIRST} add();`, 'static void add(void);'), 'a'],
    ['a subtest without a body', main('igt_subtest("a")\nigt_subtest("b") {}'), 'a'],
    ['a missing brace', main(`${FIRST} for (int i = 0; i < 2; i++) {\n\tigt_subtest_f("n%d", i) {}`), 'a'],
    ['a missing brace in another function', main(FIRST, 'void f(void)\n{\n\tif (1) {\n}'), 'a'],
    ['an unclosed string', main(`${FIRST} igt_subtest("b) {}`), 'a'],
    ['an unclosed comment', `/* \n${main(FIRST)}`, ''],
    ['an unclosed #if', main(FIRST, '#if 1'), 'a'],
    [
      'conflict markers',
      main(`${FIRST}<<<<<<< ours\nigt_subtest("b") {}\n=======\nigt_subtest("c") {}\n>>>>>>> theirs`),
      'a',
    ],
    ['an endless loop', main(`for (;;) ${FIRST}`), 'a'],
    ['an endless goto', main(`${FIRST} x: goto x;`), 'a'],
    ['endless recursion', main(`${FIRST} f();`, 'void f(void) { f(); }'), 'a'],
    ['circular macros', main(`${FIRST} A;`, '#define A B\n#define B A'), 'a'],
    ['an exponential macro', main('M40;', `#define M0 1\n${repeat(40, (n) => `#define M${n + 1} M${n} + M${n}`)}`), ''],
    ['a huge range', main(`${FIRST} int t[] = { [0 ... 2000000000] = 1 };`), 'a'],
    ['a growing string', main(`${FIRST} char *s = "x"; for (;;) asprintf(&s, "%s%s", s, s);`), 'a'],
    ['deep braces', main('{'.repeat(50_000) + '}'.repeat(50_000)), ''],
    ['deep parentheses', main(`${FIRST} ${'('.repeat(2_000)}1${')'.repeat(2_000)};`), 'a'],
    ['too many build options', main(repeat(20, (n) => `#ifdef HAVE_${n}\nigt_subtest("n${n}") {}\n#endif`)), ''],
    ['a huge file', main(FIRST) + ' '.repeat(BUDGETS.fileSize), ''],
  ])('%s', (_, source, certain) => {
    const reading = read(source);
    expect(reading).toMatchObject({ hasMain: true, complete: false });
    expect([namesOf(reading), reading.mayHave('anything')]).toEqual([certain, true]);
  });

  it('keeps a sample of too many names', () => {
    const reading = read(main('for (int i = 0; ; i++) igt_subtest_f("n%d", i) {}'));
    expect([reading.complete, reading.subtests.length]).toEqual([false, 1000]);
  });

  it('is not troubled by a huge array that is hardly used', () => {
    expect(namesOf(read(main('int t[1 << 30] = { 1 }; igt_subtest_f("n%d", t[0] + t[99999999]) {}')))).toBe('n1');
  });
});
