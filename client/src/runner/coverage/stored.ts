// The folder `coverage` of a run's results. It needs neither the kernel's build nor gcov to be read.
import { createHash } from 'node:crypto';
import {
  appendFileSync,
  createReadStream,
  existsSync,
  mkdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import * as v from 'valibot';
import { RunError } from '../errors';
import { addCounts, countsSchema, type FileCounts, tally } from './counts';
import { type KernelChanges, pathWithin } from './kernelTree';

export const COVERAGE_FOLDER = 'coverage';
/** A line of JSON for each entry. Entries are only added, so a run that is cut off keeps what it had. */
const ENTRIES = 'subtests.jsonl';
const LCOV = 'lcov.info';
const LARGEST_SOURCE = 16 * 1024 * 1024;

const entrySchema = v.object({
  /** The top of the kernel's source. */
  source: v.optional(v.string()),
  changes: v.optional(v.object({ base: v.string(), lines: v.record(v.string(), v.array(v.number())) })),
  /** Of each source file as it was compiled. Empty if it had been changed since. */
  hashes: v.optional(v.record(v.string(), v.string()), {}),
  /** Absent for the lines of an object, whether or not they ran. */
  test: v.optional(v.string()),
  counts: v.optional(countsSchema, {}),
});

export type Entry = v.InferInput<typeof entrySchema>;

export interface Coverage {
  folder: string;
  source: string;
  changes?: KernelChanges;
  /** Of all subtests together. */
  files: Map<string, FileCounts>;
  /** By file, the subtests that ran a line of it. */
  testsOf: Map<string, Set<string>>;
  /** The files whose lines may have moved since the kernel was built. */
  outdated: string[];
}

export const lcovPathIn = (resultsFolder: string): string => join(resultsFolder, COVERAGE_FOLDER, LCOV);
export const hasCoverage = (resultsFolder: string): boolean =>
  existsSync(join(resultsFolder, COVERAGE_FOLDER, ENTRIES));

export function hashOf(path: string): string | undefined {
  const status = statSync(path, { throwIfNoEntry: false });
  return status?.isFile() && status.size <= LARGEST_SOURCE
    ? createHash('sha1').update(readFileSync(path)).digest('hex')
    : undefined;
}

export function addEntry(resultsFolder: string, entry: Entry): void {
  mkdirSync(join(resultsFolder, COVERAGE_FOLDER), { recursive: true });
  // An entry that was cut short must not take the next one with it.
  appendFileSync(join(resultsFolder, COVERAGE_FOLDER, ENTRIES), `\n${JSON.stringify(entry)}`);
}

async function* entriesIn(resultsFolder: string): AsyncGenerator<v.InferOutput<typeof entrySchema>> {
  const path = join(resultsFolder, COVERAGE_FOLDER, ENTRIES);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new RunError('bad-results', `${resultsFolder} has no coverage. It is recorded by a run with --coverage.`);
  for await (const line of createInterface({ input: createReadStream(path) })) {
    let json: unknown;
    try {
      json = JSON.parse(line);
    } catch {
      continue;
    }
    const { success, output } = v.safeParse(entrySchema, json);
    const files = success ? [output.hashes, output.counts].flatMap(Object.keys) : [];
    if (!success || files.some((file) => pathWithin('/kernel', file) !== file || /\p{Cc}/u.test(file)))
      throw new RunError('bad-results', `${path} is damaged.`);
    yield output;
  }
}

export async function readCoverage(folder: string): Promise<Coverage> {
  const coverage: Coverage = { folder, source: '', files: new Map(), testsOf: new Map(), outdated: [] };
  const hashes = new Map<string, string>();
  for await (const { source, changes, test, counts, ...entry } of entriesIn(folder)) {
    if (source !== undefined && !coverage.source) Object.assign(coverage, { source, changes });
    for (const [file, hash] of Object.entries(entry.hashes)) if (!hashes.has(file)) hashes.set(file, hash);
    addCounts(coverage.files, counts);
    for (const file of test ? Object.keys(counts) : [])
      coverage.testsOf.set(file, (coverage.testsOf.get(file) ?? new Set<string>()).add(test!));
  }
  coverage.outdated = [...hashes].flatMap(([file, hash]) => (hashOf(join(coverage.source, file)) === hash ? [] : file));
  return coverage;
}

/** What each subtest ran of one file. */
export async function countsByTest(folder: string, file: string): Promise<Map<string, FileCounts>> {
  const byTest = new Map<string, FileCounts>();
  for await (const { test, counts } of entriesIn(folder))
    if (test && Object.hasOwn(counts, file)) addCounts(byTest, { [test]: counts[file] });
  return byTest;
}

export function writeLcov({ folder, source, files }: Coverage): void {
  const records = [...files]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([file, counts]) => {
      const rows = [...counts].sort(([a], [b]) => a - b);
      const { lines, branches } = tally(counts);
      return [
        `TN:\nSF:${join(source, file)}`,
        ...rows.flatMap(([line, [count, ...taken]]) =>
          taken.map((each, at) => `BRDA:${line},0,${at},${count ? each : '-'}`),
        ),
        `BRF:${branches[1]}\nBRH:${branches[0]}`,
        ...rows.map(([line, [count]]) => `DA:${line},${count}`),
        `LF:${lines[1]}\nLH:${lines[0]}\nend_of_record`,
      ];
    });
  writeFileSync(lcovPathIn(folder), `${records.join('\n')}\n`);
}
