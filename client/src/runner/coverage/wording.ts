// What a run's coverage comes to, in a few lines. The author's own changes to the kernel come first.
import { join } from 'node:path';
import { andMore, count, listSome } from '../../../../common/src/words';
import { type FileCounts, tally } from './counts';
import type { Coverage } from './stored';

const MOST_FILES = 10;
const MOST_RANGES = 40;

const limited = (lines: string[], most: number): string[] =>
  lines.length > most ? [...lines.slice(0, most), `  ${andMore(lines.length - most)}`] : lines;

/** Each stretch of changed lines that did not run. Lines without code do not end one. */
function missedRanges(changed: ReadonlySet<number>, counts: FileCounts): [number, number][] {
  const ranges: [number, number][] = [];
  let isOpen = false;
  for (const [line, [ran]] of [...counts].sort(([a], [b]) => a - b)) {
    const isMissed = changed.has(line) && !ran;
    if (isMissed && isOpen) ranges.at(-1)![1] = line;
    else if (isMissed) ranges.push([line, line]);
    isOpen = isMissed;
  }
  return ranges;
}

/** The first line is a sentence by itself. `shown` gives a file's path as it can be opened. */
export function describeKernelChanges(
  { changes, files, source }: Coverage,
  shown = (path: string): string => path,
): string[] {
  if (!changes) return [];
  const changed = Object.entries(changes.lines);
  const counts = changed.flatMap(([file, lines]) => lines.flatMap((line) => files.get(file)?.get(line)?.[0] ?? []));
  const missed = changed.flatMap(([file, lines]) =>
    missedRanges(new Set(lines), files.get(file) ?? new Map()).map(
      ([first, last]) => `${shown(join(source, file))}:${first}: not run${last > first ? `, up to line ${last}` : ''}`,
    ),
  );
  const uncounted = changed.flatMap(([file]) => (files.has(file) || !file.endsWith('.c') ? [] : file));
  const share = counts.length
    ? `${counts.filter(Boolean).length} of ${count(counts.length, 'executable line')} ran`
    : 'no executable line was counted';
  return [
    `Of your kernel changes since ${changes.base}, ${share}.`,
    ...limited(missed, MOST_RANGES),
    ...(uncounted.length
      ? [`Not instrumented, or in a module that was not loaded: ${listSome(uncounted, MOST_FILES)}.`]
      : []),
  ];
}

export function describeOutdated({ outdated, source }: Coverage): string | undefined {
  const files = listSome(outdated, 3);
  return outdated.length
    ? `The source in ${source} has changed since this kernel was built, so lines may be off in ${files}.`
    : undefined;
}

export function describeCoverage(coverage: Coverage, shown?: (path: string) => string): string[] {
  const files = [...coverage.files].map(([file, counts]) => ({ file, ...tally(counts) }));
  const reached = files.filter(({ lines }) => lines[0] > 0).sort((a, b) => b.lines[0] - a.lines[0]);
  const [ran, all] = [0, 1].map((at) => files.reduce((sum, { lines }) => sum + lines[at], 0));
  const rows = reached.map(
    ({ file, lines: [own, of] }) =>
      `${`${Math.floor((100 * own) / of)}%`.padStart(6)} ${`${own}/${of}`.padStart(11)}  ${file}`,
  );
  const outdated = describeOutdated(coverage);
  return [
    ...describeKernelChanges(coverage, shown),
    `Kernel coverage: ${ran} of ${count(all, 'line')} ran, in ${reached.length} of ${count(files.length, 'file')}.`,
    ...limited(rows, MOST_FILES),
    ...(outdated ? [outdated] : []),
  ];
}
