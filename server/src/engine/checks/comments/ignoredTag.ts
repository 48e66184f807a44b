import { subtestPart } from '../../../../../common/src/names';
import type { CommentContext } from '../../commentContext';
import { indexOfLine, removeLines } from '../../edits/lines';
import { dissolveTest } from '../../edits/mergeTest';
import { renderComment, renderLines, styleOf } from '../../edits/style';
import { type Comment, type CommentLine, textSpan } from '../../testplan/comments';
import { expandAll } from '../../testplan/expansion';
import type { TagBlock, Section } from '../../testplan/model';
import { type Edit, type Fix, insert, replace } from '../../text/edit';
import { lineEnd, lineStart } from '../../text/lines';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const ignoredTag = defineRule({
  code: 'ignored-tag',
  severity: 'error',
  summary: 'IGT will not read this TEST or SUBTEST',
  explanation:
    'IGT will not read the tag. It is in the wrong case, indented or without its colon; its comment does not open ' +
    'with `/**` alone on a line; or it is a TEST after another tag. A `/*` or `//` comment whose subtests the ' +
    'code does not have is switched off on purpose, and gets no finding.',
  example: {
    language: 'c',
    text: `
/**
 * Subtest: wait
 * Description: Wait for the fence.
 */`,
  },
  fix: "mend the tag or the comment's opening.",
  safeFix: 'does that, unless it would remove a second TEST or document a name that the code lacks.',
  checkComments,
});

const OPENINGS: Record<Comment['opening'], string> = {
  alone: '',
  crowded: 'the "/**" of its comment is not alone on its line',
  plain: 'its comment does not open with "/**"',
  slashes: 'it is in a "//" comment',
};

function checkComments(context: CommentContext): RuleReport[] {
  return context.doc.blocks.flatMap((block) => {
    const { opening } = block.comment;
    if (opening === 'alone')
      return block.sections.filter(({ tag }) => tag.flaws.length).map((each) => flawedTag(context, each));
    const fixes = (): Fix[] => [
      {
        title: 'Open the comment with "/**" on a line of its own',
        edits: [reframe(context, block)],
        safe: !block.subtests.some((section) => lacking(context, section).some(Boolean)),
      },
    ];
    return [
      finding(
        context,
        block.sections[0],
        OPENINGS[opening],
        'Open the comment with "/**" on a line of its own.',
        fixes,
      ),
    ];
  });
}

/** For each name of a SUBTEST, whether the code certainly lacks it. */
function lacking({ doc, listing }: CommentContext, section: Section): boolean[] {
  const names = expandAll(doc).get(section)?.names ?? [];
  return names.map(({ name }) => listing !== undefined && !listing.mayHave(subtestPart(name)));
}

/** The plain comments that document only subtests which the code does not have. */
export function switchedOff(context: CommentContext): TagBlock[] {
  return context.doc.blocks.filter(({ comment, sections }) => {
    if (comment.opening !== 'plain' && comment.opening !== 'slashes') return false;
    return sections
      .map((section) => lacking(context, section))
      .every((names) => names.length > 0 && names.every(Boolean));
  });
}

function finding(
  { source }: CommentContext,
  section: Section,
  cause: string,
  advice: string,
  fixes: () => Fix[],
): RuleReport {
  const written = source.slice(textSpan(section.lines[0]));
  return {
    span: section.tag.span,
    problem: `IGT ignores ${quote(written)}: ${cause}.`,
    advice,
    fixes,
  };
}

function flawedTag(context: CommentContext, section: Section): RuleReport {
  const { kind, flaws } = section.tag;
  if (flaws.includes('swallowed')) {
    const cause = 'a TEST counts only as the first tag of its comment';
    return finding(context, section, cause, 'Move it there.', () => unswallow(context, section));
  }
  const fixes = (): Fix[] => [
    {
      title: `Write it as "${kind}:" after one space`,
      edits: straighten(context, section),
      safe: !lacking(context, section).some(Boolean),
    },
  ];
  return flaws.includes('spelling')
    ? finding(context, section, 'tags are spelt in capitals, with a colon', `Write "${kind}:".`, fixes)
    : finding(context, section, 'it is indented', 'Leave exactly one space between the "*" and the tag.', fixes);
}

/** The lines of a section, and of the arg lists after it, that need their margin or tag mended. */
function mendedLines({ tag, name, lines, block }: Section): Map<number, { line: CommentLine; text: string }> {
  const lists = [...block.args.values()].flatMap((list) => list.lines);
  const dedented = [...lines.slice(1), ...(tag.indent ? lists : [])].filter(
    (line) => block.comment.lines[indexOfLine(block.comment, line.start)] !== line,
  );
  const head =
    tag.flaws.includes('spelling') || tag.indent ? [{ line: lines[0], text: `${tag.kind}: ${name}`.trimEnd() }] : [];
  return new Map(
    [...head, ...dedented.map((line) => ({ line, text: line.text }))].map((each) => [each.line.start, each]),
  );
}

function straighten({ source }: CommentContext, section: Section): Edit[] {
  const { margin } = styleOf(source, section.block.comment);
  return [...mendedLines(section).values()].map(({ line, text }) =>
    replace({ start: line.start, end: textSpan(line).end }, margin + text),
  );
}

function reframe({ source }: CommentContext, { comment, sections }: TagBlock): Edit {
  const { text } = source;
  const style = styleOf(source, comment);
  const mended = new Map(sections.flatMap((section) => [...mendedLines(section)]));
  const texts = comment.lines.map((line) => mended.get(line.start)?.text ?? line.text);
  const before = text.slice(lineStart(text, comment.start), comment.start).trim() ? style.eol + style.indent : '';
  const after = text.slice(comment.end, lineEnd(text, comment.end)).trim() ? style.eol : '';
  return replace(comment, before + renderComment(style, texts) + after);
}

function unswallow({ source, doc }: CommentContext, section: Section): Fix[] {
  const { comment, sections } = section.block;
  const at = doc.tests.findIndex((test) => test === section);
  if (at > 0)
    return [{ title: 'Remove this second TEST', edits: dissolveTest(source, doc.tests[at], doc.tests[at - 1]) }];
  const style = styleOf(source, comment);
  const moved = renderLines(style, [...section.lines.map((line) => line.text), '']) + style.eol;
  const edits = [insert(sections[0].lines[0].start, moved), ...removeLines(source, comment, section.lines)];
  return [{ title: 'Move the TEST to the top of the comment', edits, safe: true }];
}
