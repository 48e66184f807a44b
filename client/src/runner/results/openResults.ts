import { spawn } from 'node:child_process';
import { createReadStream, existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { sourceRootOf } from '../../../../common/src/buildDir';
import { binaryOf, withoutDynamic } from '../../../../common/src/names';
import { messageOf, RunError } from '../errors';
import { runTool } from '../host/processes';
import { isPattern, type Job, parseJobList, testNames } from '../jobs';
import type { TargetSettings } from '../launch/attributes';
import { addJobExtras } from '../read/jobExtras';
import { parseMetadata, warnLevelOf } from '../read/metadata';
import { type ParsedResults, ResultsJsonReader, type StoredResult } from '../read/resultsJson';
import { readStoredJob } from '../read/storedJob';
import { isFollowed, readRecord } from '../run/record';
import { SourceMap } from '../sourceMap';

export type { StoredResult };

export interface OpenedResults {
  results: StoredResult[];
  /** Says why the results may be incomplete. */
  warning?: string;
  /** A launch with `resume` set to the folder can go on with this run. */
  resumable: boolean;
}

export interface OpenOptions {
  /** The source tree in which to find assertions and stack frames. */
  root: string;
  /** A local build, whose igt_results writes the results.json of an unfinished folder. Without one, PATH is tried. */
  buildDir?: string;
}

export interface RecordedRun {
  state: 'running' | 'resumable' | 'over';
  target: TargetSettings;
  tests: string[];
}

const RESULTS_FILES = ['results.json', 'results.json.gz', 'results.json.bz2'];

const textIn = (folder: string, file: string): string =>
  existsSync(join(folder, file)) ? readFileSync(join(folder, file), 'utf8') : '';

function unpacked(path: string): Readable {
  if (path.endsWith('.gz')) return pipeline(createReadStream(path), createGunzip(), () => undefined);
  if (!path.endsWith('.bz2')) return createReadStream(path);
  const bzip2 = spawn('bzip2', ['-dc', '--', path], { stdio: ['ignore', 'pipe', 'ignore'] });
  bzip2.on('error', () => bzip2.stdout.destroy(new Error('bzip2 is not installed.')));
  return bzip2.stdout;
}

async function readJson(path: string, jobs: Job[]): Promise<ParsedResults> {
  const reader = new ResultsJsonReader(jobs.flatMap(testNames));
  try {
    for await (const chunk of unpacked(path)) reader.push(chunk);
  } catch (error) {
    return { results: reader.end().results, fault: messageOf(error) };
  }
  return reader.end();
}

/** Without igt_results, the job folders are read here, and every kernel warning counts. */
async function readJobFolders(folder: string, jobs: Job[]): Promise<StoredResult[]> {
  const warnLevel = warnLevelOf(parseMetadata(textIn(folder, 'metadata.txt')));
  const results: StoredResult[] = [];
  for (const [index, job] of jobs.entries()) {
    const jobFolder = join(folder, String(index));
    if (existsSync(jobFolder)) {
      for (const { result } of (await readStoredJob(jobFolder, job, warnLevel)).conclusions) results.push(result);
      continue;
    }
    for (const test of testNames(job))
      if (!isPattern(test)) results.push({ test, result: 'notrun', seconds: 0, message: '' });
  }
  return results;
}

async function readFolder(folder: string, buildDir?: string): Promise<ParsedResults> {
  const jobs = parseJobList(textIn(folder, 'joblist.txt'));
  const file = RESULTS_FILES.map((name) => join(folder, name)).find(existsSync);
  if (!file && !jobs.length) {
    throw new RunError(
      'bad-results',
      `${folder} is not a results folder: it has neither results.json nor joblist.txt.`,
    );
  }
  // A run that was resumed and died again has jobs that are newer than its results.json.
  const lastJob = jobs.map((_, index) => join(folder, String(index))).findLast(existsSync);
  const isOutdated = (path: string): boolean =>
    !existsSync(join(folder, 'endtime.txt')) &&
    Boolean(lastJob) &&
    statSync(lastJob ?? path).mtimeMs > statSync(path).mtimeMs;
  const stored = file && !isOutdated(file) ? await readJson(file, jobs) : undefined;
  if (stored && (!stored.fault || !jobs.length)) return stored;

  const built = buildDir && join(buildDir, 'runner/igt_results');
  const { status } = await runTool({ argv: [built && existsSync(built) ? built : 'igt_results', '.'], cwd: folder });
  const written = status ? undefined : await readJson(join(folder, 'results.json'), jobs);
  return written && !written.fault ? written : { results: await readJobFolders(folder, jobs) };
}

/** Adds what the job folders hold beside the runner's files. */
function withExtras(folder: string, results: StoredResult[]): StoredResult[] {
  const jobOf = new Map<string, number>();
  for (const [index, job] of parseJobList(textIn(folder, 'joblist.txt')).entries()) {
    const isOpenEnded = !job.subtests.length || job.subtests.some(isPattern);
    for (const name of isOpenEnded ? [job.binary] : testNames(job)) jobOf.set(name.toLowerCase(), index);
    for (const name of testNames(job)) jobOf.set(withoutDynamic(name).toLowerCase(), index);
  }
  const byJob = new Map<number | undefined, StoredResult[]>();
  for (const result of results) {
    const test = result.test.toLowerCase();
    const index = jobOf.get(test) ?? jobOf.get(withoutDynamic(test)) ?? jobOf.get(binaryOf(test));
    if (!byJob.get(index)?.push(result)) byJob.set(index, [result]);
  }
  return [...byJob].flatMap(([index, own]) => (index === undefined ? own : addJobExtras(folder, index, own)));
}

/** Undefined for a folder that we did not make. */
export function recordedRun(resultsFolder: string): RecordedRun | undefined {
  const record = readRecord(resultsFolder);
  if (!record) return undefined;
  const state = record.complete || record.mode === 'debug' ? 'over' : isFollowed(record) ? 'running' : 'resumable';
  return { state, target: record.setup.target, tests: record.setup.jobs.flatMap(testNames) };
}

/** Reads a results folder, or a results.json (also .gz or .bz2), in bounded memory. Rejects with a RunError. */
export async function openResults(path: string, { root, buildDir }: OpenOptions): Promise<OpenedResults> {
  if (!existsSync(path)) throw new RunError('bad-results', `${path} does not exist.`);
  const isFolder = statSync(path).isDirectory();
  const folder = isFolder ? path : dirname(path);
  const {
    results,
    fault,
    leftOut = [],
  } = await (isFolder ? readFolder(path, buildDir) : readJson(path, parseJobList(textIn(folder, 'joblist.txt'))));
  if (!results.length)
    throw new RunError('bad-results', `${path} holds no results of igt_runner. ${fault ?? ''}`.trim());
  const others = leftOut.length > 1 ? `, nor have ${leftOut.length - 1} more` : '';
  const cause = fault ?? (leftOut.length ? `${leftOut[0]} has no result that igt_runner knows${others}.` : undefined);
  const sources = new SourceMap(
    root,
    buildDir,
    buildDir && sourceRootOf(buildDir),
    readRecord(folder)?.setup.kernelBuild,
  );
  return {
    results: withExtras(folder, results).map((result) => sources.apply(result)),
    warning: cause && `Only part of ${path} could be read. ${cause}`,
    resumable: recordedRun(folder)?.state === 'resumable',
  };
}
