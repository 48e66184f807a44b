import { describe, expect, it } from 'vitest';
import { listed, main, open, read, TEST } from './support';

describe('names', () => {
  it.each([
    ['literals', 'igt_subtest("a") {} igt_subtest_with_dynamic("b" "-c") run();', 'a b-c'],
    [
      'skipped bodies',
      'int n = 1; igt_fixture() { n = 2; } igt_subtest("a") n = 3; igt_subtest_f("n%d", n) {}',
      'a n1',
    ],
    ['an unknown loop macro in a body', 'igt_subtest("a") each(x) { f(); } igt_subtest("b") {}', 'a b'],
    ['else after a subtest', 'if (0) igt_subtest("a") f(); else igt_subtest("b") f();', 'b'],
    [
      'loops',
      'int i = 0; do igt_subtest_f("d%d", i) {} while (++i < 2); while (i--) igt_subtest_f("w%d", i) {}',
      'd0 d1 w1 w0',
    ],
    [
      'continue in a group',
      'for (int i = 0; i < 1; i++) { igt_subtest_group() { continue; } igt_subtest("a") {} }',
      'a',
    ],
    [
      'switch',
      'for (int i = 0; i < 5; i++) switch (i) { case 0: igt_subtest("z") {} case 1 ... 2: igt_subtest_f("c%d", i) {} break; default: continue; }',
      'z c0 c1 c2',
    ],
    [
      'goto',
      'int i = 0; again: igt_subtest_f("g%d", i) {} if (++i < 2) goto again; goto end; igt_subtest("no") {} end:;',
      'g0 g1',
    ],
    [
      'widths',
      'uint8_t b = 255; b++; igt_subtest_f("%d_%u_%llx_%d", b, -1, 1ull << 40, -1 < 0u) {}',
      '0_4294967295_10000000000_0',
    ],
    ['bit-fields', 'struct { unsigned a : 2; int b : 3; } s = { 7, 7 }; igt_subtest_f("%d%d", s.a, s.b) {}', '3-1'],
    ['formats', 'igt_subtest_f("%03d-%#x-%.2s-%c-%0*d-%.0f", 7, 255, "abc", 65, 3, 5, 2.5) {}', '007-0xff-ab-A-005-2'],
    ['sizeof', 'struct { char c; long l; } s[3]; igt_subtest_f("%zu-%zu", sizeof(s), sizeof s[0].l) {}', '48-8'],
    ['arrays of system types', 'struct { pthread_t t; } s[3]; igt_subtest_f("%zu", ARRAY_SIZE(s)) {}', '3'],
    [
      'designators',
      'int t[] = { [2] = 5, 6, [5 ... 6] = 7 }; igt_subtest_f("%d%d%d-%zu", t[0], t[3], t[6], ARRAY_SIZE(t)) {}',
      '067-7',
    ],
    [
      'braces left out',
      'struct { char *n; int v[2]; } t[] = { "a", 1, 2, "b", 3 }; igt_subtest_f("%s%d%d", t[1].n, t[1].v[0], t[1].v[1]) {}',
      'b30',
    ],
    [
      'anonymous members',
      'struct { union { int a; }; struct { int b; } in; } s = { .a = 1, .in.b = 2 }; igt_subtest_f("%d%d", s.a, s.in.b) {}',
      '12',
    ],
    [
      'typeof',
      'struct { const char *n; } t[] = { { "a" }, {} }; for (typeof(*t) *p = t; p->n; p++) igt_subtest(p->n) {}',
      'a',
    ],
    ['compound literals', 'for (const int *p = (const int[]){ 4, 8, 0 }; *p; p++) igt_subtest_f("%d", *p) {}', '4 8'],
    [
      'what looks like a cast',
      'int a = 6, t[] = { 3 }; igt_subtest_f("%d-%d-%d", (a) - 1, (t[0]) * a, (uint8_t)-1) {}',
      '5-18-255',
    ],
    ['statement expressions', 'igt_subtest_f("%d", ({ int x = 2; x * x; }) ?: 9) {}', '4'],
    [
      'buffers',
      'char n[16]; int at = sprintf(n, "a%d", 1); snprintf(n + at, 3, "-xyz"); strcat(n, "_"); n[0] = toupper(n[0]); igt_subtest(n) {}',
      'A1-x_',
    ],
    [
      'the heap',
      'char *n; int *p = calloc(2, sizeof(*p)); p[1] = 4; asprintf(&n, "h%d%d", p[0], p[1]); igt_subtest(n) {} free(n);',
      'h04',
    ],
    [
      'memset and memcpy',
      'struct { int a; } x = { 3 }, y; memcpy(&y, &x, sizeof(x)); memset(&x, 0, sizeof(x)); igt_subtest_f("%d%d", x.a, y.a) {}',
      '03',
    ],
    ['the type of both arms', 'igt_subtest_f("%d", (1 ? -1 : strlen("")) > 0) {}', '1'],
    ['errno', 'igt_subtest(-EINVAL == -ETIME ? "same" : "other") {}', 'other'],
    ['a system struct that is zero', 'struct sysinfo s = { 0 }; if (!s.procs) igt_subtest("a") {}', 'a'],
    ['raw strings', 'igt_subtest("a") { emit(R"(\n#if X\n{ "\n)"); } igt_subtest("b") {}', 'a b'],
    ['an early exit', 'igt_subtest("a") {} igt_exit(); igt_subtest("b") {}', 'a'],
    [
      'module tests',
      'igt_kunit("m_test", NULL, NULL); igt_kunit("n_kunit", 0, 0); igt_kunit("o", "s", 0); igt_kselftests("p", 0, 0, 0);',
      'm n s all-tests',
    ],
  ])('%s', (_, body, names) => expect(listed(main(body))).toBe(names));

  it.each([
    ['enums', 'enum e { A = 2, B, C = B << 1 };', 'enum e v = A; igt_subtest_f("%d%d%d", B, C, v - 3 > 0) {}', '361'],
    [
      'function pointers',
      'static void f(int n) { igt_subtest_f("f%d", n) {} }\nstatic void (*t[])(int) = { f };',
      '(*t[0])(1); t[0](2);',
      'f1 f2',
    ],
    [
      'static variables',
      'static int next(void) { static int n = 5; return n++; }',
      'next(); igt_subtest_f("%d", next()) {}',
      '6',
    ],
    [
      'structs by value',
      'typedef struct { int a; } s_t;\nstatic s_t up(s_t s) { s.a++; return s; }',
      's_t s = { 1 }; igt_subtest_f("%d%d", up(s).a, s.a) {}',
      '21',
    ],
    [
      'variadic helpers',
      'static void add(const char *f, ...) { char n[9]; va_list l; va_start(l, f); vsnprintf(n, 9, f, l); igt_subtest(n) {} }',
      'add("v%d", 3);',
      'v3',
    ],
    [
      '# and ##',
      '#define S(x) #x\n#define X(x) S(x)\n#define N 4\n#define T(a, b...) igt_subtest_f(#a "-" X(a##N) X(N), ##b) {}',
      'T(t)',
      't-tN4',
    ],
    [
      'macros with open braces',
      '#define BEGIN for (int i = 0; i < 2; i++) {\n#define END }',
      'BEGIN igt_subtest_f("%d", i) {} END',
      '0 1',
    ],
    ['redefinition', '#define N "a"', 'igt_subtest(N) {}\n#undef N\n#define N "b"\nigt_subtest(N) {}', 'a b'],
    [
      'conditionals',
      '#define V 2\n#if V > 2\n#define N "a"\n#elif defined(V) && !defined(__cplusplus)\n#define N "b"\n#else\n#define N "c"\n#endif',
      'igt_subtest(N) {}',
      'b',
    ],
    ['fallback definitions', '#ifndef N\n#define N "a"\n#endif', 'igt_subtest(N) {}', 'a'],
    [
      'list macros',
      '#define ALL(X) X(a) X(b)\n#define E(n) k_##n,\n#define S(n) #n,\nenum { ALL(E) COUNT };\nconst char *t[] = { ALL(S) };',
      'igt_subtest(t[k_b]) {}',
      'b',
    ],
    [
      'generated functions',
      '#define F(n) static void add_##n(void) { igt_subtest(#n) {} }\nF(a)\nF(b)',
      'add_b();',
      'b',
    ],
    ['a build option that changes no name', '', 'int n = 0;\n#ifdef HAVE_X\nn = 1;\n#endif\nigt_subtest("a") {}', 'a'],
  ])('%s', (_, before, body, names) => expect(listed(main(body, before))).toBe(names));

  it('reads the older spelling, a simple main and a plain main', () => {
    expect(listed('igt_main {\n igt_fixture { f(); }\n igt_subtest_group igt_subtest("a") {}\n}')).toBe('a');
    expect(listed('igt_main_args("", NULL, "", f, NULL)\n{ igt_subtest("a") {} }')).toBe('a');
    expect(listed('int main(int c, char **v) { igt_subtest_init(c, v); igt_subtest("a") {} igt_exit(); }')).toBe('a');
    expect(read('igt_simple_main { f(); }')).toMatchObject({ complete: true, subtests: [{ name: '' }] });
    expect(read('void f(void) {}').hasMain).toBe(false);
  });

  it('follows headers, the library and helper files', () => {
    const others = {
      'lib/igt.h': '#if defined(__cplusplus)\nextern "C" {\n#endif\n#include "gpu/units.h"\ntypedef uint64_t __u64;',
      'lib/gpu/units.h': '#include "igt.h"\nextern const char *const units[];\nconst char *unit_name(uint64_t n);',
      'lib/gpu/other.c':
        'const char *const units[] = { "rcs", "bcs" };\nconst char *unit_name(uint64_t n)\n{ return units[n]; }',
      'tests/helper.h': 'void add(void);',
      'tests/helper.c': 'void add(void)\n{ igt_subtest("helped") {} }',
    };
    const source = main(
      'igt_subtest(units[0]) {} igt_subtest(unit_name(1)) {} add();',
      '#include "igt.h"\n#include "helper.h"',
    );
    expect(listed(source, others)).toBe('rcs bcs helped');
    const { reader, textAt } = open(source, others);
    const { subtests, dependencies } = reader.read(TEST);
    expect([subtests[2].call.span, subtests[2].call.anchor].map(textAt)).toEqual(['igt_subtest("helped")', 'add()']);
    expect([...dependencies].sort()).toEqual(
      Object.keys(others)
        .map((path) => `/tree/${path}`)
        .sort(),
    );
  });

  it("takes the tree's own igt_kunit, and its early returns as not taken", () => {
    const others = {
      'lib/k.h': 'void igt_kunit(const char *m, const char *s, const char *o);',
      'lib/k.c':
        'void igt_kunit(const char *m, const char *s, const char *o)\n{ if (kmod_new()) return; igt_subtest(m) {} }',
    };
    expect(listed(main('igt_kunit("m_test", 0, 0);', '#include "k.h"'), others)).toBe('m_test');
  });

  it('reads a main from an included source', () => {
    const { reader, textAt } = open('#include "all.c"', { 'tests/all.c': main('igt_subtest(igt_test_name()) {}') });
    const reading = reader.read(TEST);
    expect(reading).toMatchObject({ hasMain: true, main: undefined, subtests: [{ name: 'sample' }] });
    expect(textAt(reading.subtests[0].call.anchor)).toBe('#include "all.c"');
  });
});

