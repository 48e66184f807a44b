import { Kind } from '../../code/source/scanner';
import { argumentsOf, type Body, type Call, type Range, spanOfCall } from '../../code/view/body';
import { callAt, reachingAssignments, unwrapped, usesOf, variableAt } from '../../code/view/variables';
import { type Fix, replace } from '../../text/edit';
import type { Source } from '../../text/source';
import { quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const uselessCheck = defineRule({
  code: 'useless-check',
  severity: 'warning',
  summary: 'A check can never trigger',
  explanation:
    'An assertion, requirement or skip can never trigger. Either it tests an address, which is never NULL, or it ' +
    'tests the result of `mmap()` against NULL, while `mmap()` fails with `MAP_FAILED`.',
  example: {
    language: 'c',
    text: `
static void prepare(struct data *data)
{
	igt_require(&data->is_atomic);
}`,
  },
  fix: 'drop the `&`, or compare with `MAP_FAILED`.',
  checkCode,
});

/** The checks that trigger on a false condition, and those that trigger on a true one. */
const DEMANDS = ['igt_assert', 'igt_assert_f', 'igt_require', 'igt_require_f'];
const REFUSALS = ['igt_skip_on', 'igt_skip_on_f', 'igt_fail_on', 'igt_fail_on_f', 'igt_abort_on_f'];

/** A part of a condition that triggers the check only if `value` is NULL. */
interface NullTest {
  whole: Range;
  value: Range;
}

function checkCode({ source, functions }: CodeContext): RuleReport[] {
  const maps = new Set(functions.callsOf('mmap', 'mmap64').map(({ body }) => body));
  return functions.callsOf(...DEMANDS, ...REFUSALS).flatMap((call) => {
    const [condition] = argumentsOf(call);
    if (!condition) return [];
    const { body } = call;
    const demands = DEMANDS.includes(call.name);
    const parts = body.split(unwrapped(body, condition), demands ? '&&' : '||');
    // With the other operator at the top, no part decides alone.
    if (body.split(unwrapped(body, condition), demands ? '||' : '&&').length > 1) return [];
    return parts.flatMap((part) => {
      const test = nullTestIn(body, unwrapped(body, part), demands);
      if (!test) return [];
      if (isAddress(body, test.value)) return ofAddress(source, call, test);
      return maps.has(body) && isUncheckedMapping(call, test.value) ? ofMapping(source, call, test, demands) : [];
    });
  });
}

function nullTestIn(body: Body, whole: Range, demands: boolean): NullTest | undefined {
  const sides = body.split(whole, demands ? '!=' : '==');
  const isNull = ({ from, to }: Range): boolean => to === from + 1 && (body.is(from, 'NULL') || body.is(from, '0'));
  if (sides.length === 2) {
    const value = isNull(sides[1]) ? sides[0] : isNull(sides[0]) ? sides[1] : undefined;
    return value && { whole, value: unwrapped(body, value) };
  }
  if (demands) return { whole, value: whole };
  return body.is(whole.from, '!')
    ? { whole, value: unwrapped(body, { from: whole.from + 1, to: whole.to }) }
    : undefined;
}

function isAddress(body: Body, { from, to }: Range): boolean {
  // `&pointer[0]` is the pointer itself.
  if (body.is(to - 1, ']') && body.is(to - 2, '0')) return false;
  return body.is(from, '&') && variableAt(body, unwrapped(body, { from: from + 1, to })) !== undefined;
}

function ofAddress(source: Source, call: Call, { value }: NullTest): RuleReport | never[] {
  const { body } = call;
  // A macro that takes any pointer is right to check it, whatever one of its users passes.
  if (!body.isWritten(call.at) && body.isWritten(value.from)) return [];
  const span = spanOfCall(call);
  return {
    span,
    problem: `${quoteCode(source.slice(span))} tests an address, which is never NULL.`,
    advice: 'Drop the "&" to test the value.',
    fixes: () =>
      body.isWritten(value.from) ? [{ title: 'Drop the "&"', edits: [replace(body.span(value.from), '')] }] : [],
  };
}

const isMmap = (call: Call | undefined): boolean => call?.name === 'mmap' || call?.name === 'mmap64';

function isUncheckedMapping({ body, at }: Call, value: Range): boolean {
  const [target, assigned] = body.split(value, '=');
  if (isMmap(callAt(body, (assigned ?? target).from))) return true;
  const variable = variableAt(body, value);
  const sources = variable ? reachingAssignments(body, variable, at) : [];
  if (!variable || !sources.length || !sources.every(({ call }) => isMmap(call))) return false;
  // Where the code also compares it with MAP_FAILED, the failure is caught.
  return !usesOf(body, variable).some(
    (use) =>
      use > sources[0].at && (body.is(use + variable.length + 1, 'MAP_FAILED') || body.is(use - 2, 'MAP_FAILED')),
  );
}

function ofMapping(source: Source, call: Call, { whole, value }: NullTest, demands: boolean): RuleReport {
  const { body } = call;
  const span = spanOfCall(call);
  const fixes = (): Fix[] => {
    if (![call.at, whole.from, whole.to - 1].every((index) => body.isWritten(index))) return [];
    const written = source.slice(body.span(value.from, value.to - 1));
    const assigns = body.kinds.subarray(value.from, value.to).includes(Kind.equals);
    const comparison = `${assigns ? `(${written})` : written} ${demands ? '!=' : '=='} MAP_FAILED`;
    return [{ title: 'Compare with MAP_FAILED', edits: [replace(body.span(whole.from, whole.to - 1), comparison)] }];
  };
  return {
    span,
    problem: `${quoteCode(source.slice(span))} tests the result of mmap() against NULL, but mmap() fails with MAP_FAILED.`,
    advice: 'Compare with that.',
    fixes,
  };
}
