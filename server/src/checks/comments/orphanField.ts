import { insertAfter, removeLines } from '../../edits/lines';
import type { Comment } from '../../testplan/comments';
import type { Field } from '../../testplan/model';
import { groupBy } from '../../text/collections';
import { replace } from '../../text/edit';
import { quote } from '../../text/words';
import type { CommentContext } from '../context';
import type { Finding, Fix } from '../finding';

export function orphanField(context: CommentContext): Finding[] {
  return [...groupBy(context.doc.orphans, (orphan) => orphan.comment)].map(([comment, orphans]) => ({
    code: 'orphan-field',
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
