// Input past the limits has to end quickly and visibly, and hide no mistake in another file.
import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { mb, ms } from './figures.mjs';
import { oursMetered, writeFiles } from './programs.mjs';
import { SMALL_TREE, testFile } from './samples.mjs';

const CAPS = { heapMegabytes: 256, seconds: 10 };
const MOST_MEGABYTES = 512;

const tenTimes = (make) => Array.from({ length: 10 }, (_, n) => make(n));
const sample = (parts) => ({ 'tests/sample.c': testFile(parts) });

/** Each has the outcome due: a `limit` finding, an incomplete reading, or the file read as usual. */
const CASES = {
  'ten wildcards of ten values': () => {
    const values = tenTimes((n) => `arg[${n + 1}].values: ${tenTimes(String).join(', ')}`);
    const entry = [`SUBTEST: ${tenTimes(() => '%d').join('-')}`, 'Description: Many.', ...values];
    return ['limit', sample({ entry })];
  },
  'an endless loop': () => ['incomplete', sample({ main: 'for (;;) {}' })],
  'endless subtests': () => ['incomplete', sample({ main: 'for (int n = 0; ; n++) igt_subtest_f("n%d", n) {}' })],
  'endless recursion': () => ['incomplete', sample({ before: 'void f(void) { f(); f(); }', main: 'f();' })],
  'circular includes': () => [
    'complete',
    { ...sample({ before: '#include "a.h"' }), 'tests/a.h': '#include "b.h"\n', 'tests/b.h': '#include "a.h"\n' },
  ],
  'circular macros': () => ['complete', sample({ before: '#define A B\n#define B A\nint A;', main: 'A = 1;' })],
  'macros that grow tenfold, ten times': () => {
    const macros = tenTimes((n) => `#define M${n + 1} ${`M${n} `.repeat(10)}\n`);
    return ['incomplete', sample({ before: `#define M0 ;\n${macros.join('')}`, main: 'M10' })];
  },
  'a link loop': () => [
    'complete',
    sample({}),
    { 'tests/up': '..', 'tests/here': '.', 'tests/a': 'b', 'tests/b': 'a' },
  ],
  'a backtracking pattern': () => [
    'limit',
    { ...sample({ main: `igt_subtest("${'a'.repeat(60)}") {}` }), 'tests/blocklist.txt': 'igt@sample@(a+)+b$\n' },
  ],
  'a 100 MB file': () => ['limit', sample({ before: 'int fifteen = 1;\n'.repeat((100 << 20) / 17) })],
};

export function* limits({ scratch }) {
  for (const [name, make] of Object.entries(CASES)) {
    const [due, files, links = {}] = make();
    const root = join(scratch, 'limit');
    writeFiles(root, { ...SMALL_TREE, ...files, 'tests/witness.c': testFile({ entry: ['SUBTEST: basic'] }) });
    for (const [link, target] of Object.entries(links)) symlinkSync(target, join(root, link));
    const check = oursMetered(root, ['check', '--format', 'json'], CAPS);
    const outcome = outcomeOf(root, check);
    yield [name, ms(check.milliseconds), mb(check.megabytes), outcome, due, outcome === due];
    rmSync(root, { recursive: true });
  }
}

function outcomeOf(root, { status, signal, stdout, megabytes }) {
  if (status !== 1 || !stdout) return `ended by ${signal ?? status}`;
  if (megabytes > MOST_MEGABYTES) return 'too much memory';
  const findings = JSON.parse(stdout);
  if (!findings.some(({ file, code }) => file === 'tests/witness.c' && code === 'missing-description'))
    return 'hid a mistake';
  if (findings.some(({ code }) => code === 'limit')) return 'limit';
  const listed = oursMetered(root, ['list', '--from', 'code', '--format', 'json', 'tests/sample.c'], CAPS);
  if (listed.status !== 0) return 'list failed';
  return JSON.parse(listed.stdout)[0]?.complete ? 'complete' : 'incomplete';
}
