const CONTEXT = 3;

/** Where a line of an earlier version of a text is now. Undefined if it is gone, or if its equals cannot be told apart. */
export function lineNow(earlier: string, now: string, line: number): number | undefined {
  const [old, lines] = [earlier, now].map((text) => text.split(/\r\n?|\n/));
  if (old.slice(0, line + 1).every((text, at) => text === lines[at])) return line;
  const likeness = (at: number): number =>
    Array.from({ length: 2 * CONTEXT + 1 }, (_, nth) => nth - CONTEXT).filter((by) => lines[at + by] === old[line + by])
      .length;
  const [best, second] = [...lines.keys()]
    .filter((at) => lines[at] === old[line])
    .sort((a, b) => likeness(b) - likeness(a));
  return second !== undefined && likeness(second) === likeness(best) ? undefined : best;
}
