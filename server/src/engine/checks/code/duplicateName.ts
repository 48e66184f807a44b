import { quote } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const duplicateName = defineRule({
  code: 'duplicate-name',
  severity: 'error',
  summary: 'The code lists one subtest name twice',
  explanation:
    'The code lists one subtest name twice, from two calls or from two rows of a table. `meson test` fails on ' +
    'that, and the runner cannot tell the two apart.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 */

int igt_main()
{
	igt_subtest("wait") { }
	igt_subtest("wait") { }
}`,
  },
  fixByHand: 'rename or remove one of them.',
  checkCode,
});

function checkCode({ reading }: CodeContext): RuleReport[] {
  return reading.events
    .filter(({ kind }) => kind === 'repeatedName')
    .map(({ span, name, other }) => ({
      span,
      problem: `The subtest ${quote(name!)} is listed twice.`,
      advice: 'That fails "meson test". Rename or remove one.',
      related: other && { span: other, note: 'The first is here.' },
    }));
}
