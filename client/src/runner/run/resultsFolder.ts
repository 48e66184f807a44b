import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isWritable } from '../../../../common/src/buildDir';
import { messageOf, RunError } from '../errors';
import { parseTestName, testNames } from '../jobs';
import type { RunInfo } from '../observer';
import type { Setup } from '../prepare';
import type { RunRequest } from '../request';
import { validateRequest } from '../validate';

const RECORD_FILE = 'igt-testplan.json';
/** /var/tmp outlives a reboot, which /tmp often does not. */
export const SCRATCH_TEMPLATE = '/var/tmp/igt-testplan-XXXXXXXXXX';
const SCRATCH = /^\/var\/tmp\/igt-testplan-\w{10}$/;

/** What we add to the runner's files, so that another process can resume the run. */
export interface RunRecord {
  setup: Setup;
  mode: RunInfo['mode'];
  /** Our own folder on the target, removed when the run is complete. */
  scratch?: string;
  complete: boolean;
  /** The process that is following the run. */
  owner?: string;
}

/** A name for a process that no later process with the same id shares. */
export function processIdentity(id = process.pid): string | undefined {
  try {
    const startTime = readFileSync(`/proc/${id}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ')[19];
    return `${id}:${startTime}`;
  } catch {
    return undefined;
  }
}

export function isFollowed({ owner }: RunRecord): boolean {
  return owner !== undefined && processIdentity(parseInt(owner)) === owner;
}

/** The folders in which runs of this build keep their results by default, in order of preference. */
export function defaultResultsDirs(buildDir?: string): string[] {
  const state = process.env.XDG_STATE_HOME || join(homedir(), '.local/state');
  return [
    ...(buildDir && existsSync(buildDir) ? [join(buildDir, 'results')] : []),
    join(state, 'igt-testplan/results'),
  ];
}

/** Makes a new folder, named after the time so that the folders sort by age. */
export function createResultsFolder({ resultsDir, cwd = '.' }: RunRequest, buildDir?: string): string {
  const stamp = new Date().toISOString().replace(/[:.]/g, '-');
  for (const parent of resultsDir ? [resolve(cwd, resultsDir)] : defaultResultsDirs(buildDir)) {
    try {
      mkdirSync(parent, { recursive: true });
      if (resultsDir || isWritable(parent)) return mkdtempSync(join(parent, `${stamp}-`));
    } catch (error) {
      if (resultsDir) throw new RunError('bad-launch', `"resultsDir" cannot be written: ${messageOf(error)}`);
    }
  }
  return mkdtempSync(join(tmpdir(), `igt-results-${stamp}-`));
}

export function writeRecord(folder: string, record: RunRecord): void {
  const path = join(folder, RECORD_FILE);
  writeFileSync(`${path}.new`, JSON.stringify(record), { flush: true });
  renameSync(`${path}.new`, path);
}

/** Undefined for a folder that we did not make. */
export function readRecord(folder: string): RunRecord | undefined {
  try {
    const record: RunRecord = JSON.parse(readFileSync(join(folder, RECORD_FILE), 'utf8'));
    const { target, env, jobs, runId, root, layout } = record.setup;
    const tests = jobs.flatMap(testNames);
    validateRequest({ target, env, tests, cwd: root, buildDir: layout.buildDir });
    tests.forEach(parseTestName);
    // Both decide what is killed and removed as root.
    const isSound = /^[\da-f-]{36}$/.test(runId) && (record.scratch === undefined || SCRATCH.test(record.scratch));
    return isSound ? record : undefined;
  } catch {
    return undefined;
  }
}
