import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { BuildWatch } from '../build/buildWatch';
import { messageOf, RunError, type RunErrorCode } from '../errors';
import type { LaunchArguments } from '../launch/attributes';
import type { RunObserver } from '../observer';
import { Preparation } from '../prepare';
import { localPaths } from '../setup';
import type { Stop } from '../stop';
import { targetOf } from '../targets';
import { DirectRun } from './directly';
import { Execution, type OpenRun } from './execution';
import type { Ledger } from './ledger';
import { isFollowed, loadRecord, unbuiltResults } from './record';
import { createResultsFolder } from './resultsFolder';
import { RunUnderRunner } from './underRunner';
import type { WayToRun } from './wayToRun';

/** A machine that goes down this often, with no test coming to an end in between, is not waited for again. */
const MOST_LOSSES_IN_A_ROW = 5;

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
export function failedSummary(error: unknown, signal?: AbortSignal): RunSummary {
  const cause = { code: error instanceof RunError ? error.code : 'failed', message: messageOf(error) };
  const stopped = Boolean(signal?.aborted);
  return { ok: false, stopped, resumable: false, error: stopped ? undefined : cause };
}

const isLoss = (error: unknown): error is RunError => error instanceof RunError && error.code === 'connection-lost';

/** Builds, connects and makes the results folder. */
export async function openNewRun(
  launch: LaunchArguments,
  observer: RunObserver,
  signal: AbortSignal,
): Promise<OpenRun> {
  const { setup, unbuilt, ...rest } = await new Preparation(launch, observer, signal).run();
  try {
    const folder = createResultsFolder(launch, setup.localBuildDir);
    const mode = setup.layout.runnerDir ? 'runner' : 'direct';
    return {
      ...rest,
      folder,
      record: { setup, mode, complete: false, ...(Object.keys(unbuilt).length && { unbuilt }) },
    };
  } catch (error) {
    await rest.host.close();
    throw error;
  }
}

async function openEarlierRun(folder: string, observer: RunObserver, signal: AbortSignal): Promise<OpenRun> {
  const refuse = (reason: string): RunError => new RunError('bad-results', `Cannot resume ${folder}: ${reason}.`);
  const record = loadRecord(folder);
  if (typeof record === 'string') throw refuse(record);
  if (record.mode === 'debug') throw refuse('it was a debug session');
  if (record.complete) throw refuse('every test in it has had its turn');
  if (isFollowed(record)) throw refuse('it is still running');
  const { setup } = record;
  const target = targetOf(setup.target);
  const host = await target.connect({ runId: setup.runId, paths: localPaths(setup), cwd: setup.cwd, observer, signal });
  return { record, folder, target, host };
}

/** Runs to the end, and goes on by itself each time that a lost target comes back. */
async function runThroughLosses(execution: Execution, way: WayToRun): Promise<boolean> {
  const { signal } = execution;
  const { ledger } = execution.reports;
  for (let losses = 0, finished = 0; ;) {
    try {
      return await way.run();
    } catch (error) {
      if (isLoss(error)) execution.keepWhatIsLeft();
      const isComplete = await way.salvage().catch(() => false);
      if (!isLoss(error) || signal.aborted) throw error;
      if (isComplete || execution.stop.startsNoMore) return isComplete;
      losses = ledger.finishedTests > finished ? 1 : losses + 1;
      finished = ledger.finishedTests;
      if (losses > MOST_LOSSES_IN_A_ROW) {
        const cause = `That was ${losses} times in a row with no test coming to an end, so the run stops here.`;
        throw new RunError(error.code, `${error.message}\n${cause}`);
      }
      if (!(await execution.reconnect())) throw error;
      await execution.takeOver();
    }
  }
}

/** Runs tests, or resumes a run, to the end or until Stop. It never rejects, and leaves no process behind. */
export async function runTests(
  launch: LaunchArguments,
  observer: RunObserver,
  stop: Stop,
  build?: BuildWatch,
): Promise<RunSummary> {
  const { signal } = stop;
  const earlier = launch.resume && resolve(launch.cwd ?? '.', launch.resume);
  let opened: OpenRun;
  try {
    opened = await (earlier ? openEarlierRun(earlier, observer, signal) : openNewRun(launch, observer, signal));
  } catch (error) {
    return failedSummary(error, signal);
  }
  const { record, folder } = opened;
  const execution = new Execution(opened, observer, stop, build);
  const { reports } = execution;
  const hasBegun = (): boolean => existsSync(join(folder, '0'));
  let way: WayToRun | undefined;
  let summary: RunSummary;
  try {
    const mirror = await execution.begin();
    if (earlier) await execution.takeOver();
    execution.announce();
    for (const result of unbuiltResults(record)) reports.ledger.report(result);
    const { runnerDir } = record.setup.layout;
    way = runnerDir ? new RunUnderRunner(execution, mirror, Boolean(earlier)) : new DirectRun(execution, mirror);
    record.complete = await runThroughLosses(execution, way);
    if (!record.complete && !signal.aborted) await execution.checkRoom(reports.endedJobs);
    reports.ledger.closeOut(way.plannedJobs);
    summary = { ok: record.complete && reports.ledger.allClean, stopped: signal.aborted, resumable: !record.complete };
  } catch (error) {
    summary = failedSummary(error, signal);
    if (!signal.aborted && !isLoss(error)) await execution.checkRoom(reports.endedJobs);
    if (way && (signal.aborted || isLoss(error) || hasBegun())) breakOff(way, reports.ledger, observer);
    // Whatever cut it short, a run that has begun keeps its files on the target.
    summary.resumable = hasBegun() && summary.error?.code !== 'bad-results';
  }
  if (reports.spoiltFrom < Infinity) summary.resumable = reports.spoiltFrom > 0;
  if (execution.haltedBy) summary = { ...failedSummary(execution.haltedBy), resumable: summary.resumable };
  record.complete = !summary.resumable;
  await execution.end();
  return { ...summary, resultsFolder: folder };
}

function breakOff(way: WayToRun, ledger: Ledger, observer: RunObserver): void {
  try {
    way.breakOff();
  } catch (error) {
    observer.warn(`Cannot keep the last results: ${messageOf(error)}`);
  }
  ledger.closeOut(way.plannedJobs);
}
