// Adds and removes whole lines of a comment.
import type { Comment, CommentLine } from '../testplan/comments';
import type { Field, Section } from '../testplan/model';
import { firstIndexWhere } from '../text/collections';
import { type Edit, insert, replace } from '../text/edit';
import { lineEnd, lineStart, nextLineStart } from '../text/lines';
import type { Source } from '../text/source';
import { columnAfter, fieldLines, MOST_COLUMNS, padTo, renderLines, styleOf } from './style';

/** So many entries show how a comment lines up its fields. */
const MOST_NEIGHBOURS = 20;

export function insertAfter(source: Source, comment: Comment, line: CommentLine, texts: readonly string[]): Edit {
  const style = styleOf(source, comment);
  return insert(line.end, style.eol + renderLines(style, texts));
}

export function addFields(
  source: Source,
  section: Section,
  fields: [name: string, value: string][],
  after?: CommentLine,
): Edit {
  const { comment } = section.block;
  const neighbours: Field[] = [
    ...(section.fields.size ? [section] : section.block.sections.slice(0, MOST_NEIGHBOURS)),
  ].flatMap((each) => [...each.fields.values()]);
  const texts = fields.flatMap(([name, value]) => fieldLines(styleOf(source, comment), name, value, neighbours));
  return insertAfter(source, comment, after ?? section.lines.at(-1)!, texts);
}

/** Lines up some lines with a field's value, as far as their length allows, so that they plainly continue it. */
export function indentUnder(source: Source, comment: Comment, field: Field, lines: readonly CommentLine[]): Edit[] {
  const { margin } = styleOf(source, comment);
  const head = source.text.slice(field.lines[0].start, field.valueSpan.start);
  const aligned = padTo(margin, columnAfter(head), head.endsWith('\t'));
  const flush = lines.filter(({ text }) => /^\S/.test(text));
  const fits = flush.every(({ text }) => columnAfter(margin + aligned + text) <= MOST_COLUMNS);
  return flush.map(({ offset }) => insert(offset, fits ? aligned : '  '));
}

/** Also removes the blank lines that would be left doubled, or at an end of the comment. */
export function removeLines(source: Source, comment: Comment, lines: Iterable<CommentLine>): Edit[] {
  const starts = new Set([...lines].map((line) => line.start));
  const all = surroundings(comment, [...starts]);
  const gone = all.map((line) => starts.has(line.start));
  for (let first = gone.indexOf(true); first >= 0;) {
    let next = first;
    while (next < all.length && (gone[next] || !all[next].text)) next++;
    const parted = first === 0 || !all[first - 1].text || next === all.length;
    const separator = parted ? -1 : gone.lastIndexOf(false, next - 1);
    for (let at = first; at < next; at++) gone[at] = at !== separator;
    if (next === all.length) for (let at = first - 1; at >= 0 && !all[at].text; at--) gone[at] = true;
    first = gone.indexOf(true, next);
  }
  return all.filter((_, at) => gone[at]).map((line) => removeLine(source, line));
}

/** The index of the comment's line that starts at an offset. Fix all asks for each of a long comment's lines. */
export function indexOfLine({ lines }: Comment, start: number): number {
  return firstIndexWhere(lines.length - 1, (at) => lines[at].start >= start);
}

/** Some lines, with all between them, and on each side all up to the next line that has text. */
function surroundings(comment: Comment, starts: number[]): CommentLine[] {
  const indexes = starts.map((start) => indexOfLine(comment, start)).sort((a, b) => a - b);
  if (!indexes.length) return [];
  let [first, last] = [indexes[0] - 1, indexes.at(-1)! + 1];
  while (comment.lines[first]?.text === '') first--;
  while (comment.lines[last]?.text === '') last++;
  return comment.lines.slice(Math.max(first, 0), last + 1);
}

function removeLine({ text }: Source, line: CommentLine): Edit {
  // A delimiter that shares the line stays.
  const whole = lineStart(text, line.start) === line.start && lineEnd(text, line.end) === line.end;
  return replace({ start: line.start, end: whole ? nextLineStart(text, line.end) : line.end }, '');
}

/** With the empty line after it, if there is one before it too. */
function removeComment({ text }: Source, comment: Comment): Edit {
  if (comment.opening !== 'alone' || comment.closing !== 'alone') return replace(comment, '');
  const start = lineStart(text, comment.start);
  const end = nextLineStart(text, comment.end);
  const spaced = /(^|\n\r?\n)$/.test(text.slice(Math.max(start - 3, 0), start)) && lineEnd(text, end) === end;
  return replace({ start, end: spaced ? nextLineStart(text, end) : end }, '');
}

/** Removes the whole comment where these are all the text that it has. */
export function removeLinesOrComment(source: Source, comment: Comment, lines: CommentLine[]): Edit[] {
  const starts = new Set(lines.map((line) => line.start));
  const emptied = comment.lines.every((line) => !line.text || starts.has(line.start));
  return emptied ? [removeComment(source, comment)] : removeLines(source, comment, lines);
}
