import type { CommentContext } from '../../commentContext';
import { insertAfter, removeLines } from '../../edits/lines';
import type { Comment } from '../../testplan/comments';
import type { Field } from '../../testplan/model';
import { groupBy } from '../../text/collections';
import { type Fix, replace } from '../../text/edit';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const orphanField = defineRule({
  code: 'orphan-field',
  severity: 'error',
  summary: 'A field has no TEST or SUBTEST before it',
  explanation:
    "A `/**` comment has a field with no TEST or SUBTEST before it. That crashes IGT's parser, and most often " +
    'happens in kernel-doc.',
  example: {
    language: 'c',
    text: `
/**
 * open_device:
 * Description: Opens the first card.
 */`,
  },
  fix: "open the comment with `/*`, or move the field below the comment's tag.",
  checkComments,
});

function checkComments(context: CommentContext): RuleReport[] {
  return [...groupBy(context.doc.orphans, (orphan) => orphan.comment)].map(([comment, orphans]) => ({
    span: orphans[0].field.nameSpan,
    problem: `${quote(orphans[0].field.name)} has no TEST or SUBTEST before it in this comment, which crashes IGT's parser.`,
    advice: 'Put a tag before it, or open the comment with "/*" if it documents no test.',
    fixes: () =>
      fixesFor(
        context,
        comment,
        orphans.map((orphan) => orphan.field),
      ),
  }));
}

function fixesFor({ source, doc }: CommentContext, comment: Comment, fields: Field[]): Fix[] {
  const section = doc.blocks.find((block) => block.comment === comment)?.sections[0];
  if (!section)
    return [
      { title: 'Make it a plain comment', edits: [replace({ start: comment.start, end: comment.start + 3 }, '/*')] },
    ];
  if (fields.some(({ name }) => section.fields.has(name))) return [];
  const lines = comment.lines.filter(
    ({ start }) => start >= fields[0].lines[0].start && start < section.lines[0].start,
  );
  const texts = lines.map((line) => line.text).filter(Boolean);
  const edits = [...removeLines(source, comment, lines), insertAfter(source, comment, section.lines[0], texts)];
  return [{ title: `Move it below the ${section.tag.kind}`, edits }];
}
