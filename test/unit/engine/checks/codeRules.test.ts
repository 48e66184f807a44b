import { describe, expect, it } from 'vitest';
import { fixAll } from '../../../../server/src/engine/workspace/fixAll';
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
  marks(treeOf(source, others), 'a.c').filter((mark) => !/^(?:missing-describe|no-subtests|plain-assert)/.test(mark));
const only = (code, source, others) =>
  marks(treeOf(source, others), 'a.c')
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
    ['igt_subtest_with_dynamic("s") { igt_describe("x"); igt_dynamic("d") {} }', 'igt_describe("x")'],
    ['igt_subtest("s") { if (rand()) return; }', 'return'],
    ['igt_subtest_with_dynamic("s") igt_dynamic("d") if (rand()) return;', 'return'],
    ['igt_fixture() { if (rand()) igt_skip("no\\n"); return; }', 'return'],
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

  it.each([
    ['igt_subtest_with_dynamic("s") rand(); igt_dynamic("d") {}', 'error'],
    ['igt_subtest("s") rand(); igt_fork(c, 2) {}', 'error'],
    ['igt_skip("no\\n");', 'error'],
    ['int fd = -1; igt_fixture() fd = 3; igt_assert_lte(0, fd);', 'error'],
    ['label(2);', 'error'],
    ['int n = 0; igt_fixture() n = 2; igt_fork(c, n) {}', 'warning'],
    ['igt_require(rand());', 'warning'],
    ['igt_subtest("s") igt_dynamic("d") {}', 'warning'],
  ])('is an error only if listing certainly aborts: %s', (body, severity) =>
    expect(findings(treeOf(main(body)), 'a.c').find(({ code }) => code === 'misplaced-call').severity).toBe(severity),
  );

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
    main('igt_subtest("s") rand(); if (rand()) return; igt_subtest("t") { igt_skip("no\\n"); return; }'),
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
    expect(marks(project, 'a.c')).toContain('misplaced-call slow_open()');
    expect(project.setText(at('lib/igt.c'), 'int slow_open(void) { return 0; }').files).toContain(at('a.c'));
    expect(marks(project, 'a.c')).not.toContain('misplaced-call slow_open()');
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
    [main('igt_subtest("a") { }; igt_subtest("b") igt_fork(c, 1) { }'), []],
    [inSubtest('igt_fork(c, 1); run();'), ['igt_fork(c, 1)']],
    [main('igt_subtest_group(); { igt_subtest("a") {} }'), ['igt_subtest_group()']],
  ])('%s', (source, places) => expect(only('empty-block', source)).toEqual(places));

  const EACH = 'static void each(void) { igt_dynamic("d") {} }';
  const HELPER = {
    'helper.h': 'void each_pipe(void); void one_pipe(void);',
    'helper.c':
      'static void pipes(void) { igt_dynamic("d") {} } void each_pipe(void) { pipes(); } void one_pipe(void) {}',
  };
  it.each([
    ['igt_assert(rand());', '', 1],
    ['{ need_card(); own(); }', `${EACH} static void own(void) { count(); }`, 1],
    ['one_pipe();', '#include "helper.h"', 1],
    ['each_pipe();', '#include "helper.h"', 0],
    ['own();', `${EACH} static void own(void) { if (rand()) each(); }`, 0],
    ['run(0);', `${EACH} void (*all[])(void) = { each }; static void run(int i) { all[i](); }`, 0],
    ['t->run();', '', 0],
    ['if (rand()) rand(); else igt_dynamic("d") {}', '', 0],
    ['{\n#ifdef OTHER\nigt_dynamic("d") {}\n#endif\nrand(); }', '', 0],
    ['igt_skip("not yet\\n");', '', 0],
    ['{ }', '', 0],
  ])('a subtest with the dynamic subtests of %s', (body, before, count) =>
    expect(only('empty-block', main(`igt_subtest_with_dynamic("s") ${body}`, before), HELPER)).toHaveLength(count),
  );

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
    'igt_assert(!"never"); igt_assert(ok && "why"); igt_assert(a ? "x" : NULL); igt_assert_f(ok, "why\\n");',
    `${MAP} igt_assert(p); igt_assert(p != (void *)-1);`,
    `${MAP} igt_assert(p && (long)p != -1);`,
    'igt_assert((p = mmap(0, 1)) != MAP_FAILED); igt_assert(p);',
    'extern int hook __attribute__((weak)); igt_require(&hook);',
    'igt_assert(&a == b); igt_assert(a & b); igt_assert(f(&a)); igt_assert(&p[0]); igt_skip_on(&a);',
    `${MAP} igt_assert(p && p != MAP_FAILED);`,
    `${MAP} if (p == MAP_FAILED) p = NULL; igt_assert(p);`,
    `${MAP} p = other(p); igt_assert(p);`,
    'void *p = malloc(1); if (x) p = mmap(0, 1); igt_assert(p);',
    'void *p = NULL; if (x) p = mmap(0, 1); igt_assert(p);',
    `${MAP} igt_assert(*p); igt_assert(p[0]); igt_assert(q->p); igt_assert(mmap(0, 1) == MAP_FAILED);`,
  ])('is silent on %s', (body) => expect(found(inSubtest(body))).toEqual([]));

  it.each([
    ['igt_assert("never");', 'igt_assert("never")'],
    ['igt_require_f("%d\\n", n);', 'igt_require_f("%d\\n", n)'],
    ['igt_assert(ok || "why");', 'igt_assert(ok || "why")'],
    ['p = mmap(0, 1, 0, 0, -1, 0); igt_assert(p); p = mmap(0, 2); igt_assert(p != MAP_FAILED);', 'igt_assert(p)'],
  ])('finds %s', (body, call) => expect(only('useless-check', inSubtest(body))).toEqual([call]));

  it('makes a string fail, and accepts a weak symbol of a header', () => {
    expect(fix(treeOf(inSubtest('igt_assert("never");')), 'a.c', 'Put')).toContain('igt_assert(!"never");');
    const header = { 'hook.h': 'extern int hook __attribute__((weak));' };
    expect(found(inSubtest('igt_require(&hook);', '#include "hook.h"'), header)).toEqual([]);
  });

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
    [inSubtest('int xe = drm_open_driver(DRIVER_XE), fd = drm_reopen_driver(xe); close(fd);'), 1],
    [inSubtest('int i = drm_open_driver(DRIVER_INTEL), fd = drm_reopen_driver(i); close(fd); close(i);'), 0],
    [inSubtest('f(drm_open_driver(DRIVER_XE));', 'void f(int fd) { fd = drm_reopen_driver(fd); close(fd); }'), 1],
    [inSubtest('f(drm_open_driver(DRIVER_VGEM));', 'void f(int fd) { fd = drm_reopen_driver(fd); close(fd); }'), 0],
    [inSubtest('int fd = drm_open_driver(DRIVER_ANY & ~DRIVER_XE); close(fd);'), 0],
    [inSubtest('int fd = drm_open_driver(DRIVER_XE); xe_device_put(fd); close(fd);'), 0],
    [inSubtest('int fd = drm_open_driver(DRIVER_XE); xe_device_put(other); close(fd);'), 1],
    [inSubtest('int fd = drm_open_driver(DRIVER_XE); end(fd); close(fd);', 'void end(int f) { xe_device_put(f); }'), 0],
    [inSubtest('int fd[2]; fd[0] = drm_open_driver(DRIVER_XE); pipe(fd); close(fd[0]);'), 0],
    [inSubtest('d.fd = drm_open_driver(DRIVER_XE); drm_close_driver(d.fd); fill(&d); close(d.fd);'), 0],
    [
      inSubtest('fd = drm_open_driver(DRIVER_XE); signal(2, end);', 'static int fd;\nvoid end(int s) { close(fd); }'),
      0,
    ],
    [main('d.fd = -1; igt_fixture() { d.fd = drm_open_driver_master(DRIVER_XE); } igt_fixture() close(d.fd);'), 1],
    [inSubtest('fd = drm_open_driver(DRIVER_XE);', 'static int fd;\nvoid end(void) { close(fd); }'), 1],
    [inSubtest('fd = drm_open_driver(DRIVER_XE);', 'static int fd;\nvoid end(int fd) { close(fd); }'), 0],
    [inSubtest('int fd = drm_open_driver(DRIVER_XE); fd = open("a", 0); close(fd);'), 0],
    [inSubtest('int fd = drm_open_driver(DRIVER_XE); d->close(fd); close(d.fd);'), 0],
    [inSubtest('int fd = drm_open_driver(DRIVER_XE); close(fd);', 'int drm_open_driver(int);'), 0],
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

