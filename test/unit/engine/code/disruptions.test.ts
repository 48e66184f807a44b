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

  describe('behind a flag', () => {
    // Each `probe()` puts one bit of the flags in doubt.
    const before = `#define SLEEP (1 << 4)
      #define FAST 1
      enum { SLOW = 2 };
      struct output { int count, flags; };
      static void step(struct output *o) { struct pollfd p = { probe(), POLLIN }; if (probe()) o->flags |= SLOW; if (o->count && (o->flags & SLEEP)) igt_system_suspend_autoresume(0, 0); }
      static void run(int count, /* (a, b) */ int flags) { struct output o = {}; o.count = count; o.flags = flags; step(&o); }`;
    const table = `struct output rows[] = { { 1, FAST }, { 1, FAST | SLEEP } }; int i;
      igt_fixture() if (probe()) for (i = 0; i < sizeof(rows) / sizeof(rows[0]); i++) rows[i].flags &= ~FAST;
      for (i = 0; i < 2; i++) igt_subtest(rows[i].flags & SLEEP ? "asleep" : "awake") run(rows[i].count, rows[i].flags);`;

    it('counts only for the subtests that get the flag', () => {
      const body = `${table} igt_subtest("plain") run(16, FAST | SLOW); igt_subtest("direct") igt_system_suspend_autoresume(0, 0);`;
      expect(of(main(body, before), ['awake', 'asleep', 'plain', 'direct'])).toEqual(['', 'suspend', '', 'suspend']);
    });

    it.each([
      'run(1, 16);',
      'run(1, ~0);',
      'run(1, probe());',
      'run(1, probe() ? SLEEP : 0);',
      '{ int mode = SLEEP; run(1, mode); }',
      '{ int mode; read_mode(&mode); run(1, mode); }',
      'for (int mode = 0; mode < 99; mode++) run(1, mode);',
      'for (i = 0; i < 2; i++) run(1, rows[i].flags);',
      '{ struct output o = { 1, 16 }; step(&o); }',
      'step(&(struct output){ 1, SLEEP });',
      '{ struct output o = { .count = 1, .flags = SLEEP }; step(&o); }',
      'step(&rows[1]);',
      'step(rows + 1);',
      '{ void (*go)(int, int) = run; go(1, SLEEP); }',
      '{ int modes[] = { 0, SLEEP }; run(1, modes[1]); }',
      'run(1, device_info()->mode);',
    ])('counts for a subtest that does %s', (code) => {
      expect(of(main(`${table} igt_subtest("other") ${code}`, before), ['other'])).toEqual(['suspend']);
    });

    describe('that the listing puts into a struct', () => {
      const listing = (
        between = '',
      ) => `static struct output o; static const int modes[] = { FAST, FAST | SLEEP, SLOW };
        for (int i = 0; i < 3; i++) { o.flags = modes[i]; ${between}
          igt_subtest_f("mode-%d", i) { register_handler(&o); step(&o); } }`;
      const names = ['mode-0', 'mode-1', 'mode-2'];

      it('counts only where the struct has it', () => {
        expect(of(main(listing(), before), names)).toEqual(['', 'suspend', '']);
      });

      it.each([
        'igt_fixture() step(&o);',
        'static int kept; igt_fixture() { kept |= o.flags; o.flags = kept; }',
        'if (probe()) o.flags = SLEEP;',
      ])('counts for all after %s', (code) => {
        expect(of(main(listing(code), before), names)).toEqual(['suspend', 'suspend', 'suspend']);
      });
    });

    it('takes the items of an initializer only for the members of its type', () => {
      const types = `${before} typedef struct { int x, y; } point_t; typedef struct { point_t at; struct output o; } placed_t;`;
      const body = `igt_subtest("point") { point_t p[] = { { probe(), 16 } }; run(probe(), FAST); }
        igt_subtest("placed") { placed_t p = { 0, 0, 1, 16 }; register_handler(&p); run(probe(), FAST); step(&p.o); }`;
      expect(of(main(body, types), ['point', 'placed'])).toEqual(['', 'suspend']);
    });

    it('counts for all if a fixture may set it', () => {
      const body = table.replace('&= ~FAST', '|= SLEEP');
      expect(of(main(body, before), ['awake'])).toEqual(['suspend']);
    });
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
