// Recordings of a real igt_runner go through the adapter, so that reading its files is tested with no IGT checkout.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { shellQuoteAll } from '../../common/src/shellQuote';
import { disagreements } from '../runs/disagreements.mjs';
import { CHOSEN_SAMPLES, launchOf, recordingOf, sourceOf } from '../runs/samples.mjs';
import { run } from './support/adapter';
import { expectStoredAsLive } from './support/stored';
import { makeTree } from './support/tree';

const judged = (name) => JSON.parse(readFileSync(recordingOf(name), 'utf8')).tests;

async function replay(name, seed = 1, extent = 'whole') {
  const tree = makeTree({ build: false, tests: { sample: '', 'test-list.txt': 'TESTLIST\nsample\nEND TESTLIST\n' } });
  writeFileSync(join(tree.root, 'tests/sample.c'), sourceOf(CHOSEN_SAMPLES[name]));
  mkdirSync(join(tree.buildDir, 'runner'));
  for (const program of ['igt_runner', 'igt_results']) {
    const argv = [process.execPath, resolve('test/runs/replayer.mjs'), program, recordingOf(name), `${seed}`, extent];
    writeFileSync(join(tree.buildDir, 'runner', program), `#!/bin/sh\nexec ${shellQuoteAll(argv)} "$@"\n`, {
      mode: 0o755,
    });
  }
  const adapter = await run({ ...launchOf(CHOSEN_SAMPLES[name]), buildDir: tree.buildDir, build: false });
  expect(adapter.bodies('igt/run')[0].mode).toBe('runner');
  return Object.assign(adapter, { tree, of: (subtest) => adapter.result(`igt@sample@${subtest}`) });
}

describe.each(Object.keys(CHOSEN_SAMPLES))('the recording %s', (name) => {
  test.each([1, 2])('gives the results of igt_results, in pieces of seed %i', async (seed) => {
    const results = (await replay(name, seed)).bodies('igt/result');
    expect(results.length).toBeGreaterThan(1);
    expect(disagreements(CHOSEN_SAMPLES[name], results, judged(name))).toEqual([]);
  });
});

test.each([1, 2, 3, 4, 5, 6])('a run that ends at any byte invents no result (seed %i)', async (seed) => {
  const name = seed % 2 ? 'each-end' : 'each-end-in-one-process';
  const adapter = await replay(name, seed, 'cut');
  const results = adapter.bodies('igt/result');
  const finished = results.filter(({ result }) => !['incomplete', 'notrun'].includes(result));
  expect(finished.length).toBeLessThan(results.length);
  const theirs = finished.map(({ test }) => [test.toLowerCase(), judged(name)[test.toLowerCase()]]);
  expect(disagreements(CHOSEN_SAMPLES[name], finished, Object.fromEntries(theirs))).toEqual([]);
  expect(adapter.summary.ok).toBe(false);
  await expectStoredAsLive(adapter, adapter.tree);
});

test.each(['each-end', 'each-end-without-socket'])('%s has the reason for each result', async (name) => {
  const { of, tree } = await replay(name);
  expect(of('fails')).toMatchObject({
    message: expect.stringMatching(/^2 != 3\n/),
    actual: '2',
    expected: '3',
    location: tree.at('tests/sample.c', '1 + 1, 3'),
  });
  expect(of('warns').message).toBe('something is off');
  expect(of('skips').message).toMatch(/^no such hardware\n/);
  expect(of('childKilled').message).toMatch(/child 0 .*signal 9/i);
  expect(of('pipes').message).toBe('Dynamic subtests: pipe-B (fail), pipe-C (warn)');
});

test('a monitored error aborts the dynamic subtest that igt_results blames, with the reason', async () => {
  const adapter = await replay('taint-in-dynamic');
  const aborted = adapter.bodies('igt/result').filter(({ result }) => result === 'abort');
  expect(aborted.map(({ test }) => test)).toContain('igt@sample@pipes');
  for (const { message } of aborted) expect(message).toMatch(/taint/i);
  expect(adapter.summary).toMatchObject({ ok: false, resumable: true });
});
