// Respells values of an arg list, and keeps the list as tidy as it was.
import type { CommentLine } from '../testplan/comments';
import type { ArgList, ArgValue, TagBlock } from '../testplan/model';
import { groupBy } from '../text/collections';
import { applyEdits, type Edit, replace } from '../text/edit';
import type { Source } from '../text/source';
import { columnAfter, MOST_COLUMNS, padTo, renderLines, styleOf, valuesLines, wrapped } from './style';

type Renamed = ReadonlyMap<ArgValue, string>;

export function renameValues(source: Source, block: TagBlock, list: ArgList, renamed: Renamed): Edit[] {
  const items = [...renamed.keys()].filter(({ form }) => form !== 'element');
  return [
    ...[...groupBy(items, ({ lines }) => lines[0])].flatMap(([line, values]) => {
      const edits = values.map((value) => replace(value.span, renamed.get(value)!));
      const text = applyEdits(source.text, edits)
        .slice(line.start)
        .split(/[\r\n]/, 1)[0];
      if (columnAfter(text) <= MOST_COLUMNS || values[0].form !== 'item') return edits;
      const style = styleOf(source, block.comment);
      const all = text
        .slice(text.indexOf(':') + 1)
        .split(',')
        .map((value) => value.trim())
        .filter(Boolean);
      return replace(line, renderLines(style, valuesLines(style, list.index, all)));
    }),
    ...renameElements(source, block, list, renamed),
  ];
}

/** A `@value: text` line, as the file has it. */
interface Element {
  value: ArgValue;
  /** Up to the colon, with the new spelling. */
  head: string;
  gap: string;
  /** Where its text starts. */
  column: number;
}

function renameElements(source: Source, block: TagBlock, list: ArgList, renamed: Renamed): Edit[] {
  const elements = [...list.values.values()]
    .filter(({ form }) => form === 'element')
    .map((value): Element => {
      const [line] = value.lines;
      const gap = /^[ \t]*/.exec(source.text.slice(value.span.end + 1, line.end))![0];
      const head = `${source.text.slice(line.start, value.span.start)}${renamed.get(value) ?? value.value}:`;
      return { value, head, gap, column: columnAfter(source.text.slice(line.start, value.span.end + 1) + gap) };
    });
  const textOf = ({ value, gap }: Element): string =>
    source.text.slice(value.span.end + 1 + gap.length, value.lines[0].end);
  const write = (element: Element, gap: string): Edit[] => {
    const { value, head } = element;
    if (renamed.has(value) && columnAfter(head + gap + textOf(element)) > MOST_COLUMNS) {
      const style = styleOf(source, block.comment);
      const lines = wrapped(style, `@${renamed.get(value)}:`, gap, textOf(element), MOST_COLUMNS);
      return [replace(value.lines[0], renderLines(style, lines))];
    }
    if (!renamed.has(value) && gap === element.gap) return [];
    const span = { start: value.span.start, end: value.span.end + 1 + element.gap.length };
    return [replace(span, `${renamed.get(value) ?? value.value}:${gap}`)];
  };

  const isAligned = elements.some(({ gap }) => gap.length > 1 || gap === '\t');
  return [...groupBy(elements, ({ column }) => column)].flatMap(([column, alike]) => {
    if (!alike.some(({ value }) => renamed.has(value))) return [];
    if (!isAligned) return alike.flatMap((element) => write(element, element.gap));
    // A tab with blanks after it reaches a column that tabs alone cannot.
    const tabs = alike.some(({ gap }) => gap.endsWith('\t'));
    const needed = Math.max(...alike.map(({ head }) => columnAfter(head + (tabs ? '\t' : ' '))));
    // The other lines move along with a value that outgrows the column, unless that makes one too long.
    const fits = (line: CommentLine): boolean => columnAfter(source.slice(line)) + needed - column <= MOST_COLUMNS;
    const moves = needed > column && alike.every(({ value }) => value.lines.every(fits));
    return alike.flatMap((element) => {
      if (!moves) return renamed.has(element.value) ? write(element, padTo(element.head, column, tabs)) : [];
      const further = element.value.lines.slice(1).flatMap((line) => reindent(source, line, column, needed, tabs));
      return [...write(element, padTo(element.head, needed, tabs)), ...further];
    });
  });
}

function reindent(source: Source, line: CommentLine, from: number, to: number, tabs: boolean): Edit[] {
  const [whole, margin] = /^(\s*\*)\s+/.exec(source.slice(line)) ?? [];
  if (!whole || columnAfter(whole) !== from) return [];
  return [replace({ start: line.start, end: line.start + whole.length }, `${margin} ${padTo(`${margin} `, to, tabs)}`)];
}
