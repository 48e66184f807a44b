import type { CodeContext } from '../context';
import type { Report } from '../finding';
import { defineRule } from '../rule';

export const emptySysfsWrite = defineRule({
  code: 'empty-sysfs-write',
  severity: 'warning',
  summary: 'sysfs ignores a write of zero bytes',
  explanation: 'sysfs ignores a write of zero bytes.',
  example: {
    language: 'c',
    text: `
static void clear(int dir)
{
	igt_sysfs_write(dir, "filter", "", 0);
}`,
  },
  fixByHand: 'use `igt_sysfs_set` with the empty string.',
  checkCode,
});

function checkCode({ reading }: CodeContext): Report[] {
  return reading.hazards
    .filter(({ code }) => code === 'empty-sysfs-write')
    .map(({ span, message }) => ({ span, problem: message }));
}
