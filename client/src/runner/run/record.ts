// igt-testplan.json: what we add to the runner's files, so that another process can resume the run.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseTestName, testNames } from '../jobs';
import { validateLaunch } from '../launch/validate';
import type { RunInfo } from '../observer';
import type { Setup } from '../setup';

export const RECORD_FILE = 'igt-testplan.json';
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

/** Undefined for a folder that we did not make. */
export function readRecord(folder: string): RunRecord | undefined {
  const record = loadRecord(folder);
  return typeof record === 'string' ? undefined : record;
}
