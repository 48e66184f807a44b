// The traces in kernel-traces/ are real. faulty.c there says how they were made.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { digest } from '../../../client/src/runner/kernel/digest';
import { KernelSources } from '../../../client/src/runner/kernel/kernelSources';
import {
  framesIn,
  hasReport,
  kunitFailureIn,
  lastWordsOfKernel,
  placeIn,
} from '../../../client/src/runner/kernel/trace';
import { needing } from '../../support/skips.mjs';

const recorded = (name) => readFileSync(`test/unit/runner/kernel-traces/${name}.txt`, 'utf8');
const FAULTY = readFileSync('test/unit/runner/kernel-traces/faulty.c', 'utf8').split('\n');

test.each([
  ['6.12-warns', /^four is 4\nWARNING: /, []],
  ['6.12-underflows', /^refcount_t: underflow/, ['refcount_warn_saturate']],
  ['6.12-oopses', /^BUG: kernel NULL pointer dereference/, []],
  ['7.3-warns', /^four is 4\nWARNING: /, []],
  ['7.3-underflows', /^refcount_t: underflow/, ['refcount_warn_saturate']],
  ['7.3-adds_twice', /^list_add double add/, ['__list_add_valid_or_report']],
  ['7.3-oopses', /^BUG: kernel NULL pointer dereference/, []],
  ['7.3-shifts', /^UBSAN: shift-out-of-bounds .*\nshift exponent 40/, []],
  ['7.3-sleeps', /^BUG: sleeping function/, ['__kmalloc_noprof']],
  ['7.3-uses_freed', /^BUG: KASAN: slab-use-after-free.*\nWrite of[^]*Freed by.*\n kfree.*\n faulty_uses_freed/, []],
  [
    '7.3-inverts_locks',
    /^WARNING: possible circular[^]*\(first\)[^]*\(second\)[^]*Call Trace:[^]*-> #1/,
    ['__mutex_lock'],
  ],
])('%s is cut down to its cause and the calls that matter', (name, cause, helpers) => {
  const text = digest(recorded(name));
  expect(hasReport(recorded(name))).toBe(true);
  expect(text).toMatch(cause);
  expect(text.split('\n').length).toBeLessThan(20);
  const symbols = framesIn(text).map(({ symbol }) => symbol);
  expect(symbols.slice(0, helpers.length + 2)).toEqual([...helpers, `faulty_${name.split('-')[1]}`, 'provoke']);
});

test.each(['6.12-warns', '7.3-warns', '7.3-shifts'])('%s names its line', (name) => {
  const { path, line } = placeIn(digest(recorded(name)));
  expect(path).toMatch(/drivers\/misc\/faulty\.c$/);
  expect(FAULTY[line - 1]).toContain(`/* ${name.split('-')[1]} */`);
});

test('a report that repeats is shown once, and other warnings follow the reports as they are', () => {
  const [warns, shifts] = ['7.3-warns', '7.3-shifts'].map(recorded);
  const plain = '<4> [1.000000] WARNING: only a line';
  const text = digest(`${plain}\n${warns}${shifts}${warns.replaceAll('sh/105', 'sh/106')}`);
  expect(text).toBe([digest(warns), 'That was reported 2 times.', digest(shifts), plain].join('\n'));
  expect(digest(`${plain}\n`)).toBe(plain);
});

test("a panic's trace starts at the fault that led to it, and not at an earlier test's", () => {
  const oops = recorded('7.3-oopses').trimEnd();
  const earlier = '[    1.0] WARNING: of old\n[    2.0] [IGT] a: starting subtest b\n[    2.1] toy: loaded';
  expect(lastWordsOfKernel(`${earlier}\n${oops}\n`)).toBe(oops);
});

needing(test, 'cc')(
  'the faulty line is outside helpers, inlined or not, also in a cold function of an O= build',
  () => {
    const folder = realpathSync(mkdtempSync(join(tmpdir(), 'igt-trace-')));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const files = {
      'src/include/check.h': 'void complain(void);\nstatic inline void check(void) { complain(); }\n',
      'src/lib/complain.c': 'void complain(void) { __builtin_trap(); }\n',
      'src/drivers/toy.c':
        '#include "../include/check.h"\nvoid calm(void) {}\n__attribute__((cold)) void toy(void) {\n  check();\n}\n',
      'out/modules.order': 'toy.o\n',
    };
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    symlinkSync('../src', join(folder, 'out/source'));
    const compile = (source, object) =>
      execFileSync('cc', ['-g', '-O2', '-fcf-protection=none', '-c', join(folder, source), '-o', join(folder, object)]);
    compile('src/drivers/toy.c', 'out/toy.ko');
    compile('src/lib/complain.c', 'out/vmlinux');
    const placeOf = (...lines) =>
      new KernelSources(join(folder, 'out')).apply({ result: 'dmesg-warn', message: lines.join('\n') }).location;
    const warning = ['WARNING: lib/complain.c:1 at complain+0x0/0x2', 'Call Trace:', 'RIP: 0010:complain+0x0/0x2'];
    expect(placeOf(...warning, ' toy+0x2/0x5 [toy]')).toEqual({ path: join(folder, 'src/drivers/toy.c'), line: 4 });
    // The module that called is from another tree, so the one that called it is not blamed.
    const { path } = placeOf(...warning, ' other+0x2/0x5 [other]', ' toy+0x2/0x5 [toy]');
    expect(path).toBe(join(folder, 'src/lib/complain.c'));
  },
);

test("a KUnit failure leads with the expectation's words", () => {
  const dmesg =
    '<3> [2.0]     # toy_test: EXPECTATION FAILED at toy_test.c:7\n    Expected a == 1, but\n<6> [2.1] not ok 1\n';
  expect(kunitFailureIn(dmesg)).toBe('Expected a == 1, but\n# toy_test: EXPECTATION FAILED at toy_test.c:7');
});
