// How often lines and branches ran.
import * as v from 'valibot';

const number = v.pipe(v.number(), v.minValue(0), v.maxValue(2 ** 64));

/** For each line: its number, how often it ran, and how often each of its branches was taken. */
export const countsSchema = v.record(
  v.string(),
  v.array(v.tupleWithRest([v.pipe(number, v.integer(), v.minValue(1)), number], number)),
);

/** By file, from the top of the kernel's source. */
export type Counts = v.InferOutput<typeof countsSchema>;

/** By line, its count and then those of its branches. */
export type FileCounts = Map<number, number[]>;

export function addCounts(sum: Map<string, FileCounts>, more: Counts): Map<string, FileCounts> {
  for (const [file, rows] of Object.entries(more)) {
    const lines = sum.get(file) ?? new Map<number, number[]>();
    sum.set(file, lines);
    for (const [line, ...counts] of rows) {
      const own = lines.get(line) ?? [];
      counts.forEach((count, at) => (own[at] = (own[at] ?? 0) + count));
      lines.set(line, own);
    }
  }
  return sum;
}

/** With each count replaced, or without the lines for which that gives undefined. */
export function mapCounts(
  counts: Counts,
  map: (row: Counts[string][number]) => Counts[string][number] | undefined,
): Counts {
  const files = Object.entries(counts).map(
    ([file, rows]) => [file, rows.map(map).filter((row) => row !== undefined)] as const,
  );
  return Object.fromEntries(files.filter(([, rows]) => rows.length));
}

export function tally(lines: FileCounts): { lines: [ran: number, all: number]; branches: [ran: number, all: number] } {
  const rows = [...lines.values()];
  const ranAmong = (counts: number[]): [number, number] => [counts.filter(Boolean).length, counts.length];
  return { lines: ranAmong(rows.map(([count]) => count)), branches: ranAmong(rows.flatMap((row) => row.slice(1))) };
}
