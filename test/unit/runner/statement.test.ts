import { expect, test } from 'vitest';
import { arrangeStatement } from '../../../client/src/runner/read/statement';

const ERRNO = 'Last errno: 22, Invalid argument';

test('the values come first, then the errno, then the condition', () => {
  expect(arrangeStatement(['Failed assertion: ret == 0', ERRNO, 'error: -1 != 0'])).toEqual({
    message: `-1 != 0\n${ERRNO}\nFailed assertion: ret == 0`,
    actual: '-1',
    expected: '0',
  });
});

test.each([
  ['0 == ret', '0 != -1', { actual: '-1', expected: '0' }],
  ['count < limit', '9 >= 4', { actual: '9', expected: '< 4' }],
  ['MIN_SIZE <= size', '8 > 2', { actual: '2', expected: '>= 8' }],
])('%s that fails with %s has the constant as the expected side', (condition, values, sides) => {
  expect(arrangeStatement([`Failed assertion: ${condition}`, `error: ${values}`])).toMatchObject(sides);
});

test('an ioctl number that the preprocessor expanded is folded again', () => {
  const number =
    "(((2U|1U) << (((0+8)+8)+14)) | ((('d')) << (0+8)) | (((0xB8)) << 0) | ((((sizeof(struct drm_mode_fb_cmd2)))) << ((0+8)+8)))";
  expect(arrangeStatement([`Failed assertion: igt_ioctl((fd), (${number}), (&f)) == -1`]).message).toBe(
    "Failed assertion: igt_ioctl((fd), (_IOWR('d', 0xB8, struct drm_mode_fb_cmd2)), (&f)) == -1",
  );
});

test("a skip leads with the author's sentence, and a stale errno goes last", () => {
  expect(arrangeStatement(['Test requirement: has_pipe', `No second pipe${ERRNO}`]).message).toBe(
    `No second pipe\nTest requirement: has_pipe\n${ERRNO}`,
  );
});
