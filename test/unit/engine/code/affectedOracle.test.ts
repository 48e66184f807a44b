// The compiler says which subtests a change alters, and each of those has to be listed.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { affectedSubtests } from '../../../../server/src/engine/workspace/affectedSubtests';
import { behaviourOf, differing, generatedChange, LIBRARY } from '../../../support/generatedTests.mjs';
import { needing } from '../../../support/skips.mjs';
import { at, openTree } from '../../../support/tree';

/** The subtests of `tests/t.c` that are listed, of those that it has. */
function listedAmong(names, before, now) {
  const changed = Object.keys({ ...before, ...now }).filter((name) => before[name] !== now[name]);
  const revision = { disk: openTree({ ...before }).files.disk, changed: changed.map(at) };
  const { subtests } =
    affectedSubtests(openTree({ ...now }), revision).binaries.find(({ binary }) => binary === 't') ?? {};
  return names.filter((name) => subtests?.has('igt@t') || subtests?.has(`igt@t@${name}`));
}

const CASES = readFileSync('test/unit/engine/code/changes.txt', 'utf8')
  .split(/^=== /m)
  .slice(1)
  .map((block) => {
    const [, name, more = '', body] = /^(\S+)(?: also (.*))?\n([^]*)/.exec(block);
    const [first, ...rest] = body.split(/^--- (.*)\n/m);
    const files = [
      ['tests/t.c', `#include "igt_core.h"\n${first}`],
      ...rest.flatMap((file, nth) => (nth % 2 ? [] : [[file, rest[nth + 1]]])),
    ];
    const versions = [1, 2].map((side) => ({
      ...LIBRARY,
      ...Object.fromEntries(
        files.map(([file, text]) => [file, text.replace(/\[\[([^]*?)\|\|\|([^]*?)\]\]/g, (...parts) => parts[side])]),
      ),
    }));
    return { name, more: more.split(' '), versions };
  });

needing(describe, 'cc')('against the compiler', () => {
  test.each(CASES)('$name', ({ more, versions }) => {
    const [before, now] = versions.map(behaviourOf);
    const names = [...now.keys()];
    const changed = differing(before, now);
    expect(listedAmong(names, ...versions)).toEqual(
      names.filter((name) => changed.includes(name) || more.includes(name)),
    );
  });

  const [runs, first] = [Number(process.env.FUZZ_RUNS ?? 80), Number(process.env.FUZZ_SEED ?? 1)];

  test('a random change to a generated test', { timeout: runs * 5000 }, () => {
    const counts = { compared: 0, subtests: 0, changed: 0, listed: 0 };
    const misses = [];
    for (let seed = first; seed < first + runs; seed++) {
      const versions = generatedChange(seed);
      const now = behaviourOf(versions[1]);
      const before = now && behaviourOf(versions[0]);
      if (!before) continue;
      const [changed, listed] = [differing(before, now), listedAmong([...now.keys()], ...versions)];
      misses.push(...changed.filter((name) => !listed.includes(name)).map((name) => `seed ${seed}: ${name}`));
      Object.assign(counts, {
        compared: counts.compared + 1,
        subtests: counts.subtests + now.size,
        changed: counts.changed + changed.length,
        listed: counts.listed + listed.length,
      });
    }
    if (process.env.FUZZ_RUNS) console.log(JSON.stringify(counts));
    expect(misses).toEqual([]);
    // Listing everything would pass too, and so would changes that do nothing.
    expect(counts.changed).toBeGreaterThan(counts.subtests / 20);
    expect(counts.listed).toBeLessThan(counts.subtests * 0.8);
  });
});
