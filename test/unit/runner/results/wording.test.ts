import { expect, test } from 'vitest';
import { countWords, explain, reasonOf, withoutLinks } from '../../../../client/src/runner/results/wording';

test('a reason is one line', () => {
  expect(reasonOf({ message: 'Failed assertion: x\nerror: 1 != 2\n' })).toBe('Failed assertion: x; error: 1 != 2');
});

test('results are counted, the commonest first', () => {
  expect(countWords(['skip', 'pass', 'pass'])).toBe('2 pass, 1 skip');
});

test("a failure is led by the runner's word, and has its stack and dmesg", () => {
  const stack = [{ function: 'copy', location: { path: '/igt/a.c', line: 3 } }, { function: '_start' }];
  expect(explain({ result: 'dmesg-fail', message: 'x == 1\n', stack, dmesg: '<4> oops\n' }, '/igt')).toBe(
    'dmesg-fail: x == 1\n\nStack:\n  copy (a.c:3)\n  _start\n\ndmesg:\n<4> oops',
  );
  expect(explain({ result: 'timeout', message: '' }, '/igt')).toBe('timeout');
});

test("a test's output cannot make a link", () => {
  expect(withoutLinks('table[i](command:x)')).not.toContain('](');
});
