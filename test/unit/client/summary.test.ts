import { expect, test } from 'vitest';
import { summarize } from '../../../client/src/testing/summary';

test('one result is named, with its reason on one line', () => {
  expect(summarize([{ test: 'igt@a@b', result: 'fail', message: 'Failed assertion: x\nerror: 1 != 2\n' }])).toBe(
    'igt@a@b: fail. Failed assertion: x; error: 1 != 2',
  );
});

test('several results are counted', () => {
  const run = ['pass', 'skip', 'pass'].map((result) => ({ test: 'igt@a@b', result }));
  expect(summarize(run)).toBe('3 results: 2 pass, 1 skip');
});

test("a test's output cannot make a link", () => {
  expect(summarize([{ test: 'igt@a@b', result: 'fail', message: 'table[i](command:x)' }])).not.toContain('](');
});