describe('old-spelling', () => {
  const header = (blocks, mains, head) => ({
    'lib/igt.h': `#define igt_fixture${blocks} for (;;)\n#define igt_subtest_group${blocks} for (;;)
      #define igt_main_args(a, b) ${head} void real(void)\n#define igt_main${mains} igt_main_args(0, 0)\n`,
  });
  const [OLD, BETWEEN, NEW] = [
    header('', '', 'static'),
    header('()', '()', 'static'),
    header('()', '()', 'main(); static'),
  ];
  const test = (head, blocks) => `#include "igt.h"\n#define SETUP igt_fixture${blocks} {}
    ${head}\n{\n\tSETUP; SETUP;\n\tigt_subtest_group${blocks} { igt_fixture${blocks} (void)rand(); igt_subtest("a") {} }\n}\n`;

  it.each([
    [test('igt_main', ''), NEW, test('int igt_main()', '()').replace('() (void)', ' (void)')],
    [test('igt_main()', '()'), NEW, test('int igt_main()', '()')],
    [test('int igt_main(void)', '()'), NEW, test('int igt_main()', '()')],
    [test('igt_main_args(1, 2)', '()'), NEW, test('int igt_main_args(1, 2)', '()')],
    [test('int igt_main()', '()'), BETWEEN, test('igt_main()', '()')],
    [test('int igt_main()', '()'), OLD, test('igt_main', '')],
    [test('int igt_main_args(1, 2)', ''), OLD, test('igt_main_args(1, 2)', '')],
  ])('Fix all respells %s', (source, library, mended) => {
    expect(fixAll(treeOf(source, library), at('a.c'), {}, 'error').text).toBe(mended);
    expect(only('old-spelling', mended, library)).toEqual([]);
  });

  it('is silent where the tree does not say, and in code that is switched off', () => {
    expect(only('old-spelling', test('igt_main', ''))).toEqual([]);
    expect(only('old-spelling', main('\n#if 0\nigt_fixture {}\n#endif\n/* igt_fixture {} */'), NEW)).toEqual([]);
  });
});

