import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { realPath, sourceRootOf } from '../../../../common/src/buildDir';
import { RunError } from '../errors';
import { parseJobList, testNames } from '../jobs';
import type { TargetSettings } from '../launch/attributes';
import { textIn } from '../read/jobExtras';
import type { StoredResult } from '../read/resultsJson';
import { isFollowed, readRecord } from '../run/record';
import { SourceMap } from '../sourceMap';
import { ownKernelBuild } from '../trust';
import { readFolder } from './folderResults';
import { readResultsJson, RESULTS_FILES } from './runnersResults';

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
  /** A local build, whose igt_results judges an unfinished folder. Without one, PATH is tried. */
  buildDir?: string;
}

export interface RecordedRun {
  state: 'running' | 'resumable' | 'over';
  target: TargetSettings;
  tests: string[];
}

/** Undefined for a folder that we did not make. */
export function recordedRun(resultsFolder: string): RecordedRun | undefined {
  const record = readRecord(resultsFolder);
  if (!record) return undefined;
  const state = record.complete || record.mode === 'debug' ? 'over' : isFollowed(record) ? 'running' : 'resumable';
  return { state, target: record.setup.target, tests: record.setup.jobs.flatMap(testNames) };
}

/** Whether an igt_runner on this machine was given the folder. Root's working directory is hidden, so its name has to do. */
function hasRunnerAtWork(folder: string): boolean {
  const real = realPath(resolve(folder));
  return readdirSync('/proc').some((id) => {
    try {
      const [program, ...args] = readFileSync(`/proc/${id}/cmdline`, 'utf8').split('\0').slice(0, -1);
      if (!/^igt_(runner|resume)$/.test(basename(program))) return false;
      const cwd = realPath(`/proc/${id}/cwd`);
      const given = args.at(-1) ?? '';
      const isHidden = cwd.startsWith('/proc/') && !given.startsWith('/');
      return isHidden ? basename(given) === basename(real) : realPath(resolve(cwd, given)) === real;
    } catch {
      return false;
    }
  });
}

/** Reads a results folder, or a results.json (also .gz or .bz2), in bounded memory and without changing it. Rejects with a RunError. */
export async function openResults(path: string, { root, buildDir }: OpenOptions): Promise<OpenedResults> {
  if (!existsSync(path)) throw new RunError('bad-results', `${path} does not exist.`);
  const isFolder = statSync(path).isDirectory();
  const folder = isFolder ? path : dirname(path);
  const jobs = parseJobList(textIn(folder, 'joblist.txt'));
  const file = isFolder ? RESULTS_FILES.map((name) => join(folder, name)).find(existsSync) : path;
  const record = readRecord(folder);
  const isRunning = record
    ? isFollowed(record)
    : existsSync('/proc/self') && jobs.length > 0 && hasRunnerAtWork(folder);
  if (!file && !jobs.length && !isRunning)
    throw new RunError(
      'bad-results',
      `${folder} is not a results folder: it has neither results.json nor joblist.txt.`,
    );

  const isWholeRun = isFolder || (RESULTS_FILES.includes(basename(path)) && existsSync(join(folder, '0')));
  const {
    results,
    fault,
    leftOut = [],
  } = file && (!jobs.length || !isWholeRun || (!isRunning && !existsSync(join(folder, '0'))))
    ? await readResultsJson(file, jobs)
    : await readFolder({ folder, jobs, record, file, isRunning, buildDir });
  const running =
    isRunning && isWholeRun && `The run in ${folder} is still running, so only its finished tests are here.`;
  if (!results.length && !running)
    throw new RunError('bad-results', `${path} holds no results of igt_runner. ${fault ?? ''}`.trim());
  const others = leftOut.length > 1 ? `, nor have ${leftOut.length - 1} more` : '';
  const cause = fault ?? (leftOut.length ? `${leftOut[0]} has no result that igt_runner knows${others}.` : undefined);
  const kernelBuild = ownKernelBuild(record?.setup.kernelBuild, folder);
  const sources = new SourceMap(root, buildDir, buildDir && sourceRootOf(buildDir), kernelBuild);
  return {
    results: results.map((result) => sources.apply(result)),
    warning: running || (cause && `Only part of ${path} could be read. ${cause}`),
    resumable: recordedRun(folder)?.state === 'resumable',
  };
}
