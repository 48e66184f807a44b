import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { needing } from '../../../support/skips.mjs';
import { main, read } from './support';
import { runs } from '../../../support/runs';

/** Lists as libigt does. `rand` is unknown to the evaluator, so it must allow for whatever that gives. */
const HEADER = `#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
#define igt_subtest_f(...) if (printf(__VA_ARGS__), puts(""), 1) {} else
#define igt_fixture() if (1) {} else
#define igt_subtest_group() for (int once = 1; once; once = 0)
`;

const SHARED = `enum mode { OFF, ON = 5, AUTO };
struct row { const char *name; unsigned flags : 3; short pair[2]; };
static const struct row rows[] = { { "idle", 1, { 2, 3 } }, [2] = { .pair[1] = -4, .name = "busy" }, [1] = { "", 7 } };
#define TWICE(x) ((x) + (x))
#define JOIN(a, b) a##b
static int bump(int *p, int by) { if (by & 1) return *p; *p += by & 6; return -1; }
`;

const VARIABLES = `int a = 1, b = -7, t[4] = { 3, 1 }, *p = &a; unsigned u = 9; uint8_t c = 200; int64_t l = -3;
uint64_t w = 1; enum mode m = ON; struct row r = rows[0]; char text[40] = "t";`;

const pick = (list) => fc.constantFrom(...list.split(' '));
const build = (strings, ...parts) => fc.tuple(...parts).map((values) => String.raw(strings, ...values));

function programs(unknown) {
  const place = pick('a b u c l w m *p t[1] t[u&3] r.flags r.pair[0]');
  const constant = pick(
    "0 1 2 7 -1 255 0x80000000 3u 5l 1ull 'a' AUTO sizeof(r.pair) ARRAY_SIZE(rows) JOIN(1,2) strlen(text)",
  );
  const { body } = fc.letrec((tie) => {
    const [e, s, block] = [tie('expression'), tie('statement'), tie('block')];
    const test = unknown ? fc.oneof(e, fc.constant('rand() & 1'), build`rand() & 1 && ${e}`) : e;
    return {
      expression: fc.oneof(
        { maxDepth: 2 },
        fc.oneof(place, constant),
        build`(${e} ${pick('+ - * & | ^ < <= == != > && ||')} ${e})`,
        build`(${e} ${pick('<< >>')} (${e} & 7))`,
        build`(${e} ${pick('/ %')} (1 + (${e} & 7)))`,
        build`${pick('- ~ ! (char) (unsigned) (short) (long) (uint64_t) TWICE')}(${e})`,
        build`(${e} ? ${e} : ${e})`,
        build`rows[${e} & 1].pair[${e} & 1]`,
      ),
      statement: fc.oneof(
        { maxDepth: 2 },
        fc.oneof(
          build`igt_subtest_f("n${pick('%d %u %x %05d %hhd %#x')}-%s", (int)${e}, ${pick('text r.name rows[u%3].name')}) {}`,
          build`igt_subtest_f("l%lld", (long long)${e}) a++;`,
          build`${place} ${pick('= += -= ^= *=')} ${e};`,
          build`b = bump(${pick('&a p t+2')}, ${e});`,
          build`p = ${pick('&a &b &t[1]')};`,
          build`r = rows[${e} & 2];`,
          build`snprintf(text + ${pick('0 1')}, ${pick('3 30')}, "s%d", (int)${e});`,
          build`if (${test}) ${pick('break break continue continue return')};`,
        ),
        build`if (${test}) ${block} else ${block}`,
        build`for (int i = 0; i < 3; i++) { a += i; ${block} }`,
        build`switch (${test} & 3) { case 0: ${s} case 1: ${s} break; default: ${s} }`,
        build`${pick('igt_fixture() igt_subtest_group()')} ${block}`,
      ),
      block: fc.array(s, { minLength: 1, maxLength: 3 }).map((statements) => `{ ${statements.join('\n\t')} }`),
      body: fc.array(block, { minLength: 2, maxLength: 4 }),
    };
  });
  const last = 'igt_subtest_f("end%d_%d_%d_%u_%s", a, b, t[1], u, text) {}';
  const sampling = runs(150, 4);
  return fc
    .sample(body, sampling)
    .map((blocks) => [VARIABLES, ...blocks.map((b) => `do ${b} while (0);`), last].join('\n\t'));
}

/** What each program lists, for each of some seeds of `rand`. One binary holds them all, to compile once. */
function compileAndList(bodies, seeds) {
  const folder = mkdtempSync(join(tmpdir(), 'igt-testplan-'));
  try {
    const functions = bodies.map((body, index) => `static void p${index}(void) { ${body} }`);
    const calls = bodies.map(
      (_, index) => `for (int s = 1; s <= ${seeds}; s++) { srand(s); p${index}(); puts(";"); } puts("=");`,
    );
    writeFileSync(join(folder, 'all.c'), [HEADER, SHARED, ...functions, 'int main(void) {', ...calls, '}'].join('\n'));
    execFileSync('cc', ['-w', '-fwrapv', '-fsigned-char', '-o', 'all', 'all.c'], { cwd: folder });
    const output = execFileSync(join(folder, 'all'), { encoding: 'utf8', maxBuffer: 1 << 28 });
    const namesIn = (run) => [...new Set(run.split('\n').filter(Boolean))];
    return output.split('=\n').map((program) => program.split(';\n').slice(0, -1).map(namesIn));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

needing(it, 'cc')('lists what the compiled program lists', () => {
  const bodies = programs(false);
  const real = compileAndList(bodies, 1);
  bodies.forEach((body, index) => {
    const { subtests, complete, stoppedBy } = read(main(body, SHARED));
    expect(stoppedBy, body).toBeUndefined();
    expect([complete, [...new Set(subtests.map(({ name }) => name))]], body).toEqual([true, real[index][0]]);
  });
});

needing(it, 'cc')('is right about every path of a program with unknown branches', () => {
  const bodies = programs(true);
  const real = compileAndList(bodies, 12);
  bodies.forEach((body, index) => {
    const { subtests, mayHave, stoppedBy } = read(main(body, SHARED));
    expect(stoppedBy, body).toBeUndefined();
    for (const names of real[index]) {
      const invented = subtests.map(({ name }) => name).filter((name) => !names.includes(name));
      expect([invented, names.filter((name) => !mayHave(name))], body).toEqual([[], []]);
    }
  });
});
