// The results in a folder. Those of our own runs are read as they were live. Those of a bare igt_runner are its own, with
// what it passes over added: a test that took the machine down, or a fault after the last subtest.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { binaryOf, withoutDynamic } from '../../../../common/src/names';
import { isPattern, type Job, testNames } from '../jobs';
import { ABORTED_FILE, abortedResult } from '../read/aborted';
import { textIn, withAftermath, withAttachments } from '../read/jobExtras';
import type { Conclusion } from '../read/jobReader';
import { parseMetadata, warnLevelOf } from '../read/metadata';
import type { ParsedResults, StoredResult } from '../read/resultsJson';
import { readStoredJob } from '../read/storedJob';
import { hasFailed, isClean, isWorse } from '../result';
import { type RunRecord, unbuiltResults } from '../run/record';
import { judgeAfresh, readResultsJson, type RunnersResults } from './runnersResults';

export interface ResultsFolder {
  folder: string;
  jobs: Job[];
  record?: RunRecord;
  /** Its results.json, if it has one. */
  file?: string;
  isRunning: boolean;
  buildDir?: string;
}

/** `undefined` has the results that belong to no job. */
type ByJob = RunnersResults & { byJob: Map<number | undefined, StoredResult[]> };

const keyOf = ({ test }: StoredResult): string => test.toLowerCase();

function byJob(all: RunnersResults, jobs: Job[]): ByJob {
  const jobOf = new Map<string, number>();
  for (const [index, job] of jobs.entries()) {
    const isOpenEnded = !job.subtests.length || job.subtests.some(isPattern);
    for (const name of isOpenEnded ? [job.binary] : testNames(job)) jobOf.set(name.toLowerCase(), index);
    for (const name of testNames(job)) jobOf.set(withoutDynamic(name).toLowerCase(), index);
  }
  const groups: ByJob['byJob'] = new Map();
  for (const result of all.results) {
    const test = keyOf(result);
    const index = jobOf.get(test) ?? jobOf.get(withoutDynamic(test)) ?? jobOf.get(binaryOf(test));
    if (!groups.get(index)?.push(result)) groups.set(index, [result]);
  }
  return { ...all, byJob: groups };
}

function asStored({ result, evidence }: Conclusion): StoredResult {
  const output = isClean(result.result) ? '' : `${evidence.text.stdout}${evidence.text.stderr}`;
  return output ? { ...result, output } : result;
}

/** A result that the runner lacks may be one that it was told to prune. */
function withWhatIsPassedOver(theirs: StoredResult[], ours: StoredResult[]): StoredResult[] {
  const merged = new Map(theirs.map((result) => [keyOf(result), result]));
  const showsTheCut = theirs.some(({ result }) => result === 'incomplete');
  for (const own of ours) {
    const other = merged.get(keyOf(own))?.result;
    const isPassedOver = other
      ? hasFailed(own.result) && isWorse(own.result, other)
      : own.result === 'incomplete' && !showsTheCut;
    if (isPassedOver) merged.set(keyOf(own), own);
  }
  return [...merged.values()];
}

class FolderReader {
  private stored?: Promise<ByJob | undefined>;
  private fresh?: Promise<ByJob | undefined>;
  private readonly warnLevel?: number;
  /** A job without subtests may then stand for all of a binary's, so its name is no test's. */
  private readonly joinsSubtests: boolean;
  /** A debug session's results.json is ours, and knows more than its job's files. */
  private readonly isOwn: boolean;

  constructor(private readonly source: ResultsFolder) {
    const metadata = parseMetadata(textIn(source.folder, 'metadata.txt'));
    this.warnLevel = warnLevelOf(metadata);
    this.joinsSubtests = /^(1|true)$/.test(metadata.get('multiple_mode') ?? '');
    this.isOwn = source.record !== undefined && source.record.mode !== 'debug';
  }

  async read(): Promise<ParsedResults> {
    const { folder, jobs, record, isRunning } = this.source;
    const all = new Map<string, StoredResult>();
    const add = (result: StoredResult): void => {
      const earlier = all.get(keyOf(result));
      if (!earlier || isWorse(result.result, earlier.result)) all.set(keyOf(result), result);
    };
    if (record) unbuiltResults(record).forEach(add);
    const due: string[] = [];
    for (const [index, job] of jobs.entries()) {
      const results = await this.readJob(index);
      const mark = index >= (record?.buildChangedAt ?? Infinity) && { buildChanged: true as const };
      for (const result of results) add({ ...result, ...mark });
      const isDue = job.subtests.length
        ? this.isOwn || !results.length
        : !results.length && (this.isOwn || !this.joinsSubtests);
      if (!isRunning && isDue) due.push(...testNames(job));
    }
    for (const test of due.filter((name) => !isPattern(name) && !all.has(name.toLowerCase())))
      add({ test, result: 'notrun', seconds: 0, message: '' });
    if (existsSync(join(folder, ABORTED_FILE))) add(abortedResult(textIn(folder, ABORTED_FILE)));
    const stored = this.isOwn ? undefined : await this.storedResults();
    stored?.byJob.get(undefined)?.forEach(add);
    return { results: [...all.values()], leftOut: stored?.leftOut };
  }

  private async readJob(index: number): Promise<StoredResult[]> {
    const jobFolder = join(this.source.folder, String(index));
    if (existsSync(jobFolder)) return this.readJobFolder(jobFolder, index);
    // The jobs' folders may have been removed to save room.
    return ((await this.storedResults())?.byJob.get(index) ?? []).filter(({ result }) => result !== 'notrun');
  }

  private async readJobFolder(jobFolder: string, index: number): Promise<StoredResult[]> {
    const { folder, jobs, record, isRunning } = this.source;
    const reader = await readStoredJob(jobFolder, jobs[index], this.warnLevel);
    if (isRunning && !reader.hasExited && !existsSync(join(folder, String(index + 1)))) return [];
    // Without the runner, every warning counted live too.
    const isAsked = !this.isOwn || (reader.hasKernelWarnings && record?.mode === 'runner');
    const verdict = isAsked ? await this.verdictOn(index) : undefined;
    const ours = reader.finish(undefined, verdict?.kernelWarnings).map(asStored);
    const theirs = this.isOwn ? undefined : verdict?.byJob.get(index);
    const results = theirs ? withWhatIsPassedOver(theirs, record ? [] : ours) : ours;
    return withAttachments(jobFolder, withAftermath(jobFolder, results));
  }

  /** A results.json can be older than a job: the runner writes one in mid-run, and a resumed run may have died again. */
  private async verdictOn(index: number): Promise<ByJob | undefined> {
    const { folder, jobs, buildDir } = this.source;
    const stored = await this.storedResults();
    if (stored?.byJob.get(index)?.some(({ result }) => result !== 'notrun')) return stored;
    return (this.fresh ??= judgeAfresh(folder, jobs, buildDir).then((all) => all && byJob(all, jobs)));
  }

  private storedResults(): Promise<ByJob | undefined> {
    const { file, jobs } = this.source;
    return (this.stored ??= file
      ? readResultsJson(file, jobs).then((all) => byJob(all, jobs))
      : Promise.resolve(undefined));
  }
}

export function readFolder(source: ResultsFolder): Promise<ParsedResults> {
  return new FolderReader(source).read();
}