describe('where names come from', () => {
  const partsOf = (source) => {
    const { reader, textAt } = open(source);
    return reader.read(TEST).subtests[0].parts.map((p) => [p.text, p.conversion, p.origin && textAt(p.origin)]);
  };

  it('keeps the parts of a name that was built in a buffer', () => {
    expect(
      partsOf(main('char *t[] = { "row" }, n[32]; sprintf(n, "%s-%d", t[0], 4); igt_subtest_f("a" "b%s", n) {}')),
    ).toEqual([
      ['a', undefined, 'a'],
      ['b', undefined, 'b'],
      ['row', '%s', 'row'],
      ['-', undefined, '-'],
      ['4', '%d', undefined],
    ]);
  });

  it('has an origin for a stringified argument, and none after an escape', () => {
    expect(partsOf(main('T(read-only) {}', '#define T(n) igt_subtest(#n "\\x2d")'))).toEqual([
      ['read-only', undefined, 'read-only'],
      ['-', undefined, undefined],
    ]);
  });

  it('points at the use of a macro', () => {
    const { reader, textAt } = open(main('T("a") {}', '#define T(n) igt_subtest_with_dynamic(n)'));
    const reading = reader.read(TEST);
    expect([textAt(reading.subtests[0].call.span), textAt(reading.main)]).toEqual(['T("a")', 'igt_main']);
    expect(reading.subtests[0].call.dynamic).toBe(true);
  });

  it('reads the legacy descriptions', () => {
    const body =
      'igt_describe("G"); igt_subtest_group() { igt_describe_f("n=%d", 1); igt_subtest("a") {} igt_subtest("b") {} } igt_subtest("c") {}';
    expect(read(main(body, 'IGT_TEST_DESCRIPTION("Whole " "test");'))).toMatchObject({
      description: 'Whole test',
      subtests: [
        { description: 'n=1', groupDescriptions: ['G'] },
        { description: undefined, groupDescriptions: ['G'] },
        { groupDescriptions: [] },
      ],
    });
  });
});
