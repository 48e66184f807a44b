// igt-testplan.json: what we add to the runner's files, so that another process can resume the run.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { COVERAGE_FOLDER } from '../coverage/stored';
import { isAlive } from '../host/processes';
import { parseTestName, testNames } from '../jobs';
import { validateLaunch } from '../launch/validate';
import type { RunInfo } from '../observer';
import { CONSOLE_FILE, DMESG_AFTER_FILE } from '../read/jobExtras';
import type { TestResult } from '../result';
import type { Setup } from '../setup';

export const RECORD_FILE = 'igt-testplan.json';
/** The folder, inside that of a repeated run, that holds one results folder for each later repeat. */
export const REPEATS_FOLDER = 'repeats';
/**
 * Version 1 has no `version` field. Version 2 adds only optional fields and kinds of target, so both are read alike.
 */
const VERSION = 2;
const SCRATCH = /^(\/var\/tmp|\/run\/igt-testplan)\/igt-testplan-\w{10}$/;

export interface RunRecord {
  setup: Setup;
  mode: RunInfo['mode'];
  /** Our own folder on the target, removed when the run is complete. */
  scratch?: string;
  complete: boolean;
  /** The process that is following the run. */
  owner?: string;
  /** The target's boot id, for as long as it is not known that the machine outlived the run. */
  bootId?: string;
  /** The first job that may have run with another build than the jobs before it. */
  buildChangedAt?: number;
  /** Why each test whose binary was not there did not run. */
  unbuilt?: Record<string, string>;
}

export function isFollowed({ owner }: RunRecord): boolean {
  return owner !== undefined && isAlive(owner);
}

/** Whether a file that a target made may be copied into the results folder. What we write there decides what a resume runs. */
export function mayComeFromTarget(name: string): boolean {
  const parts = name.toLowerCase().split('/');
  const isOurs = (part: string, depth: number): boolean =>
    part.startsWith(RECORD_FILE) ||
    [
      [REPEATS_FOLDER, COVERAGE_FOLDER],
      [CONSOLE_FILE, DMESG_AFTER_FILE],
    ][depth]?.includes(part);
  return !parts.includes('..') && !parts.filter((part) => part && part !== '.').some(isOurs);
}

export function writeRecord(folder: string, record: RunRecord): void {
  const path = join(folder, RECORD_FILE);
  writeFileSync(`${path}.new`, JSON.stringify({ version: VERSION, ...record }), { flush: true });
  renameSync(`${path}.new`, path);
}

/** The record, or the reason why the folder has none that can be used. */
export function loadRecord(folder: string): RunRecord | string {
  const path = join(folder, RECORD_FILE);
  if (!existsSync(path)) return 'it is not the results folder of a run that was started here';
  try {
    const { version = 1, ...record }: RunRecord & { version?: number } = JSON.parse(readFileSync(path, 'utf8'));
    if (version > VERSION) return `a later release of IGT Testplan wrote it (version ${version} of ${RECORD_FILE})`;
    const { target, env, args, jobs, runId, root, layout } = record.setup;
    const tests = jobs.flatMap(testNames);
    // Earlier releases let a target of any kind be named "vm".
    validateLaunch({ target: { ...target, name: undefined }, env, args, tests, cwd: root, buildDir: layout.buildDir });
    tests.forEach(parseTestName);
    // Both decide what is killed and removed as root.
    if (/^[\da-f-]{36}$/.test(runId) && (record.scratch === undefined || SCRATCH.test(record.scratch))) return record;
  } catch {
    // Not JSON, or not of this shape.
  }
  return `its ${RECORD_FILE} is damaged`;
}

export function unbuiltResults({ unbuilt = {} }: RunRecord): TestResult[] {
  return Object.entries(unbuilt).map(([test, message]) => ({
    test,
    result: 'notrun',
    seconds: 0,
    message: String(message),
    error: 'not-built',
  }));
}

/** Undefined for a folder that we did not make. */
export function readRecord(folder: string): RunRecord | undefined {
  const record = loadRecord(folder);
  return typeof record === 'string' ? undefined : record;
}
