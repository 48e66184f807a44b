import { describe, expect, it } from 'vitest';
import { at, findings, fix, marks, openTree } from '../../../support/tree';

const LIBRARY = {
  'lib/igt.h': `#define need_open(fd) igt_require((fd) >= 0)
    #define NO_BYTES (0)
    int open_card(void); int slow_open(void); int count(void); void need_card(void); const char *label(int n);
    int first(const int *list); void reset_card(void);`,
  'lib/igt.c': `#include "igt.h"
int open_card(void) { int fd = open("/dev/card", 0); igt_require(fd >= 0); return fd; }
int slow_open(void) { for (int i = 0; i < 999999; i++); igt_assert_eq(ioctl(0, 0), 0); return 0; }
int count(void) { return 2; }
void reset_card(void) { if (access("/dev/card", 0)) return; igt_assert(ioctl(0, 0) == 0); }
void need_card(void) { igt_require(access("/dev/card", 0) == 0); }
const char *label(int n) { igt_assert(n < 2); return "x"; }
int first(const int *list) { igt_assert(list); return 0; }`,
};

const main = (body, before = '') => `#include "igt.h"\n${before}\nint igt_main()\n{\n\t${body}\n}\n`;
const treeOf = (source, others = {}) => openTree({ ...LIBRARY, ...others, 'a.c': source }, false);
const found = (source, others) =>
  marks(treeOf(source, others), 'a.c').filter((mark) => !mark.startsWith('missing-describe'));
const only = (code, source) =>
  marks(treeOf(source), 'a.c')
    .filter((mark) => mark.startsWith(code))
    .map((mark) => mark.slice(code.length + 1));
const inSubtest = (body, before) => main(`igt_subtest("s") { ${body} }`, before);

describe('misplaced-call', () => {
  it.each([
    ['igt_require(rand());', 'igt_require(rand())'],
    ['int fd = -1; igt_assert_lt(0, fd);', 'igt_assert_lt(0, fd)'],
    ['igt_skip("no\\n");', 'igt_skip("no\\n")'],
    ['igt_dynamic("d") {}', 'igt_dynamic("d")'],
    ['igt_fork(c, 1) {}', 'igt_fork(c, 1)'],
    ['igt_subtest("s") igt_dynamic("d") {}', 'igt_dynamic("d")'],
    ['igt_subtest("s") { igt_subtest("t") {} }', 'igt_subtest("t")'],
    ['igt_subtest("s") { igt_fixture { } }', 'igt_fixture'],
    ['igt_fixture() { igt_subtest("t") {} }', 'igt_subtest("t")'],
    ['igt_fixture() { igt_fork(c, 1) {} }', 'igt_fork(c, 1)'],
    ['igt_subtest("s") igt_fork(c, 1) { igt_require(c); }', 'igt_require(c)'],
    ['igt_subtest_with_dynamic("s") { igt_dynamic("d") { igt_dynamic("e") {} } }', 'igt_dynamic("e")'],
    ['igt_subtest_with_dynamic("s") { igt_describe("x"); }', 'igt_describe("x")'],
  ])('%s', (body, call) => expect(found(main(body))).toEqual([`misplaced-call ${call}`]));

  it.each([
    ['igt_require(rand());', true],
    ['igt_assert(rand());', true],
    ['igt_subtest("s") igt_fork(c, 1) { igt_require(c); }', true],
    ['igt_assert(0);', false],
    ['igt_subtest("s") igt_fork(c, 1) { igt_skip("no"); }', false],
  ])('says whether the abort in %s hangs on a check', (body, conditional) => {
    const { problem } = findings(treeOf(main(body)), 'a.c').find(({ code }) => code === 'misplaced-call');
    expect(problem.includes('When its check')).toBe(conditional);
  });

  it('finds a block in a simple main, or behind a helper', () => {
    expect(found('igt_simple_main { igt_fixture() {} }')).toEqual(['misplaced-call igt_fixture()']);
    expect(found(inSubtest('each();', 'void each(void) { igt_dynamic("d") {} }'))).toEqual(['misplaced-call each()']);
  });

  it.each([
    main('igt_assert(1 < 2); if (rand()) igt_require(0);'),
    main('igt_fixture() igt_require(rand()); igt_subtest_with_dynamic("s") igt_dynamic("d") igt_fork(c, 1) {}'),
    main('EACH("s") { igt_dynamic("d") {} }', '#define EACH(n) igt_subtest_with_dynamic(n)'),
    inSubtest('each(0);', 'void each(int d) { if (d) igt_dynamic("d") {} }'),
    main('igt_subtest("s") {\n\tigt_subtest("t") {}'),
  ])('is silent on %s', (source) => expect(found(source)).toEqual([]));
});

