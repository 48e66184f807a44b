import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf, RunError, type RunErrorCode } from '../errors';
import { connect } from '../host/connect';
import type { Host } from '../host/host';
import { testNames } from '../jobs';
import type { RunObserver } from '../observer';
import { Preparation } from '../prepare';
import type { RunRequest } from '../request';
import { describeTarget } from '../target';
import { validateRequest } from '../validate';
import { DirectRun } from './directly';
import { Execution } from './execution';
import { createResultsFolder, isFollowed, processIdentity, readRecord, writeRecord } from './resultsFolder';
import type { RunRecord } from './resultsFolder';
import { RunUnderRunner } from './underRunner';

export interface RunSummary {
  /** Everything passed or skipped. */
  ok: boolean;
  /** The user stopped the run. */
  stopped: boolean;
  /** Absent if the run never began. */
  resultsFolder?: string;
  /** A launch with `resume` set to the results folder can go on with it. */
  resumable: boolean;
  error?: { code: RunErrorCode; message: string };
}

/** The summary of a run that an error or Stop cut short. */
export function failedSummary(error: unknown, signal: AbortSignal): RunSummary {
  const cause = { code: error instanceof RunError ? error.code : 'failed', message: messageOf(error) };
  return { ok: false, stopped: signal.aborted, resumable: false, error: signal.aborted ? undefined : cause };
}

interface Opened {
  record: RunRecord;
  folder: string;
  host: Host;
}

async function openNew(request: RunRequest, observer: RunObserver, signal: AbortSignal): Promise<Opened> {
  const { setup, host } = await new Preparation(request, randomUUID(), observer, signal).run();
  try {
    const record: RunRecord = { setup, mode: setup.layout.runnerDir ? 'runner' : 'direct', complete: false };
    return { record, host, folder: createResultsFolder(request, setup.localBuildDir) };
  } catch (error) {
    await host.close();
    throw error;
  }
}

async function openEarlier(folder: string, signal: AbortSignal): Promise<Opened> {
  const refuse = (reason: string): RunError => new RunError('bad-results', `Cannot resume ${folder}: ${reason}.`);
  const record = readRecord(folder);
  if (!record || record.mode === 'debug') throw refuse('it is not the results folder of a run that was started here');
  if (record.complete) throw refuse('every test in it has had its turn');
  if (isFollowed(record)) throw refuse('it is still running');
  return { record, folder, host: await connect(record.setup.target, record.setup.runId, signal) };
}

async function execute(execution: Execution, resuming: boolean): Promise<void> {
  const { record, folder, host, observer } = execution;
  const { target, jobs, layout } = record.setup;
  record.owner = processIdentity();
  writeRecord(folder, record);
  // The target may not have noticed that the earlier connection died.
  if (resuming) await host.killAll();
  const mirror = await execution.mirror();
  const tests = jobs.flatMap(testNames);
  observer.began({ resultsFolder: folder, mode: record.mode, target: describeTarget(target), tests });
  record.complete = await (layout.runnerDir
    ? new RunUnderRunner(execution, mirror, layout.runnerDir).run(resuming)
    : new DirectRun(execution, mirror).run());
}

/** Runs tests, or resumes a run, to the end or until the signal. It never rejects, and leaves no process behind. */
export async function runTests(request: RunRequest, observer: RunObserver, signal: AbortSignal): Promise<RunSummary> {
  let opened: Opened;
  try {
    validateRequest(request);
    const earlier = request.resume && resolve(request.cwd ?? '.', request.resume);
    opened = await (earlier ? openEarlier(earlier, signal) : openNew(request, observer, signal));
  } catch (error) {
    return failedSummary(error, signal);
  }
  const { record, folder, host } = opened;
  const execution = new Execution(record, folder, host, observer, signal);
  let summary: RunSummary;
  try {
    await execute(execution, Boolean(request.resume));
    execution.ledger.closeOut(record.setup.jobs);
    summary = {
      ok: record.complete && execution.ledger.allClean,
      stopped: signal.aborted,
      resumable: !record.complete,
    };
  } catch (error) {
    summary = failedSummary(error, signal);
    const code = summary.error?.code;
    if (signal.aborted || code === 'connection-lost') execution.ledger.closeOut(record.setup.jobs);
    // Whatever cut it short, a run that has begun keeps its files on the target.
    const hasBegun = existsSync(join(folder, '0'));
    summary.resumable = hasBegun && code !== 'bad-results';
    record.complete = !summary.resumable;
  }
  await cleanUp(execution);
  return { ...summary, resultsFolder: folder };
}

async function cleanUp(execution: Execution): Promise<void> {
  const { record, folder, host, observer } = execution;
  try {
    if (record.complete && record.scratch)
      await host.exec({ argv: ['rm', '-rf', record.scratch] }).catch(() => undefined);
    writeRecord(folder, { ...record, owner: undefined });
  } catch (error) {
    observer.warn(`Cannot update ${folder}: ${messageOf(error)}`);
  } finally {
    await host.close();
    execution.dispose();
  }
}
