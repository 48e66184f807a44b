// Small tests made at random, each with one change, and what the compiler says that the change does.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** A stand-in for libigt. With no argument a test lists its subtests, and with a name it runs that one. */
export const LIBRARY = {
  'lib/igt_core.h': `#ifndef CORE_H
#define CORE_H
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
extern int skipping;
int enters(const char *format, ...);
int runs_fixture(void);
void starts(int argc, char **argv, int (*option)(int, int, void *), void *data);
void igt_install_exit_handler(void (*handler)(void));
void igt_skip(const char *format, ...);
void say(long value);
#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
#define igt_require(c) do { if (!(c)) igt_skip("unmet"); } while (0)
#define igt_subtest(name) for (int once = enters("%s", name); once; once = 0)
#define igt_subtest_f(...) for (int once = enters(__VA_ARGS__); once; once = 0)
#define igt_fixture() for (int once = runs_fixture(); once; once = 0)
#define igt_subtest_group() for (int saved = skipping, once = 1; once; once = 0, skipping = saved)
#define igt_main_args(brief, full, help, option, data) main(int argc, char **argv); static void real_main(void); \\
	int main(int argc, char **argv) { starts(argc, argv, option, data); real_main(); return 0; } static void real_main(void)
#define igt_main() igt_main_args(NULL, NULL, NULL, NULL, NULL)
#endif
`,
  'lib/igt_core.c': `#include <stdarg.h>
#include "igt_core.h"
static const char *wanted;
int skipping;
void starts(int argc, char **argv, int (*option)(int, int, void *), void *data)
{
	wanted = argc > 1 ? argv[1] : NULL;
	if (option && wanted) option('x', 0, data);
}
int enters(const char *format, ...)
{
	char name[99];
	va_list args;
	va_start(args, format);
	vsnprintf(name, sizeof(name), format, args);
	va_end(args);
	if (!wanted) printf("@%s\\n", name);
	if (!wanted || strcmp(name, wanted)) return 0;
	if (skipping) puts("SKIP");
	return !skipping;
}
int runs_fixture(void) { return wanted && !skipping; }
void igt_skip(const char *format, ...) { skipping = 1; }
void igt_install_exit_handler(void (*handler)(void)) { atexit(handler); }
void say(long value) { printf("%ld\\n", value); }
`,
};

