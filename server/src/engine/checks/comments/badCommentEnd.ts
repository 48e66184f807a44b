import type { CommentContext } from '../../commentContext';
import { styleOf } from '../../edits/style';
import { type Comment, textSpan } from '../../testplan/comments';
import { type Edit, insert, replace } from '../../text/edit';
import { lineEnd, lineStart } from '../../text/lines';
import type { Source } from '../../text/source';
import type { Span } from '../../text/span';
import { swallowsCode } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const badCommentEnd = defineRule({
  code: 'bad-comment-end',
  severity: 'warning',
  inBuild: 'may-fail-anywhere',
  summary: 'IGT will not see the end of this comment',
  explanation:
    'The comment does not end with `*/` alone on a line, so IGT reads the code after it into the last field. It ' +
    'is an error where that changes a name, as in `arg[1].values: soft, hard */`, where it hides the next ' +
    "comment's TEST, and where the comment has no end and so hides code from the compiler.",
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence. */`,
  },
  fix: 'put `*/` on a line of its own.',
  safeFix: 'does that.',
  checkComments,
});

function checkComments({ source, doc }: CommentContext): RuleReport[] {
  return doc.blocks
    .map((block) => block.comment)
    .filter((comment) => comment.opening === 'alone' && comment.closing !== 'alone')
    .map((comment) => ({
      span: endSpan(source, comment),
      severity: swallowsCode(source, comment) ? 'error' : undefined,
      problem:
        comment.closing === 'missing'
          ? 'This comment has no closing "*/".'
          : 'This comment does not end with "*/" alone on a line.',
      advice: 'IGT reads the code after it as part of the last field. Put "*/" on a line of its own.',
      fixes: () => [
        { title: 'End the comment with "*/" on a line of its own', edits: [close(source, comment)], safe: true },
      ],
    }));
}

function endSpan({ text }: Source, comment: Comment): Span {
  const last = comment.lines.at(-1)!;
  if (comment.closing === 'missing') return last.text ? textSpan(last) : last;
  let start = comment.end - 2;
  while (text[start - 1] === '*') start--;
  return { start, end: comment.end };
}

function close(source: Source, comment: Comment): Edit {
  const { text } = source;
  const { eol, margin } = styleOf(source, comment);
  const closer = `${margin.trimEnd()}/`;
  if (comment.closing === 'missing') {
    const last = comment.lines.at(-1)!;
    return last.text.trim() === '/' ? replace(last, closer) : insert(comment.end, eol + closer);
  }
  const { start, end } = endSpan(source, comment);
  const from = lineStart(text, start);
  const before = text.slice(from, start).trimEnd();
  const kept = /^[\s*]*$/.test(before) ? '' : before + eol;
  const after = text.slice(end, lineEnd(text, end)).trim();
  return replace({ start: from, end: lineEnd(text, end) }, kept + closer + (after && eol + after));
}
