import type { CommentContext } from '../../commentContext';
import { dissolveTest } from '../../edits/mergeTest';
import { headSpan } from '../../testplan/model';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const duplicateTest = defineRule({
  code: 'duplicate-test',
  severity: 'warning',
  summary: 'A file has a second TEST',
  explanation: 'A file has a second TEST. The subtests after it inherit nothing from the first.',
  example: {
    language: 'c',
    text: `
/**
 * TEST: fences
 * Functionality: fences
 */

/**
 * TEST: polling
 * Functionality: polling
 *
 * SUBTEST: wait
 * Description: Wait for the fence.
 */`,
  },
  fix: 'remove it. Its fields go to its subtests, so that they keep their values.',
  checkComments,
});

function checkComments({ source, doc }: CommentContext): RuleReport[] {
  return doc.tests.flatMap((test, at): RuleReport[] => {
    if (at === 0 || test.tag.flaws.length) return [];
    return [
      {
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