/** What each subtest of `tests/t.c` prints when it runs alone. Undefined if that does not compile, or does not end well. */
export function behaviourOf(files) {
  const folder = mkdtempSync(join(tmpdir(), 'igt-generated-'));
  try {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    const sources = ['tests/t.c', ...Object.keys(files).filter((name) => /^lib\/.*\.c$|_helper\.c$/.test(name))];
    const flags = ['-w', '-Werror=implicit', '-ftrivial-auto-var-init=zero', '-Ilib', '-Iinclude', '-o', 't'];
    execFileSync('cc', [...flags, ...sources], { cwd: folder, stdio: 'ignore' });
    const run = (...args) => {
      const { status, stdout } = spawnSync(join(folder, 't'), args, {
        cwd: folder,
        encoding: 'utf8',
        timeout: 2000,
        maxBuffer: 1e5,
      });
      if (status !== 0) throw new Error('It has no behaviour to compare.');
      return stdout;
    };
    const names = run().match(/(?<=^@).*/gm) ?? [];
    return new Set(names).size === names.length ? new Map(names.map((name) => [name, run(name)])) : undefined;
  } catch {
    return undefined;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The subtests of the second version that are new, or print something else. */
export const differing = (before, now) => [...now].flatMap(([name, said]) => (before.get(name) === said ? [] : name));

export function randomFrom(seed) {
  let state = Math.imul(seed, 2654435761) || 1;
  const below = (limit) => {
    state = Math.imul(state ^ (state >>> 15), 2246822519) + 374761393;
    return ((state ^ (state >>> 13)) >>> 0) % limit;
  };
  return { below, pick: (choices) => choices[below(choices.length)] };
}

/** Each line of a test stands by itself, so that it can be moved. `«a¦b»` is a token that may become another. */
function generate({ below, pick }) {
  const number = () => `«${1 + below(4)}¦${5 + below(4)}»`;
  const either = (choices) => `«${pick(choices)}¦${pick(choices)}»`;
  const some = (most, make) => Array.from({ length: 1 + below(most) }, make);
  const constant = () =>
    pick([
      number,
      number,
      () => either(['OWN', 'SIZE', 'RED', 'BLUE', 'FIELD(X)', 'GLUE(Y, _SHIFT)', 'sizeof(struct box)']),
    ])();
  const global = () => either(['g', 'h', 'knob', 'shared.a', 'shared.b']);
  const local = () => either(['v', 'w', 'd.a', 'd.b', '*p', 'c.to->a', 'cells[1]']);
  const variable = () => pick([global, local])();
  const call = () =>
    either(['get_g()', 'get_h()', 'from_lib()', 'inlined()', 'op()', 'sum(&d)', 'via(&c)', 'APPLY(CALL)', 'made_x()']);
  const value = (more = []) => pick([constant, constant, variable, variable, call, ...more, ...more])();
  const sum = (more) => some(2, () => value(more)).join(` ${either(['+', '-', '*'])} `);
  const store = (more) =>
    pick([
      ...Array(5).fill(() => `${variable()} ${pick(['=', '=', '=', '«+=¦=»'])} ${sum(more)};`),
      () => `set_g(${value(more)});`,
      () => `fill(&${either(['d', 'shared'])}, ${value(more)});`,
      () => `p = &${either(['v', 'w', 'g', 'd.a'])};`,
      () => `c.to = &${either(['d', 'shared'])};`,
      () => `op = ${either(['get_g', 'get_h', 'from_lib'])};`,
      () => `if (${variable()} > ${number()}) ${variable()} = ${value(more)};`,
    ])();
  const fixture = (more) =>
    `igt_fixture() { ${pick([store, store, store, () => `igt_require(${value(more)} != ${number()});`, () => `say(${value(more)});`, () => `rows[${below(2)}].value = ${number()};`])(more)} }`;
  const body = (more) => `{ ${below(5) ? '' : `${store(more)} `}say(${sum(more)}); }`;
  let names = 0;
  const subtest = () => `igt_subtest("s${names++}") ${body()}`;
  const loop = (head, name, row) => {
    const inner = some(3, () =>
      pick([store, store, fixture, () => `if (${pick(row)()} == ${number()}) continue;`, () => '', () => ''])(row),
    );
    const own = () => `igt_subtest_f("s${names++}-%s", ${name}) ${body(row)}`;
    return [`${head} {`, ...inner.slice(1), own(), inner[0], ...(below(2) ? [own()] : []), '}'];
  };
  const statement = () =>
    pick([
      ...[subtest, subtest, subtest, store, store, store, fixture, fixture],
      () => ['igt_subtest_group() {', fixture(), subtest(), '}'],
      () =>
        loop('for (struct row *r = rows; r->name; r++)', 'r->name', [
          () => either(['r->value', 'r->run()', 'of_row(r)', 'of_next(r)', 'r[1].value']),
        ]),
      () =>
        loop('for (int i = 0; i < 2; i++)', 'table[i].name', [
          () => either(['table[i].value', 'table[i].run()', 'i', 'of_index(i)', 'of_row(&table[i])']),
        ]),
      () => `holder("s${names++}", ${value()}, &${either(['d', 'shared'])});`,
    ])();
  const row = (name) => `{ "${name}", ${constant()}, ${either(['get_g', 'get_h', 'from_lib'])} },`;
  const maybe = (line) => (below(4) ? [] : line);

  return {
    'lib/box.h': [
      ...['#ifndef BOX_H', '#define BOX_H', `#define X_SHIFT ${number()}`, `#define Y_SHIFT ${number()}`],
      ...[
        '#define FIELD(r) r##_SHIFT',
        '#define GLUE(a, b) a##b',
        '#ifdef BIG',
        `#define SIZE ${number()}`,
        '#else',
        '#define SIZE 9',
        '#endif',
      ],
      ...[
        'enum colour {',
        'GREEN,',
        `RED = ${number()},`,
        'PINK,',
        'BLUE,',
        '};',
        `struct inner { char bytes[${number()}]; };`,
      ],
      ...['struct box {', 'char tag;', 'struct inner in;', `${either(['int', 'long', 'short'])} count;`, '};'],
      ...[
        `static inline int inlined(void) { return ${constant()}; }`.replaceAll('OWN', 'RED'),
        'extern int knob;',
        'int from_lib(void);',
        '#endif',
      ],
    ],
    'lib/box.c': [
      '#include "box.h"',
      `int knob = ${number()};`,
      `static int hidden(void) { return ${number()} * SIZE; }`,
      'int from_lib(void) { return knob + hidden(); }',
    ],
    'tests/t.c': [
      ...[
        '#include "igt_core.h"',
        maybe('#define BIG'),
        '#include "box.h"',
        maybe('#pragma pack(1)'),
        `#define OWN ${number()}`,
      ],
      ...[
        '#define APPLY(f) f(x)',
        '#define CALL(n) do_##n()',
        '#define MAKE(n, v) static int made_##n(void) { return v; }',
        `MAKE(x, ${number()})`,
      ],
      ...[
        'struct data { int a, b; };',
        'struct context { struct data *to; };',
        'struct row { const char *name; int value; int (*run)(void); };',
      ],
      ...[
        `static int g = ${number()}, h;`,
        'static struct data shared;',
        `static int do_x(void) { return ${constant()}; }`,
      ],
      ...[
        `static int get_g(void) { return g + ${constant()}; }`,
        maybe(['#undef OWN', '#define OWN 17']),
        `static int get_h(void) { return h + shared.a + OWN; }`,
      ],
      ...[
        'static int (*op)(void) = get_h;',
        'static void set_g(int to) { g = to; }',
        `static void fill(struct data *to, int with) { to->${either(['a', 'b'])} = with; }`,
      ],
      ...[
        'static int sum(struct data *of) { return of->a + 2 * of->b; }',
        'static int via(struct context *of) { return of->to->b; }',
      ],
      ...[
        'static const struct row table[] = {',
        row('m'),
        row('n'),
        '};',
        'static int of_index(int at) { return table[1 - at].value; }',
      ],
      ...[
        'static int of_row(const struct row *one) { return one->value; }',
        `static int of_next(const struct row *one) { return ${pick(['one[1].value', 'one->value', 'one->value'])}; }`,
      ],
      ...[
        'static void holder(const char *name, int given, struct data *to) {',
        maybe(`to->a = ${number()};`),
        `igt_subtest(name) say(given + to->a + ${constant()});`,
        '}',
      ],
      ...[
        `static void bye(void) { say(${global()}); }`,
        `static int option(int a, int b, void *c) { ${global()} = ${number()}; return 0; }`,
      ],
      ...[
        below(4) ? 'int igt_main()' : 'int igt_main_args("", NULL, "", option, NULL)',
        '{',
        `int v = ${number()}, w = 0, *p = &w, cells[2] = {};`,
      ],
      ...[
        'struct data d = {};',
        'struct context c = { &shared };',
        'struct row rows[] = {',
        row('x'),
        row('y'),
        row('z'),
        '{} };',
      ],
      ...[
        below(8) ? [] : 'igt_fixture() igt_install_exit_handler(bye);',
        some(7, statement),
        subtest(),
        `igt_subtest("every") { ${[local, local, global, call].map((each) => `say(${each()});`).join(' ')} }`,
        maybe(fixture()),
        '}',
      ],
    ].flat(3),
  };
}

const CHOICE = /«([^¦]*)¦([^»]*)»/g;

/** Two versions of a tree: one token differs, or one line is moved, removed or added. */
export function generatedChange(seed) {
  const random = randomFrom(seed);
  const { below, pick } = random;
  const files = generate(random);
  const name = pick([
    'tests/t.c',
    'tests/t.c',
    'tests/t.c',
    'tests/t.c',
    'tests/t.c',
    'lib/box.h',
    pick(['lib/box.h', 'lib/box.c']),
  ]);
  const lines = [...files[name]];
  const main = Math.max(
    lines.findIndex((line) => line.startsWith('int igt_main')),
    0,
  );
  const place = (from) => from + below(lines.length - from);
  const from = below(4) ? main + (main && 5) : 0;
  const kind = pick(['token', 'token', 'move', 'remove']);
  if (kind === 'token') {
    const at = pick([...lines.keys()].filter((each) => each >= from && lines[each].includes('«')));
    let nth = below(lines[at].match(CHOICE).length);
    lines[at] = lines[at].replace(CHOICE, (all, _, other) => (nth-- === 0 ? other : all));
  } else {
    const at = place(from);
    const [line] = lines.splice(at, 1);
    if (kind === 'move') lines.splice(Math.max(at + pick([-3, -2, -1, 1, 2, 3]), 0), 0, line);
  }
  const written = (all) => ({
    ...LIBRARY,
    ...Object.fromEntries(
      Object.entries(all).map(([file, own]) => [file, `${own.join('\n').replace(CHOICE, '$1')}\n`]),
    ),
  });
  const versions = [written(files), written({ ...files, [name]: lines })];
  return below(2) ? versions : versions.reverse();
}
