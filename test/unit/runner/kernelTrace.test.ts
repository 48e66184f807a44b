import { expect, test } from 'vitest';
import { framesIn, kunitFailureIn, lastWordsOfKernel, placeIn } from '../../../client/src/runner/kernel/trace';

const OOPS = [
  '[    4.1] toy: loaded',
  '[    5.0] BUG: kernel NULL pointer dereference, address: 0000000000000008',
  '[    5.1] RIP: 0010:toy_bind+0x1c/0x40 [toy]',
  '[    5.2] Call Trace:',
  '[    5.2]  <TASK>',
  '[    5.3]  ? stale_address+0x5/0x10',
  '[    5.4]  drm_ioctl+0x2a/0x90',
  '[    5.5]  </TASK>',
  '[    5.6] RIP: 0010:toy_bind+0x1c/0x40 [toy]',
  '[    5.7] Kernel panic - not syncing: Fatal exception',
];

test("a panic's trace starts at the fault that led to it", () => {
  expect(lastWordsOfKernel(`${OOPS.join('\n')}\n`)).toBe(OOPS.slice(1).join('\n'));
});

test('the frames are those of the first trace, without stale addresses', () => {
  expect(framesIn(OOPS.join('\n'))).toEqual([
    { symbol: 'toy_bind', offset: 0x1c, module: 'toy', isExact: true },
    { symbol: 'drm_ioctl', offset: 0x2a, module: undefined, isExact: false },
  ]);
});

test.each([
  '<4> [3.0] WARNING: CPU: 1 PID: 80 at drivers/toy.c:12 toy_bind+0x1c/0x40',
  '<4> [3.0] WARNING: drivers/toy.c:12 at toy_bind+0x1c/0x40, CPU#1: a/80',
  '[3.0] kernel BUG at drivers/toy.c:12!',
])('%s names its line', (line) => {
  expect(placeIn(line)).toEqual({ path: 'drivers/toy.c', line: 12 });
});

test("a KUnit failure leads with the expectation's words", () => {
  const dmesg =
    '<3> [2.0]     # toy_test: EXPECTATION FAILED at toy_test.c:7\n    Expected a == 1, but\n<6> [2.1] not ok 1\n';
  expect(kunitFailureIn(dmesg)).toBe('Expected a == 1, but\n# toy_test: EXPECTATION FAILED at toy_test.c:7');
});
