import { Kind } from '../../code/source/scanner';
import { stringPiece } from '../../code/syntax/literals';
import { argumentsOf, spanOfCall } from '../../code/view/body';
import { insert } from '../../text/edit';
import { quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const missingNewline = defineRule({
  code: 'missing-newline',
  severity: 'hint',
  summary: 'The text of a check does not end in a newline',
  explanation:
    'The text of `igt_assert_f`, `igt_require_f`, `igt_skip` or a similar check does not end in `\\n`, so the next ' +
    'line of the log is joined to it. A text that ends in `%s` or `%c` is not judged.',
  example: {
    language: 'c',
    text: `
static void check(int count)
{
	igt_assert_f(count > 0, "no planes");
}`,
  },
  fix: 'add it.',
  checkCode,
});

const AFTER_CONDITION = [
  'igt_assert_f',
  'igt_fail_on_f',
  'igt_require_f',
  'igt_skip_on_f',
  'igt_abort_on_f',
  'igt_warn_on_f',
  'igt_debug_on_f',
];

function checkCode({ source, functions }: CodeContext): RuleReport[] {
  return functions.callsOf('igt_skip', ...AFTER_CONDITION).flatMap((call) => {
    const { body } = call;
    const format = argumentsOf(call)[call.name === 'igt_skip' ? 0 : 1];
    if (!format || !body.isWritten(call.at) || body.text(format.to - 1).endsWith('\\n"')) return [];
    const tokens = body.expanded(format);
    if (tokens.some(({ kind }) => kind !== Kind.string)) return [];
    const text = tokens
      .map((token) => (token.pieces ?? [stringPiece(token)]).map((piece) => piece.text).join(''))
      .join('');
    if (!text || /\n\s*$|%[-.*\d]*[sc]$/.test(text)) return [];
    const span = spanOfCall(call);
    const { end } = body.span(format.to - 1);
    const edit =
      body.text(format.to - 1).startsWith('"') && body.isWritten(format.to - 1)
        ? insert(end - 1, '\\n')
        : insert(end, ' "\\n"');
    return {
      span,
      problem: `The text of ${quoteCode(source.slice(span))} does not end in a newline.`,
      advice: 'Add "\\n", or the next line of the log is joined to it.',
      fixes: () => [{ title: 'Add "\\n"', edits: [edit] }],
    };
  });
}
