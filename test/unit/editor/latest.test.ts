import { expect, test } from 'vitest';
import { describeLatest, describeSkips, lensTitle, nextLatest } from '../../../client/src/editor/testing/latest';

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

test('a skip is explained by its reason, and other reasons are not passed off as the same', () => {
  const skip = (name, reason) => ({ test: `igt@a@${name}`, result: 'skip', reason });
  expect(describeSkips([skip('x', 'needs vram')])).toBe('igt@a@x skipped: needs vram.');
  expect(describeSkips([skip('x')])).toBe('igt@a@x skipped, and gave no reason.');
  expect(describeSkips([skip('x', 'No GPU.'), skip('y', 'needs vram'), skip('z', 'No GPU.')])).toBe(
    'igt@a@x and 1 more skipped: No GPU. igt@a@y skipped for another reason.',
  );
});
