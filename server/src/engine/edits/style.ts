// Writes comment text the way the file around it is written.
import type { Comment, CommentLine } from '../testplan/comments';
import type { Field } from '../testplan/model';
import { endOfLine, lineStart } from '../text/lines';
import type { Source } from '../text/source';

/** A value left for the author to fill. The editor selects it. */
export const BLANK = 'TODO';

const WIDTH = 80;
const TAB = 8;
/** The most that the kernel's style allows. Text is wrapped earlier where it can be. */
export const MOST_COLUMNS = 100;

export interface Style {
  eol: string;
  /** Before the comment's opening. */
  indent: string;
  /** Before the text of each line, such as " * ". */
  margin: string;
}

export function styleOf(source: Source, comment?: Comment): Style {
  const eol = endOfLine(source.text);
  if (!comment) return { eol, indent: '', margin: ' * ' };
  const indent = /^[ \t]*/.exec(source.text.slice(lineStart(source.text, comment.start), comment.start))![0];
  const starred = comment.opening === 'slashes' ? undefined : comment.lines.find((line) => line.starred);
  const before = starred && source.text.slice(starred.start, source.text.indexOf('*', starred.start));
  return { eol, indent, margin: `${before ?? `${indent} `}* ` };
}

export function renderLines(style: Style, texts: readonly string[]): string {
  return texts.map((text) => (style.margin + text).trimEnd()).join(style.eol);
}

export function renderComment(style: Style, texts: readonly string[]): string {
  return `/**${style.eol}${renderLines(style, texts)}${style.eol}${style.margin.trimEnd()}/`;
}

export function columnAfter(text: string): number {
  let column = 0;
  for (const character of text) column += character === '\t' ? TAB - (column % TAB) : 1;
  return column;
}

/** The blanks that take `head` to a column, with tabs or spaces. */
export function padTo(head: string, column: number, tabs: boolean): string {
  const from = columnAfter(head);
  if (tabs) return '\t'.repeat(Math.max(Math.floor(column / TAB) - Math.floor(from / TAB), 1));
  return ' '.repeat(Math.max(column - from, 1));
}

/** The blanks after a new `head`, such as "Name:", that line its text up as the neighbours' is. */
export function gapLike(style: Style, head: string, neighbours: readonly CommentLine[]): string {
  const heads = neighbours.flatMap((line) => /^[^:]*:\s+(?=\S)/.exec(line.text) ?? []);
  const model = heads.find((text) => !text.endsWith(': '));
  if (!model) return ' ';
  const column = columnAfter(style.margin + model);
  const aligned = heads.every((text) => columnAfter(style.margin + text) >= column);
  if (!aligned) return heads.every((text) => text.endsWith('\t')) ? '\t' : ' ';
  return padTo(style.margin + head, column, model.endsWith('\t'));
}

/** `@value:` lines with their texts in one column. */
export function elementLines(style: Style, elements: readonly { value: string; text: string }[]): string[] {
  const widest = elements.reduce((most, { value }) => Math.max(most, columnAfter(`${style.margin}@${value}:`)), 0);
  return elements.flatMap(({ value, text }) =>
    wrapped(style, `@${value}:`, padTo(`${style.margin}@${value}:`, widest + TAB, true), text, MOST_COLUMNS),
  );
}

/** Further lines are indented to the text's column, so that none is taken for a field or a value. */
export function wrapped(style: Style, head: string, gap: string, text: string, width = WIDTH): string[] {
  const widthOf = (line: string): number => columnAfter(style.margin + line);
  const [first, ...words] = asCommentText(text).split(' ');
  const longest = words.reduce((most, word) => Math.max(most, word.length), 0);
  const aligned = padTo(style.margin, widthOf(head + gap), gap.endsWith('\t'));
  const hanging = widthOf(aligned) + longest <= MOST_COLUMNS ? aligned : '  ';
  const opening = [head + gap + first, `${head} ${first}`].find((line) => widthOf(line) <= MOST_COLUMNS);
  const lines = opening ? [opening] : [head, `  ${first}`];
  for (const word of words) {
    // At the start of a line, such a word could be read as a tag or a value, or lose its star.
    const limit = /:$|^\*/.test(word) ? MOST_COLUMNS : width;
    if (widthOf(`${lines.at(-1)} ${word}`) <= limit) lines[lines.length - 1] += ` ${word}`;
    else lines.push(hanging + word);
  }
  return lines;
}

/** Text from elsewhere, made safe to stand on one line of a C comment. */
export function asCommentText(text: string): string {
  return text.replace(/\s+/g, ' ').replaceAll('*/', '* /').replaceAll('/*', '/ *').trim();
}

/** A field, wrapped, with its value in the column of its neighbours'. */
export function fieldLines(style: Style, name: string, value: string, neighbours: Iterable<Field> = []): string[] {
  const gap = gapLike(
    style,
    `${name}:`,
    [...neighbours].map((field) => field.lines[0]),
  );
  return wrapped(style, `${name}:`, gap, value);
}

/** `arg[n].values:` lines. Such a list does not continue, but may repeat. */
export function valuesLines(style: Style, index: number, values: readonly string[]): string[] {
  const lines: string[] = [];
  for (const value of values) {
    if (lines.length && columnAfter(`${style.margin}${lines.at(-1)}, ${value}`) <= WIDTH)
      lines[lines.length - 1] += `, ${value}`;
    else lines.push(`arg[${index}].values: ${value}`);
  }
  return lines;
}
