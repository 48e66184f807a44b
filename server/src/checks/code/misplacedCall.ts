import type { CodeContext } from '../context';
import type { Report } from '../finding';
import { defineRule } from '../rule';

export const misplacedCall = defineRule({
  code: 'misplaced-call',
  severity: 'warning',
  summary: 'libigt refuses this call here',
  explanation: 'An IGT block, skip or assertion stands where libigt refuses it.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 */

int igt_main()
{
	igt_subtest("wait")
		igt_dynamic("tile-0") { }
}`,
  },
  fixByHand: 'here, use `igt_subtest_with_dynamic`. The message says what fits.',
  checkCode,
});

function checkCode({ reading }: CodeContext): Report[] {
  return reading.hazards
    .filter(({ code }) => code === 'misplaced-call')
    .map(({ span, message }) => ({ span, problem: message }));
}
