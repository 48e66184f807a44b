import { expandAll } from '../../testplan/expansion';
import { replace } from '../../text/edit';
import { quote } from '../../text/words';
import type { CommentContext } from '../context';
import type { Finding } from '../finding';

export function badWildcard({ doc }: CommentContext): Finding[] {
  return [...expandAll(doc).values()].flatMap(({ faults }) =>
    faults.flatMap((fault): Finding[] => {
      if (fault.kind !== 'bad-wildcard') return [];
      const { wildcard, value } = fault;
      const isConversion = /[a-zA-Z]$/.test(wildcard.text);
      return [
        {
          code: 'bad-wildcard',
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
