import { expect, test, vi } from 'vitest';
import { describeRisks } from '../../../client/src/runner/rootRisks';

test.each([
  ['subtests', 501, (n) => `igt@a@s${n}`],
  ['binaries', 151, (n) => `igt@b${n}@s`],
])('too many %s are asked about without being examined', async (_, length, name) => {
  const examine = vi.fn();
  const tests = Array.from({ length }, (_, n) => name(n));
  expect(await describeRisks(tests, examine)).toEqual([`${length} tests are too many to examine.`]);
  expect(examine).not.toHaveBeenCalled();
});

test('an analysis that fails makes each test a risk, with the cause', async () => {
  expect(await describeRisks(['igt@a@b'], () => Promise.reject(new Error('it took too long')))).toEqual([
    'igt@a@b could not be examined: it took too long',
  ]);
});