describe('cork-left-plugged', () => {
  it.each([
    'IGT_CORK_FENCE(c); igt_cork_plug(&c, fd);',
    'struct igt_cork c; igt_cork_plug(&c, fd); igt_cork_unplug(&c); igt_cork_plug(&c, fd);',
  ])('%s', (body) => expect(found(inSubtest(body))).toEqual(['cork-left-plugged igt_cork_plug(&c, fd)']));

  it.each([
    'IGT_CORK_FENCE(c); igt_cork_plug(&c, fd); if (x) igt_cork_unplug(&c);',
    'IGT_CORK_FENCE(c); keep(&c); igt_cork_plug(&c, fd);',
    'IGT_CORK_FENCE(c); for (;;) { igt_cork_unplug(&c); igt_cork_plug(&c, fd); }',
    'igt_cork_plug(&global, fd);',
  ])('is silent on %s', (body) => expect(found(inSubtest(body))).toEqual([]));

  it('sees a macro unplug it', () => {
    const macro = '#define DONE \\\n\tigt_cork_unplug(&c)\n';
    expect(found(inSubtest('IGT_CORK_FENCE(c); igt_cork_plug(&c, fd); DONE;', macro))).toEqual([]);
    expect(found(inSubtest('IGT_CORK_FENCE(c); igt_cork_plug(&c, fd);', macro))).toHaveLength(1);
  });
});

it('finds empty sysfs writes', () => {
  const body =
    'igt_sysfs_write(d, f(1, 0), "", strlen("")); igt_sysfs_write(d, "a", "", 1); /* igt_sysfs_write(d, a, b, 0) */';
  expect(found(inSubtest(body))).toEqual(['empty-sysfs-write igt_sysfs_write(d, f(1, 0), "", strlen(""))']);
});

describe('through macros, #if and the library', () => {
  it.each([
    [inSubtest('igt_fork(c, 1) { need_open(c); }'), 'misplaced-call need_open(c)'],
    [
      inSubtest('igt_fork(c, 1) NEED(c);', '#define NEED(x) do { need_open(x); need_open(2); } while (0)'),
      'misplaced-call NEED(c)',
    ],
    [main('int fd = open_card();'), 'misplaced-call open_card()'],
    [main('slow_open();'), 'misplaced-call slow_open()'],
    [main('reset_card();'), 'misplaced-call reset_card()'],
    [main('label(2);'), 'misplaced-call label(2)'],
    [inSubtest('igt_sysfs_write(0, "a", "", NO_BYTES);'), 'empty-sysfs-write igt_sysfs_write(0, "a", "", NO_BYTES)'],
    [inSubtest('CLEAR(0);', '#define CLEAR(d) igt_sysfs_write(d, "a", "", 0)'), 'empty-sysfs-write CLEAR(0)'],
    [inSubtest('\n#ifdef HAVE_X\nigt_fixture() {}\n#endif\n'), 'misplaced-call igt_fixture()'],
  ])('finds the mistake in %s', (source, mark) => expect(found(source)).toEqual([mark]));

  it.each([
    inSubtest('igt_fork(c, 1) need_card();'),
    main('count(); label(1); first(getenv("x")); igt_fixture() open_card(); if (rand()) need_card();'),
    inSubtest('\n#if OFF\nigt_fixture() {} igt_sysfs_write(0, "a", "", 0);\n#endif\n', '#define OFF 0'),
    main('', '#define OFF 0\n#if OFF\nvoid f(void) { igt_sysfs_write(0, "a", "", 0); }\n#endif'),
    main('\n#ifndef HAVE_X\nigt_skip("not built\\n");\n#endif\n'),
  ])('is silent on %s', (source) => expect(found(source)).toEqual([]));

  it('follows a change in the library', () => {
    const project = treeOf(main('slow_open();'));
    expect(marks(project, 'a.c')).toHaveLength(1);
    expect(project.setText(at('lib/igt.c'), 'int slow_open(void) { return 0; }').files).toContain(at('a.c'));
    expect(marks(project, 'a.c')).toEqual([]);
  });
});

