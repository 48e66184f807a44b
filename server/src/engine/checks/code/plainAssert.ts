import { argumentsOf, type Body, type Call, type Range, spanOfCall } from '../../code/view/body';
import { Kind } from '../../code/source/scanner';
import { unwrapped } from '../../code/view/variables';
import { type Fix, replace } from '../../text/edit';
import type { Source } from '../../text/source';
import { quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { commonType, type IntegerType, integerTypeOf, topLevelOf } from './integerTypes';

export const plainAssert = defineRule({
  code: 'plain-assert',
  severity: 'hint',
  summary: '`igt_assert` compares two integers without printing them',
  explanation:
    'When `igt_assert_eq` or one of its kin fails, the log has both values. Each converts them to one type, so the ' +
    'message names the macro that compares as C does here. Operands whose types are not known are not judged.',
  example: {
    language: 'c',
    text: `
static void expect_idle(uint32_t busy)
{
	igt_assert(busy == 0);
}`,
  },
  fix: 'use that macro.',
  checkCode,
});

const STEMS = new Map(Object.entries({ '==': 'eq', '!=': 'neq', '<': 'lt', '<=': 'lte', '>': 'lt', '>=': 'lte' }));

function checkCode({ source, functions }: CodeContext): RuleReport[] {
  return functions.callsOf('igt_assert').flatMap((call) => {
    const { body } = call;
    const [argument, more] = argumentsOf(call);
    if (!argument || more || !body.isWritten(call.at)) return [];
    const { from, to } = unwrapped(body, argument);
    const top = topLevelOf(body, { from, to });
    const operator = top.find((at) => STEMS.has(body.text(at)));
    // These bind less tightly than a comparison.
    if (operator === undefined || top.some((at) => /^[&|^]$/.test(body.text(at)))) return [];
    const sides = [
      { from, to: operator },
      { from: operator + 1, to },
    ];
    const left = integerTypeOf(functions, body, sides[0]);
    const right = left && integerTypeOf(functions, body, sides[1]);
    if (!left || !right) return [];

    const mayBeNegative = [left, right].some(({ unsigned }, at) => !unsigned && !isNumber(body, sides[at]));
    const macro = macroFor(STEMS.get(body.text(operator))!, commonType(left, right), mayBeNegative);
    if (!macro || (functions.treeDefines('igt_assert_eq') && !functions.treeDefines(macro))) return [];
    const span = spanOfCall(call);
    return {
      span,
      problem: `${quoteCode(source.slice(span))} does not print the values when it fails.`,
      advice: `Use ${macro}().`,
      fixes: () => fixesFor(source, call, macro, body.text(operator).startsWith('>') ? sides.toReversed() : sides),
    };
  });
}

const isNumber = ({ kinds }: Body, { from, to }: Range): boolean => to === from + 1 && kinds[from] === Kind.number;

function macroFor(stem: string, { width, unsigned }: IntegerType, mayBeNegative: boolean): string | undefined {
  if (width === 'int') return `igt_assert_${stem}${unsigned ? '_u32' : ''}`;
  // Where size_t has 32 bits, its largest value equals -1, and in 64 bits it does not.
  if (width === 'long' && unsigned && mayBeNegative) return undefined;
  // There is no igt_assert_neq_s64, and the sign does not matter to inequality.
  return `igt_assert_${stem}_${unsigned || stem === 'neq' ? 'u64' : 's64'}`;
}

function fixesFor(source: Source, call: Call, macro: string, sides: Range[]): Fix[] {
  const { body } = call;
  const span = spanOfCall(call);
  // A comment or directive between the operands would be lost.
  if (/\/[*/]|#/.test(source.slice(span))) return [];
  const spans = sides.map(({ from, to }) => body.span(from, to - 1));
  const [first, second] = spans.toSorted((a, b) => a.start - b.start);
  const between = source.text.slice(first.end, second.start);
  if (!/^\s*[=!<>]=?\s*$/.test(between)) return [];
  const gap = /\r?\n[ \t]*/.exec(between)?.[0] ?? ' ';
  const text = `${macro}(${source.slice(spans[0])},${gap}${source.slice(spans[1])})`;
  return [{ title: `Change to ${macro}`, edits: [replace(span, text)] }];
}
