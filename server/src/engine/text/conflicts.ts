import type { Span } from './span';

export interface Conflicts {
  /** From each `<<<<<<<` to the end of its `>>>>>>>` line. */
  regions: Span[];
  /** The text with the markers and the other side blanked, so that offsets stay. */
  ours: string;
}

export function findConflicts(text: string): Conflicts {
  if (!text.includes('<<<<<<<')) return { regions: [], ours: text };
  const regions: Span[] = [];
  const blanks: Span[] = [];
  let theirs: number | undefined;
  let open: Span | undefined;
  for (const match of text.matchAll(/^([<|=>])\1{6}(?: .*)?$/gm)) {
    const marker = { start: match.index, end: match.index + match[0].length };
    if (match[1] === '<') {
      regions.push((open = { ...marker }));
      blanks.push(marker);
      theirs = undefined;
    } else if (open && match[1] === '>') {
      open.end = marker.end;
      blanks.push({ start: theirs ?? marker.start, end: marker.end });
      open = undefined;
    } else theirs ??= marker.start;
  }
  let ours = '';
  for (const { start, end } of blanks) {
    ours += text.slice(ours.length, start) + text.slice(start, end).replace(/[^\r\n]/g, ' ');
  }
  return { regions, ours: ours + text.slice(ours.length) };
}