describe('duplicate-name', () => {
  const table = 'const char *how[] = { "a", "b", "a" }; for (int i = 0; i < 3; i++) igt_subtest_f("x-%s", how[i]) {}';
  it.each([
    ['igt_subtest("a") {} igt_subtest_with_dynamic("a") {}', 'igt_subtest_with_dynamic("a")'],
    [table, 'a'],
    ['for (int i = 0; i < 3; i++) igt_subtest("a") {}', 'igt_subtest("a")'],
    ['igt_subtest("a") {}\n#ifdef HAVE_X\nigt_subtest_f("a") {}\n#endif\n', 'igt_subtest_f("a")'],
  ])('%s', (body, place) => expect(only('duplicate-name', main(body))).toEqual([place]));

  it('points at the later row', () => {
    const [{ span, related }] = findings(treeOf(main(table)), 'a.c').filter(({ code }) => code === 'duplicate-name');
    expect(span.start - related.span.start).toBe('a", "b", "'.length);
  });

  it.each([
    'if (rand()) igt_subtest("a") {} else igt_subtest("a") {}',
    '\n#ifdef HAVE_X\nigt_subtest("a") {}\n#else\nigt_subtest("a") {}\n#endif\n',
    'igt_subtest("a") {}\n#ifdef DEBUG\nigt_subtest("a") {}\n#endif\n',
    'igt_subtest("a") {} igt_subtest("A") {}',
  ])('is silent on %s', (body) => expect(only('duplicate-name', main(body))).toEqual([]));
});

describe('empty-block', () => {
  it.each([
    [main('igt_subtest("a"); run();'), ['igt_subtest("a")']],
    [main('igt_fixture; { run(); }'), ['igt_fixture']],
    [main('CASE("a"); run();', '#define CASE(n) igt_subtest(n)'), ['CASE("a")']],
    [main('CASE("a");', '#define CASE(n) igt_subtest(n) { run(); }'), []],
    [main('igt_subtest("a") TRACE();', '#define TRACE()'), []],
    [main('igt_subtest("a") { }; igt_subtest("b") igt_fork(c, 1);'), []],
  ])('%s', (source, places) => expect(only('empty-block', source)).toEqual(places));

  it('indents the new body, and offers nothing where no statement can be one', () => {
    expect(fix(treeOf(main('igt_subtest("a");\n\trun();')), 'a.c', 'Remove')).toContain('igt_subtest("a")\n\t\trun();');
    for (const body of ['igt_subtest("a");', 'igt_subtest("a"); igt_subtest("b") {}'])
      expect(() => fix(treeOf(main(body)), 'a.c', 'Remove')).toThrow('No fix');
  });
});

describe('useless-check', () => {
  const MAP = 'void *p = mmap(0, 1, 0, 0, fd, 0);';
  it.each([
    ['igt_require(&d.on);', 'igt_require(d.on);'],
    ['igt_skip_on(!&d->on);', 'igt_skip_on(!d->on);'],
    ['igt_assert_f(n && (&d.on), "x\\n");', 'igt_assert_f(n && (d.on), "x\\n");'],
    [`${MAP} igt_assert(p);`, 'igt_assert(p != MAP_FAILED);'],
    [`${MAP} igt_fail_on(NULL == p);`, 'igt_fail_on(p == MAP_FAILED);'],
    ['d->p = (char *)mmap(0, 1); igt_assert(d->p != NULL);', 'igt_assert(d->p != MAP_FAILED);'],
    ['igt_assert(p = mmap(0, 1));', 'igt_assert((p = mmap(0, 1)) != MAP_FAILED);'],
  ])('mends %s', (body, mended) => {
    const project = treeOf(inSubtest(body));
    expect(fix(project, 'a.c', body.includes('mmap') ? 'Compare' : 'Drop')).toContain(mended);
    expect(marks(project, 'a.c').filter((mark) => mark.startsWith('useless'))).toEqual([]);
  });

  it.each([
    'igt_assert(&a == b); igt_assert(a & b); igt_assert(f(&a)); igt_assert(&p[0]); igt_skip_on(&a);',
    `${MAP} igt_assert(p && p != MAP_FAILED);`,
    `${MAP} if (p == MAP_FAILED) p = NULL; igt_assert(p);`,
    `${MAP} p = other(p); igt_assert(p);`,
    'void *p = malloc(1); if (x) p = mmap(0, 1); igt_assert(p);',
    'void *p = NULL; if (x) p = mmap(0, 1); igt_assert(p);',
    `${MAP} igt_assert(*p); igt_assert(p[0]); igt_assert(q->p); igt_assert(mmap(0, 1) == MAP_FAILED);`,
  ])('is silent on %s', (body) => expect(found(inSubtest(body))).toEqual([]));

  it('leaves a macro alone that checks any pointer', () =>
    expect(found(inSubtest('USE(&a);', '#define USE(p) igt_assert(p)'))).toEqual([]));
});

