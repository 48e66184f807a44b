import type { CommentContext } from '../../commentContext';
import { removeLinesOrComment } from '../../edits/lines';
import { renderComment, styleOf } from '../../edits/style';
import { testLines } from '../../edits/writeComments';
import { headSpan, type SubtestSection } from '../../testplan/model';
import { type Fix, insert } from '../../text/edit';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { subtestLabel } from './missingDescription';

export const missingTest = defineRule({
  code: 'missing-test',
  severity: 'error',
  summary: 'A SUBTEST has no TEST before it',
  explanation: "A SUBTEST has no TEST before it in the file, which crashes IGT's parser.",
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 */

/**
 * TEST: fences
 * Functionality: fences
 */`,
  },
  fix: 'add a TEST comment, or move the later one up.',
  safeFix: 'moves a later one up.',
  checkComments,
});

function checkComments(context: CommentContext): RuleReport[] {
  const [first] = context.doc.subtests;
  const [later] = context.doc.tests;
  if (!first || first.test || (later?.block === first.block && later.tag.flaws.length)) return [];
  return [
    {
      span: headSpan(first),
      problem: `${subtestLabel(first)} has no TEST before it in the file, which crashes IGT's parser.`,
      advice: later ? 'Move the TEST above it.' : 'Add a TEST comment above it.',
      fixes: () => [fixFor(context, first)],
    },
  ];
}

function fixFor(context: CommentContext, first: SubtestSection): Fix {
  const { source, doc } = context;
  const style = styleOf(source, first.block.comment);
  const [later] = doc.tests;
  const lines = later ? later.lines.map((line) => line.text) : testLines(context, style);
  const added = insert(first.block.comment.start, renderComment(style, lines) + style.eol + style.eol + style.indent);
  if (!later) return { title: 'Add a TEST comment', edits: [added] };
  return {
    title: 'Move the TEST here',
    edits: [added, ...removeLinesOrComment(source, later.block.comment, later.lines)],
    safe: true,
  };
}
