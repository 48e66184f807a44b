import { describe, expect, it } from 'vitest';
import { main, open, TEST } from './support';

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
