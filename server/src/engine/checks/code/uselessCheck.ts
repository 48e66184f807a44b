import { Kind } from '../../code/source/scanner';
import { argumentsOf, type Body, type Call, type Range, spanOfCall } from '../../code/view/body';
import type { Functions } from '../../code/view/functions';
import { assignmentsTo, callAt, reachingAssignments, unwrapped, usesOf, variableAt } from '../../code/view/variables';
import { type Fix, insert, replace } from '../../text/edit';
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
    'An assertion, requirement or skip can never trigger. Either it tests an address or a string, which is never ' +
    'NULL, or it tests the result of `mmap()` only against NULL, while `mmap()` fails with `MAP_FAILED`.',
  example: {
    language: 'c',
    text: `
static void prepare(struct data *data)
{
	igt_require(&data->is_atomic);
}`,
  },
  fix: 'drop the `&`, put a `!` before the string, or compare with `MAP_FAILED`.',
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
    if (demands && isAlwaysText(call, condition)) return ofText(source, call, condition);
    const parts = body.split(unwrapped(body, condition), demands ? '&&' : '||');
    // With the other operator at the top, no part decides alone.
    if (body.split(unwrapped(body, condition), demands ? '||' : '&&').length > 1) return [];
    return parts.flatMap((part) => {
      const test = nullTestIn(body, unwrapped(body, part), demands);
      if (!test) return [];
      if (isAddress(body, test.value)) return isWeak(functions, body, test.value) ? [] : ofAddress(source, call, test);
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

/** `ok && "why"` is an idiom, and a macro may check any string that it is given. */
function isAlwaysText({ body, at }: Call, condition: Range): boolean {
  const isText = ({ from, to }: Range): boolean =>
    from < to && body.kinds.subarray(from, to).every((kind) => kind === Kind.string);
  const whole = unwrapped(body, condition);
  return body.isWritten(at) && body.split(whole, '?').length === 1 && body.split(whole, '||').some(isText);
}

function ofText(source: Source, call: Call, condition: Range): RuleReport {
  const { body } = call;
  const span = spanOfCall(call);
  const isAlone = body.kinds[condition.from] === Kind.string && !call.name.endsWith('_f');
  return {
    span,
    problem: `${quoteCode(source.slice(span))} tests a string, which is always true.`,
    advice: isAlone ? 'To stop here, put a "!" before it.' : 'Give it a condition that can be false.',
    fixes: () =>
      isAlone ? [{ title: 'Put a "!" before it', edits: [insert(body.span(condition.from).start, '!')] }] : [],
  };
}

/** The address of a weak symbol is NULL where nothing defines it. */
function isWeak(functions: Functions, body: Body, { from, to }: Range): boolean {
  const name = body.text(unwrapped(body, { from: from + 1, to }).from);
  const statements = [
    ...functions.itemsOf(name).map(({ file, start, end }) => file.text.slice(start, end)),
    ...functions.file.text.split(/[;{}]/),
  ];
  return statements.some((text) => /(?:\b|_)weak/.test(text) && text.split(/\W+/).includes(name));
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
  // Where the code also compares this mapping with MAP_FAILED, the failure is caught.
  const next = assignmentsTo(body, variable).find((each) => each.at > at && each.call)?.at ?? body.count;
  return !usesOf(body, variable).some((use) => sources[0].at <= use && use < next && namesFailure(body, use));
}

/** Whether the statement around a token has `MAP_FAILED`, or a -1 that is cast or compared. */
function namesFailure(body: Body, token: number): boolean {
  const isBorder = (at: number): boolean => ['', ';', '{', '}'].includes(body.text(at));
  let at = token;
  while (!isBorder(at - 1)) at--;
  for (; !isBorder(at); at++) {
    if (isMmap(callAt(body, at)) && body.kinds[at] === Kind.word) at = body.partners[at + 1];
    const text = body.text(at) + body.text(at + 1) + body.text(at + 2);
    if (body.is(at, 'MAP_FAILED') || /^(?:[),(]|[=!]=)(?:-1|~0)[ul]*$/i.test(text)) return true;
  }
  return false;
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
