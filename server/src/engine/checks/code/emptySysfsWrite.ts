import { argumentsOf, spanOfCall } from '../../code/view/body';
import { quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const emptySysfsWrite = defineRule({
  code: 'empty-sysfs-write',
  severity: 'warning',
  summary: 'sysfs ignores a write of zero bytes',
  explanation:
    'The length given to `igt_sysfs_write` is zero, as written or through a macro. sysfs ignores such a write.',
  example: {
    language: 'c',
    text: `
static void clear(int dir)
{
	igt_sysfs_write(dir, "filter", "", 0);
}`,
  },
  fixByHand: 'write one byte, such as `"\\n"`.',
  checkCode,
});

const ZERO = /^(?:0(?:x0)?0*[ul]*|strlen""|sizeof""-1)$/i;

function checkCode({ source, functions }: CodeContext): RuleReport[] {
  return functions.callsOf('igt_sysfs_write').flatMap((call) => {
    const length = argumentsOf(call)[3];
    const texts = length ? call.body.expanded(length).map(({ text }) => text) : [];
    if (!ZERO.test(texts.filter((text) => text !== '(' && text !== ')').join(''))) return [];
    const span = spanOfCall(call);
    return {
      span,
      problem: `${quoteCode(source.slice(span))} writes no bytes, which sysfs ignores.`,
      advice: 'To clear the attribute, write one byte, such as "\\n".',
    };
  });
}