describe('descriptions', () => {
  it.each([
    ['igt_describe("1"); igt_describe("2"); igt_subtest("a") {}', ['igt_describe("1")']],
    ['igt_subtest("a") {} igt_describe("1");', ['igt_describe("1")']],
    ['igt_fixture() { igt_describe("1"); } igt_subtest("a") {}', ['igt_describe("1")']],
    ['igt_describe("1"); igt_fixture() {} igt_subtest_group() { igt_describe("2"); igt_subtest("a") {} }', []],
    ['for (int i = 0; i < 3; i++) { igt_describe("1"); if (i == 1) igt_subtest("a") {} }', []],
    ['igt_describe("1"); if (rand()) igt_describe("2"); igt_subtest("a") {}', []],
    ['igt_describe("1"); if (rand()) igt_subtest("a") {}', []],
    ['igt_describe("1");\n#ifdef OTHER\nigt_subtest("a") {}\n#endif\n', []],
    ['igt_describe("1"); helper_to_come();', []],
  ])('lost-describe in %s', (body, places) => expect(only('lost-describe', main(body))).toEqual(places));

  it.each([
    ['igt_describe("1"); igt_subtest("a") {} igt_subtest("b") {}', ['igt_subtest("b")']],
    ['igt_describe("1"); igt_subtest_group() { igt_subtest("a") {} igt_subtest("b") {} }', []],
    ['igt_describe_f("%d", rand()); igt_subtest("a") {}', []],
  ])('missing-describe in %s', (body, places) => expect(only('missing-describe', main(body))).toEqual(places));

  it('adds braces where the subtest is the whole body of a loop', () => {
    const project = treeOf(main('for (int i = 0; i < 2; i++)\n\t\tigt_subtest_f("a-%d", i)\n\t\t\trun();'));
    expect(fix(project, 'a.c', 'Add an igt_describe')).toContain(
      'i++) {\n\t\tigt_describe("TODO");\n\t\tigt_subtest_f("a-%d", i)\n\t\t\trun();\n\t}\n}',
    );
    expect(marks(project, 'a.c')).toEqual([]);
  });
});

describe('unpaired-close', () => {
  it.each([
    [inSubtest('int fd = drm_reopen_driver(0); close(fd);'), 1],
    [main('d.fd = -1; igt_fixture() { d.fd = drm_open_driver_master(0); } igt_fixture() close(d.fd);'), 1],
    [inSubtest('fd = drm_open_driver(0);', 'static int fd;\nvoid end(void) { close(fd); }'), 1],
    [inSubtest('fd = drm_open_driver(0);', 'static int fd;\nvoid end(int fd) { close(fd); }'), 0],
    [inSubtest('int fd = drm_open_driver(0); fd = open("a", 0); close(fd);'), 0],
    [inSubtest('int fd = drm_open_driver(0); d->close(fd); close(d.fd);'), 0],
    [inSubtest('int fd = drm_open_driver(0); close(fd);', 'int drm_open_driver(int);'), 0],
  ])('%s', (source, count) => expect(only('unpaired-close', source)).toHaveLength(count));
});

describe('missing-newline', () => {
  it.each([
    ['igt_require_f(a, "x" "y %d", 1);', '"x" "y %d\\n", 1'],
    ['igt_skip("x %" PRIu64, n);', '"x %" PRIu64 "\\n", n'],
  ])('mends %s', (body, mended) => expect(fix(treeOf(inSubtest(body)), 'a.c', 'Add "')).toContain(mended));

  it('is silent where the text may end in one', () => {
    const body =
      'igt_assert_f(a, "x\\n"); igt_assert_f(a, "%s", b); igt_assert_f(a, text); igt_skip(END); igt_info("x");';
    expect(found(inSubtest(body, '#define END "x\\n"'))).toEqual([]);
  });
});
