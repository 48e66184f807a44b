import { expect, test } from 'vitest';
import { describeLatest, lensTitle, nextLatest } from '../../../client/src/editor/testing/latest';

const after = (...words) => words.map((result) => ({ result })).reduce(nextLatest, undefined);

test('a result that did not happen replaces none that did', () => {
  expect(describeLatest(after('fail', 'notrun'))).toBe('fail (not rerun)');
  expect(describeLatest(after('fail', 'notrun', 'pass'))).toBe('pass');
  expect(describeLatest(after('notrun', 'notrun'))).toBe('notrun');
});

test.each([
  [[after('pass'), after('skip')], 'pass'],
  [[after('pass'), after('notrun')], 'circle-slash'],
  [[after('pass', 'notrun')], 'circle-slash'],
  [[after('skip')], 'debug-step-over'],
  [[after('pass'), after('fail', 'notrun')], 'error'],
])('a lens over %j has the icon %s', (results, icon) => {
  expect(lensTitle(results, false)).toContain(`$(${icon})`);
});
