import { describe, expect, it } from 'vitest';
import { main, open, TEST } from './support';

function hazardsOf(source) {
  const { reader, textAt } = open(source);
  return reader.read(TEST).hazards.map(({ code, span, message }) => {
    expect(message).toContain(textAt(span));
    return `${code} ${textAt(span)}`;
  });
}

const inSubtest = (body, before) => main(`igt_subtest("s") { ${body} }`, before);

describe('misplaced-call', () => {
  it.each([
    ['igt_require(rand());', 'igt_require(rand())'],
    ['int fd = -1; igt_assert_lt(0, fd);', 'igt_assert_lt(0, fd)'],
    ['igt_skip("no");', 'igt_skip("no")'],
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
  ])('%s', (body, call) => expect(hazardsOf(main(body))).toEqual([`misplaced-call ${call}`]));

  it.each([
    ['igt_require(rand());', true],
    ['igt_assert(rand());', true],
    ['igt_subtest("s") igt_fork(c, 1) { igt_require(c); }', true],
    ['igt_assert(0);', false],
    ['igt_subtest("s") igt_fork(c, 1) { igt_skip("no"); }', false],
  ])('says whether the abort in %s hangs on a check', (body, conditional) => {
    const [{ message }] = open(main(body)).reader.read(TEST).hazards;
    expect(message.includes('When its check')).toBe(conditional);
  });

  it('finds a block in a simple main, or behind a helper', () => {
    expect(hazardsOf('igt_simple_main { igt_fixture() {} }')).toEqual(['misplaced-call igt_fixture()']);
    expect(hazardsOf(inSubtest('each();', 'void each(void) { igt_dynamic("d") {} }'))).toEqual([
      'misplaced-call each()',
    ]);
  });

  it.each([
    main('igt_assert(1 < 2); if (rand()) igt_require(0);'),
    main('igt_fixture() igt_require(rand()); igt_subtest_with_dynamic("s") igt_dynamic("d") igt_fork(c, 1) {}'),
    main('EACH("s") { igt_dynamic("d") {} }', '#define EACH(n) igt_subtest_with_dynamic(n)'),
    inSubtest('each(0);', 'void each(int d) { if (d) igt_dynamic("d") {} }'),
    main('igt_subtest("s") {\n\tigt_subtest("t") {}'),
  ])('is silent on %s', (source) => expect(hazardsOf(source)).toEqual([]));
});

describe('cork-left-plugged', () => {
  it.each([
    'IGT_CORK_FENCE(c); igt_cork_plug(&c, fd);',
    'struct igt_cork c; igt_cork_plug(&c, fd); igt_cork_unplug(&c); igt_cork_plug(&c, fd);',
  ])('%s', (body) => expect(hazardsOf(inSubtest(body))).toEqual(['cork-left-plugged igt_cork_plug(&c, fd)']));

  it.each([
    'IGT_CORK_FENCE(c); igt_cork_plug(&c, fd); if (x) igt_cork_unplug(&c);',
    'IGT_CORK_FENCE(c); keep(&c); igt_cork_plug(&c, fd);',
    'IGT_CORK_FENCE(c); for (;;) { igt_cork_unplug(&c); igt_cork_plug(&c, fd); }',
    'igt_cork_plug(&global, fd);',
  ])('is silent on %s', (body) => expect(hazardsOf(inSubtest(body))).toEqual([]));

  it('is silent where a macro may unplug it, but not for a comment in a macro', () => {
    const under = (macro) => hazardsOf(inSubtest('IGT_CORK_FENCE(c); igt_cork_plug(&c, fd);', `${macro}\n`));
    expect(under('#define DONE \\\n\tigt_cork_unplug(&c)')).toEqual([]);
    expect(under('#define DONE 1 /* no cork */')).toEqual(['cork-left-plugged igt_cork_plug(&c, fd)']);
  });
});

it('finds empty sysfs writes', () => {
  const body =
    'igt_sysfs_write(d, f(1, 0), "", strlen("")); igt_sysfs_write(d, "a", "", 1); /* igt_sysfs_write(d, a, b, 0) */';
  expect(hazardsOf(inSubtest(body))).toEqual(['empty-sysfs-write igt_sysfs_write(d, f(1, 0), "", strlen(""))']);
});

describe('disruptions', () => {
  const of = (source, names, others) => {
    const { reader } = open(source, others);
    return names.map((name) => reader.disruptions(TEST, name).join());
  };

  it('goes by the arguments that a subtest passes, not by its name', () => {
    const before = `struct options { int sleep, count; };
      static void count(struct options *o) { o->count++; }
      static void run(struct options *o) { count(o); for (int i = 0; i < 9999; i++) if (o->sleep) igt_system_suspend_autoresume(0, 0); }`;
    const body = 'for (int i = 0; i < 2; i++) igt_subtest_f("suspend-%d", i) { struct options o = { i }; run(&o); }';
    expect(of(main(body, before), ['suspend-0', 'suspend-1', ''])).toEqual(['', 'suspend', 'suspend']);
  });

  it('follows function pointers, the library and sysfs names', () => {
    const before = `#include "a.h"
      static void pull(void) { igt_sysfs_set(0, "device/remove", "1"); }
      static void idle(void) {}
      static const struct test { const char *name; void (*run)(void); } tests[] = { { "a", pull }, { "unbind", idle }, {} };
      static void go(const struct test *t) { t->run(); }`;
    const body =
      'for (const struct test *t = tests; t->name; t++) igt_subtest(t->name) go(t); igt_subtest("c") detach();';
    const others = { 'lib/a.h': 'void detach(void);', 'lib/a.c': 'void detach(void)\n{ put("%s/driver/unbind"); }' };
    expect(of(main(body, before), ['a', 'unbind', 'c'], others)).toEqual(['unplug', '', 'unbind']);
  });

  it('counts fixtures, module tests and simple mains', () => {
    expect(of(main('igt_subtest("a") {} igt_fixture() igt_kmod_unload("m");'), ['a'])).toEqual(['unload']);
    expect(of(main('igt_kunit("m_test", 0, 0);'), ['m'])).toEqual(['unload']);
    expect(of('igt_simple_main { igt_kmod_unbind("m", 0); }', [''])).toEqual(['unbind']);
  });

  it('says yes where a fixture decides, or the code is broken', () => {
    expect(
      of(main('int on = 0; igt_fixture() on = probe(); igt_subtest("a") if (on) igt_kmod_unload("m");'), ['a']),
    ).toEqual(['unload']);
    expect(of(main('igt_subtest("a") { x = ; igt_kmod_unload("m"); }'), ['a'])).toEqual(['unload']);
  });
});
