import { differingSpan } from '../../text/edit';
import type { FileSpan, Span } from '../../text/span';
import type { CodeReading } from '../model';
import { MAIN_LINE } from './reading';

/** All text from `from` on has moved by `by`. */
export interface Shift {
  from: number;
  by: number;
}

/**
 * If two texts differ only inside one comment, says how the rest moved.
 * `comments` holds the start and end of each comment in the old text.
 */
export function commentEdit(before: string, after: string, comments: Int32Array): Shift | undefined {
  const same = differingSpan(before, after).start;
  const by = after.length - before.length;
  if (by === 0 && same === before.length) return { from: same, by };

  let index = 0;
  while (index < comments.length && comments[index + 1] < same) index += 2;
  const [start, end] = [comments[index], comments[index + 1]];
  if (index >= comments.length || same < start + 2 || end + by < start + 2) return undefined;
  const comment = after.slice(start, end + by);
  // The main of a broken file is found by its line alone, in a comment too.
  if (MAIN_LINE.test(comment) || MAIN_LINE.test(before.slice(start, end))) return undefined;
  const whole =
    comment[1] === '*'
      ? comment.length >= 4 && comment.indexOf('*/', 2) === comment.length - 2
      : !/[\n\\]/.test(comment);
  return whole && before.slice(end) === after.slice(end + by) ? { from: end, by } : undefined;
}

/** Every span of a reading that lies in the file itself, each once. */
export function ownSpans(reading: CodeReading, path: string): Span[] {
  const spans = new Set<Span>(reading.events.flatMap(({ span, other }) => (other ? [span, other] : [span])));
  const add = (span: FileSpan | undefined): unknown => span?.path === path && spans.add(span);
  if (reading.main) spans.add(reading.main);
  for (const { call, parts } of [...reading.subtests, ...reading.optional]) {
    spans.add(call.anchor);
    add(call.span);
    for (const { origin } of parts) add(origin);
  }
  return [...spans];
}

export function moveSpans(spans: readonly Span[], comments: Int32Array, { from, by }: Shift): void {
  for (const span of spans) {
    if (span.start >= from) span.start += by;
    if (span.end >= from) span.end += by;
  }
  for (let index = 0; index < comments.length; index++) if (comments[index] >= from) comments[index] += by;
}
