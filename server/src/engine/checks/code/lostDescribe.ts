import { blocksAround, spanOfCall } from '../../code/view/body';
import { DESCRIBES } from '../../code/igtMacros';
import type { Span } from '../../text/span';
import { quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const lostDescribe = defineRule({
  code: 'lost-describe',
  severity: 'warning',
  summary: 'No subtest gets the text of this `igt_describe`',
  explanation:
    'The text of an `igt_describe` goes to the next subtest or group. This one is overwritten by another before ' +
    'that, or nothing follows it, or it stands inside a fixture or subtest, which `--describe` does not run.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 */

int igt_main()
{
	igt_describe("Poll the fence.");
	igt_describe("Wait for the fence.");
	igt_subtest("wait") { }
}`,
  },
  fixByHand: 'move it right before its subtest or group, or remove it.',
  checkCode,
});

function checkCode({ source, reading, functions }: CodeContext): RuleReport[] {
  const reports = new Map<number, RuleReport>();
  const add = (span: Span, why: string, other?: Span): unknown =>
    reports.set(span.start, {
      span,
      problem: `${quoteCode(source.slice(span))} describes nothing: ${why}.`,
      advice: 'Move it right before its subtest or group, or remove it.',
      related: other && { span: other, note: 'This one overwrites it.' },
    });
  for (const { kind, span, other } of reading.events) {
    if (kind === 'overwritten') add(span, 'another igt_describe overwrites it', other);
    else if (kind === 'unused') add(span, 'no subtest or group follows it');
  }
  for (const call of functions.callsOf(...DESCRIBES)) {
    const kinds = blocksAround(call).map(({ block }) => block!.kind);
    // Inside igt_subtest_with_dynamic it is a `misplaced-call`.
    if (kinds.includes('container')) continue;
    const place = kinds.find((kind) => kind === 'fixture' || kind === 'subtest');
    if (place) add(spanOfCall(call), `it stands inside a ${place}, which --describe does not run`);
    else if (call.body.name.startsWith('igt_simple_main')) add(spanOfCall(call), 'this test has no subtests');
  }
  return [...reports.values()];
}
