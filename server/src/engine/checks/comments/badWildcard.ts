import type { CommentContext } from '../../commentContext';
import { expandAll } from '../../testplan/expansion';
import { replace } from '../../text/edit';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const badWildcard = defineRule({
  code: 'bad-wildcard',
  severity: 'error',
  summary: 'IGT cannot expand this conversion',
  explanation:
    'IGT crashes on this conversion. It expands `%s`, `%d`, `%i`, `%u`, `%ld`, `%lu`, `%lld` and `%llu`, and `%c` ' +
    'with values of one character.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: offset-%x
 * Description: Write at offset arg[1].
 *
 * arg[1].values: 10, ff
 */`,
  },
  fix: 'use `%s`, and write each value as it stands in the name.',
  safeFix: 'changes a conversion that has no width.',
  checkComments,
});

function checkComments({ doc }: CommentContext): RuleReport[] {
  return [...expandAll(doc).values()].flatMap(({ faults }) =>
    faults.flatMap((fault): RuleReport[] => {
      if (fault.kind !== 'bad-wildcard') return [];
      const { wildcard, value } = fault;
      const isConversion = /[a-zA-Z]$/.test(wildcard.text);
      return [
        {
          span: wildcard.span,
          problem: value
            ? `${quote(wildcard.text)} takes one character, and IGT crashes on the value ${quote(value.value)}.`
            : `IGT cannot expand ${quote(wildcard.text)}.`,
          advice: 'Use "%s", and write each value as it stands in the name.',
          fixes: () => [
            {
              title: 'Change to "%s"',
              edits: [replace(wildcard.span, '%s')],
              safe: isConversion && !/\d/.test(wildcard.text),
            },
          ],
        },
      ];
    }),
  );
}
