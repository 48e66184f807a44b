import type { CommentContext } from '../../commentContext';
import { removeLines } from '../../edits/lines';
import { expandAll } from '../../testplan/expansion';
import { referencesIn } from '../../testplan/wildcards';
import { count } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const unusedArg = defineRule({
  code: 'unused-arg',
  severity: 'warning',
  inBuild: 'may-fail',
  summary: 'No subtest uses this arg list',
  explanation:
    'No subtest of the comment uses the list. In a comment with no SUBTEST before it, the list stops IGT, and ' +
    'this is an error.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 *
 * arg[1].values: idle, busy
 */`,
  },
  fix: 'remove the list.',
  checkComments,
});

function checkComments({ source, doc }: CommentContext): RuleReport[] {
  return doc.blocks.flatMap((block) => {
    if (!block.args.size) return [];
    const expansions = block.subtests.map((section) => expandAll(doc).get(section)!);
    // A list with the wrong number, or for a wildcard that is not there, is reported where it is missed.
    if (expansions.some(({ faults }) => faults.length)) return [];
    const wildcards = expansions.reduce((most, expansion) => Math.max(most, expansion.wildcards.length), 0);
    const unused = [...block.args.values()].filter(({ index }) => index < 1 || index > wildcards);
    if (!unused.length) return [];
    const referenced = new Set(block.subtests.flatMap(({ lines }) => referencesIn(lines)).map(({ index }) => index));

    return unused
      .filter(({ index }) => !referenced.has(index))
      .map((list): RuleReport => ({
        span: list.headers[0].span,
        severity: list.early ? 'error' : undefined,
        problem: list.early
          ? `arg[${list.index}] has no SUBTEST before it in this comment, which stops IGT.`
          : `No subtest of this comment uses arg[${list.index}]: they have at most ${count(wildcards, 'wildcard')}.`,
        advice: 'Remove it, or move it to the comment of its SUBTEST.',
        fixes: () => [{ title: `Remove arg[${list.index}]`, edits: removeLines(source, block.comment, list.lines) }],
      }));
  });
}
