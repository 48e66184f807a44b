import { dissolveTest } from '../../edits/mergeTest';
import { headSpan } from '../../testplan/model';
import { quote } from '../../text/words';
import type { CommentContext } from '../context';
import type { Finding } from '../finding';

export function duplicateTest({ source, doc }: CommentContext): Finding[] {
  return doc.tests.flatMap((test, at): Finding[] => {
    if (at === 0 || test.tag.flaws.length) return [];
    return [
      {
        code: 'duplicate-test',
        span: headSpan(test),
        problem: `${quote(test.name)} is a second TEST in this file.`,
        advice:
          "The subtests after it inherit nothing from the first, and IGT's JSON keeps only the last. Keep one TEST.",
        related: { span: headSpan(doc.tests[0]), note: 'The first is here.' },
        fixes: () => [
          {
            title: 'Remove this TEST, and give its fields to its subtests',
            edits: dissolveTest(source, test, doc.tests[at - 1]),
          },
        ],
      },
    ];
  });
}