it.each([
  [main(''), 1],
  [main('int n = 0; igt_fixture() n = 2; for (int i = 0; i < n; i++) igt_subtest_f("a-%d", i) {}'), 1],
  [main('for (int i = 0; i < rand(); i++) igt_subtest_f("a-%d", i) {}'), 0],
  [main('\n#ifdef HAVE_X\nigt_subtest("a") {}\n#endif\n'), 0],
  [main('helper_to_come();'), 0],
  [main('exit(79);'), 0],
  ['int igt_simple_main() { }', 0],
])('no-subtests in %s', (source, count) => expect(only('no-subtests', source)).toHaveLength(count));

describe('names in code', () => {
  it.each([
    ['igt_subtest("a b") {}', 'error', '"a-b"'],
    ['igt_subtest_f("a.%d\\n", rand()) {}', 'warning', '"a-%d"'],
    ['igt_subtest_with_dynamic("a") igt_dynamic("pipe A") {}', 'warning', '"pipe-A"'],
    ['igt_subtest_with_dynamic("a") igt_dynamic_f("%.2s: %02d", s, n) {}', 'warning', '"%.2s-%02d"'],
    ['igt_subtest_with_dynamic("a") igt_dynamic("pipe-%s") {}', 'warning', '"pipe--s"'],
  ])('bad-name in %s', (body, severity, mended) => {
    const project = treeOf(main(body));
    expect(findings(project, 'a.c').filter(({ code }) => code === 'bad-name')).toMatchObject([{ severity }]);
    expect(fix(project, 'a.c', 'Change')).toContain(mended);
  });

  it('takes any conversion for valid', () =>
    expect(found(main('igt_subtest_with_dynamic("a") igt_dynamic_f("%.*s-%#lx-%" PRIu64, 1, s, a, b) {}'))).toEqual(
      [],
    ));

  it.each([
    ['igt_subtest("dim_slowly") {}', 1],
    ['for (int i = 0; i < 3; i++) igt_subtest_f("Dim-%d", i) {}', 1],
    ['igt_subtest("dim-S4") {} igt_subtest("D3hot-NV12-pipe-B") {} igt_subtest_f("dim-%s", "R_G") {}', 0],
    ['igt_kunit("drm_mm_test", NULL, NULL);', 0],
  ])('name-style in %s', (body, count) => expect(only('name-style', main(body))).toHaveLength(count));
});

