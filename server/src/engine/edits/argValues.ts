// Adds values to an arg list and takes them out, in the form that the list has.
import type { ArgList, ArgValue, TagBlock } from '../testplan/model';
import { groupBy } from '../text/collections';
import { type Edit, insert, replace } from '../text/edit';
import type { Source } from '../text/source';
import { insertAfter, removeLines } from './lines';
import { gapLike, MOST_COLUMNS, styleOf, valuesLines, wrapped } from './style';

/** A value without one of `texts` has itself for its text. */
export function addValues(
  source: Source,
  block: TagBlock,
  list: ArgList,
  values: string[],
  texts?: ReadonlyMap<string, string>,
): Edit {
  const style = styleOf(source, block.comment);
  const existing = [...list.values.values()].sort((a, b) => a.span.start - b.span.start);
  const last = existing.at(-1);
  if (last?.form === 'item') {
    const more = values.map((value) => `, ${value}`).join('');
    if (last.lines[0].end - last.lines[0].start + more.length <= 80) return insert(last.span.end, more);
    return insertAfter(source, block.comment, last.lines[0], valuesLines(style, list.index, values));
  }
  const neighbours = existing.filter((value) => value.form === 'element').map((value) => value.lines[0]);
  const lines = values.flatMap((value) =>
    wrapped(style, `@${value}:`, gapLike(style, `@${value}:`, neighbours), texts?.get(value) ?? value, MOST_COLUMNS),
  );
  return insertAfter(source, block.comment, last?.lines.at(-1) ?? list.lines.at(-1)!, lines);
}

export function removeValues(source: Source, block: TagBlock, values: ArgValue[]): Edit[] {
  const wholeLines = values.filter((value) => value.form !== 'item').flatMap((value) => value.lines);
  const edits: Edit[] = [];
  const items = values.filter((value) => value.form === 'item');
  for (const [line, gone] of groupBy(items, (value) => value.lines[0])) {
    const from = line.text.indexOf(':') + 1;
    const written = [...line.text.slice(from).matchAll(/[^, ](?:[^,]*[^, ])?/g)];
    const kept = written.filter((item) => !gone.some((value) => value.span.start === line.offset + from + item.index));
    const span = { start: line.offset + from + written[0].index, end: line.offset + line.text.length };
    if (kept.length) edits.push(replace(span, kept.map((item) => item[0]).join(line.text.includes(', ') ? ', ' : ',')));
    else wholeLines.push(line);
  }
  return [...edits, ...removeLines(source, block.comment, wholeLines)];
}
