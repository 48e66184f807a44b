import type { Span } from './span';

export interface Edit extends Span {
  text: string;
  /** Absent for the file that the finding or request is about. */
  path?: string;
}

export function insert(offset: number, text: string): Edit {
  return { start: offset, end: offset, text };
}

export function replace({ start, end }: Span, text: string): Edit {
  return { start, end, text };
}

/** The edits must not overlap. Insertions at one offset keep their order. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = '';
  let at = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(at, edit.start) + edit.text;
    at = edit.end;
  }
  return result + text.slice(at);
}

/** One edit that turns a text into another, and splits no line end or surrogate pair. */
export function editBetween(before: string, after: string): Edit {
  const splits = (at: number): boolean => /\r\n|[\ud800-\udbff][\udc00-\udfff]/.test(before.slice(at - 1, at + 1));
  let start = 0;
  while (start < before.length && before[start] === after[start]) start++;
  if (splits(start)) start--;
  let kept = 0;
  const most = Math.min(before.length, after.length) - start;
  while (kept < most && before.at(-1 - kept) === after.at(-1 - kept)) kept++;
  if (kept && splits(before.length - kept)) kept--;
  return { start, end: before.length - kept, text: after.slice(start, after.length - kept) };
}

export interface Fix {
  title: string;
  edits: Edit[];
  /** It needs no judgement, so Fix all and `check --fix` apply it. */
  safe?: boolean;
}

/** Comparing this much at a time is far faster than a loop over characters. */
const CHUNK = 1024;

/** The part of `before` that has to be replaced to give `after`. */
export function differingSpan(before: string, after: string): Span {
  const shorter = Math.min(before.length, after.length);
  const start = lengthAlike(shorter, (text, from, to) => text.slice(from, to));
  const tail = lengthAlike(shorter - start, (text, from, to) => text.slice(text.length - to, text.length - from));
  return { start, end: before.length - tail };

  function lengthAlike(most: number, part: (text: string, from: number, to: number) => string): number {
    let same = 0;
    for (const step of [CHUNK, 1])
      while (same + step <= most && part(before, same, same + step) === part(after, same, same + step)) same += step;
    return same;
  }
}