describe('needs-other-subtest', () => {
  const two = (first, second, before = 'static int n;', start = '') =>
    main(`${start} igt_subtest("a") { ${first} } igt_subtest("b") { ${second} }`, before);
  const DATA = 'struct data { int fd, n; }; static void set(struct data *d) { d->n = 1; }';

  it.each([
    two('n = 1;', 'igt_require(n);'),
    two('n = 1;', 'igt_require(n); n++;', 'static int n;', 'igt_fixture() n = 0;'),
    two('n++;', 'igt_skip_on(!n || rand());'),
    two('get(&n);', 'igt_assert_lt(0, n);'),
    two('fd = open("a", 0);', 'igt_assert_fd(fd);', '', 'int other, fd = -1;'),
    two('p = malloc(1);', 'igt_assert(rand() && p != NULL);', 'static char *p = NULL;'),
    two('set();', 'use();', 'static int n; static void set(void) { n = 1; } static void use(void) { igt_require(n); }'),
    two('set(&data);', 'igt_require(data.n);', DATA, 'struct data data = {}; igt_fixture() data.fd = 3;'),
  ])('finds it in %s', (source) => expect(only('needs-other-subtest', source)).toHaveLength(1));

  it.each([
    two('n = 1;', 'igt_require(!n); igt_assert_eq(n, 0); igt_require(n || rand());'),
    two('n = 1;', 'n = rand(); igt_require(n);'),
    two('n = 1;', 'if (rand()) igt_require(n); else igt_assert(n);'),
    two('n = 1;', 'int n = rand(); igt_require(n);'),
    two('n = 1;', 'igt_require(n);', 'static int n = 2;'),
    two('n = 1;', 'igt_require(n);', 'int n;'),
    two('n = 1;', 'igt_require(n);', 'static int n;', 'igt_fixture() n = rand();'),
    two('n = 1;', 'igt_require(n);', 'static int n; static int *options[] = { &n };'),
    two('n = 1;', 'igt_require(n);', 'static int n;', '\n#ifdef OTHER\nn = 1;\n#endif\n'),
    two('n = 1;', 'igt_require(n);', 'static int n;', 'igt_fixture() need_open(n);'),
    two('n = 1;', 'igt_require(n);', 'static int n; static int option(void) { n = 1; } void *handler = option;'),
    two('set();', 'set(); igt_require(n);', 'static int n; static void set(void) { n = 1; }'),
    two('set();', 'igt_require(n);', 'static int n; static void set(void) { n = 1; }', 'signal(2, set);'),
    two('set(&data);', 'igt_require(data.n);', DATA, 'struct data data = {}; igt_fixture() read(0, &data, 8);'),
    two('set(&data);', 'igt_require(data.n);', DATA, 'struct data data = { .n = 1 };'),
    two('', 'igt_require(n); n++;'),
    two('n = 1;', 'igt_require(n++ >= 0 && n);'),
  ])('is silent on %s', (source) => expect(only('needs-other-subtest', source)).toEqual([]));
});

describe('plain-assert', () => {
  const TYPES = `typedef struct { uint64_t size; unsigned flags, bit : 1; struct inner *inner; } data_t;
    struct inner { long times[2]; }; enum { IDLE }; \n#define MOST (1 << 4)\n#define ODD 1 | 2\n`;
  const check = (condition) =>
    `#include "igt.h"\n${TYPES}void f(data_t *d, int n, char *p, double r) { uint32_t a, *q, b; size_t s; igt_assert(${condition}); }`;

  it.each([
    ['n == -EINVAL', 'eq(n, -EINVAL)'],
    ['(count() >= IDLE)', 'lte(IDLE, count())'],
    ['b != n', 'neq_u32(b, n)'],
    ['*q < MOST + p[1]', 'lt_u32(*q, MOST + p[1])'],
    ['(d->flags & 4) == 0', 'eq_u32((d->flags & 4), 0)'],
    ['d->size > n', 'lt_u64(n, d->size)'],
    ['d->inner->times[1] <= a', 'lte_s64(d->inner->times[1], a)'],
    ['read(0, p, 1) != -1', 'neq_u64(read(0, p, 1), -1)'],
    ['(int)r == 0x80000000', 'eq_u32((int)r, 0x80000000)'],
    ['s == sizeof(*d)', 'eq_u64(s, sizeof(*d))'],
  ])('mends %s', (condition, mended) =>
    expect(fix(treeOf(check(condition)), 'a.c', 'Change')).toContain(`igt_assert_${mended};`),
  );

  it.each([
    ...['p == 0', 'q != NULL', 'r > 0', 'n < 1.5', 'unknown() == 1', 'd->bit > n', 's == -1', 'n == ODD'],
    ...['n == 1 && a', 'n & 1 == 1', 'n == a ? 1 : 0', 'n < a < b', 'n == (int)r || a', '(char *)p != 0'],
  ])('is silent on %s', (condition) => expect(only('plain-assert', check(condition))).toEqual([]));

  it('names no macro that the tree lacks', () =>
    expect(only('plain-assert', check('a < b'), { 'lib/igt.h': '#define igt_assert_eq(a, b)\n' })).toEqual([]));
});
