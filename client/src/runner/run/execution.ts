import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, RunError } from '../errors';
import type { Host, Started } from '../host/host';
import { testNames } from '../jobs';
import type { RunObserver } from '../observer';
import { addJobExtras, ATTACHMENTS, CONSOLE_FILE, lastJobIn } from '../read/jobExtras';
import type { TestResult } from '../result';
import { localPaths } from '../setup';
import { SourceMap } from '../sourceMap';
import type { Stop } from '../stop';
import { describeTarget, whereTestsRun } from '../targets';
import type { Target } from '../targets/target';
import { Ledger } from './ledger';
import { Mirror } from './mirror';
import { processIdentity, RECORD_FILE, type RunRecord, writeRecord } from './record';
import { Stopping } from './stopping';

/** How often a process is asked whether it has ended, which costs the target next to nothing. */
const GLANCE_MILLISECONDS = 20;

/** A run whose results folder exists, and whose target is connected. */
export interface OpenRun {
  record: RunRecord;
  folder: string;
  target: Target;
  host: Host;
}

/** What the three ways to run have in common: with igt_runner, without it, and under gdb. */
export class Execution {
  readonly record: RunRecord;
  readonly folder: string;
  readonly target: Target;
  readonly sources: SourceMap;
  readonly ledger: Ledger;
  readonly stopping: Stopping;
  readonly signal: AbortSignal;
  /** Replaced when the target comes back after a lost connection. */
  host: Host;
  /** Set by `halt`. */
  haltedBy?: RunError;
  /** The last job that an earlier process ran. Its results are reported again, and are no news. */
  private readonly lastEarlierJob: number;
  private quietLooks = 0;
  private lastPauseEnded = performance.now();

  constructor(
    { record, folder, target, host }: OpenRun,
    readonly observer: RunObserver,
    private readonly stop: Stop,
  ) {
    [this.record, this.folder, this.target, this.host] = [record, folder, target, host];
    const { root, localBuildDir, builtFrom, kernelBuild } = record.setup;
    this.signal = stop.signal;
    this.lastEarlierJob = lastJobIn(folder);
    this.sources = new SourceMap(root, localBuildDir, builtFrom, kernelBuild);
    this.ledger = new Ledger(observer);
    this.stopping = new Stopping(stop, observer, describeTarget(target.settings), () => this.host.close());
  }

  /** Marks the run as ours, and gives the mirror of its results folder on the target. */
  async begin(): Promise<Mirror> {
    this.record.owner = processIdentity();
    const { isLocal } = this.host;
    const targetFolder = isLocal ? this.folder : posix.join(await this.scratch(), 'results');
    writeRecord(this.folder, this.record);
    const pace = async (): Promise<boolean> => {
      this.stopping.heard();
      await this.observer.drained();
      return !this.stopping.gaveUp;
    };
    return new Mirror(() => this.host.files, targetFolder, this.folder, pace);
  }

  /** Says what is about to run, and where. */
  announce(): void {
    const { mode, setup } = this.record;
    const [target, where] = [describeTarget(setup.target), whereTestsRun(setup.target)];
    this.observer.began({ resultsFolder: this.folder, mode, target, where, tests: setup.jobs.flatMap(testNames) });
  }

  /** Our own folder on the target. */
  async scratch(): Promise<string> {
    if (this.record.scratch) return this.record.scratch;
    const { files } = this.host;
    const scratch = posix.join(files.scratchParent, `igt-testplan-${randomBytes(5).toString('hex')}`);
    await files.makeFolders([scratch, posix.join(scratch, 'results')]);
    this.record.scratch = scratch;
    writeRecord(this.folder, this.record);
    return scratch;
  }

  /** Reports results of one job, with their attachments and local sources. */
  async report(mirror: Mirror, index: number, results: TestResult[]): Promise<void> {
    if (!results.length) return;
    try {
      await this.fetchAttachments(mirror, index);
    } finally {
      this.reportAsTheyAre(index, results);
    }
  }

  fetchAttachments(mirror: Mirror, index: number): Promise<void> {
    return mirror.pullWhole([`${index}/${ATTACHMENTS}`]);
  }

  /** For results that have to do without the target. */
  reportAsTheyAre(index: number, results: TestResult[]): void {
    for (const result of addJobExtras(this.folder, index, results)) {
      this.ledger.report(this.sources.apply(result));
      const cause = index > this.lastEarlierJob && this.target.causeToStop?.(result);
      if (cause) this.halt(new RunError('failed', cause));
    }
  }

  /** Ends the run as Stop does, for a cause that would spoil the results that are still to come. */
  halt(cause: RunError): void {
    this.haltedBy ??= cause;
    this.stop.begin();
  }

  /**
   * Waits before the next look at the files, or until the process ends. The wait is brief while things happen. It is
   * longer while a test is quiet, and where looking is slow enough to take time from the test.
   */
  async pause(sawProgress: boolean, process: Pick<Started, 'status'>): Promise<void> {
    this.stopping.heard();
    this.quietLooks = sawProgress ? 0 : this.quietLooks + 1;
    const { areAtHand } = this.host.files;
    const usual = Math.min(10 + 10 * this.quietLooks, areAtHand ? 50 : 150);
    const thrifty = areAtHand ? 0 : Math.min(3 * (performance.now() - this.lastPauseEnded), 500);
    const until = performance.now() + Math.max(usual, thrifty);
    do await sleep(GLANCE_MILLISECONDS);
    while (performance.now() < until && (await process.status()) === undefined);
    this.lastPauseEnded = performance.now();
  }

  /** Makes a new connection ready to go on with the run. The target may not have noticed that the old one died. */
  async takeOver(): Promise<void> {
    const { host, record, folder } = this;
    await host.endLeftovers();
    if (!record.scratch || !host.files.volatile) return;
    const results = posix.join(record.scratch, 'results');
    await host.files.remove(record.scratch);
    await host.files.makeFolders([record.scratch, results]);
    // Without the runner, the finished jobs are read from the folder on this machine.
    if (record.mode !== 'runner') return;
    host.files.volatile.restore(folder, results);
    await host.files.remove(posix.join(results, RECORD_FILE));
  }

  /** Call when the connection is lost. Keeps the files that would go with it, and the kernel's trace with the last job. */
  keepWhatIsLeft(): void {
    const { host, record, folder, observer } = this;
    const trace = host.kernelTrace?.();
    try {
      const results = record.scratch && posix.join(record.scratch, 'results');
      if (results && record.mode === 'runner') host.completeResults?.(results);
      if (results) host.files.volatile?.save(results, folder);
      const last = lastJobIn(folder);
      if (trace && last >= 0) writeFileSync(join(folder, String(last), CONSOLE_FILE), `${trace}\n`);
    } catch (error) {
      observer.warn(`Cannot keep the last results in ${folder}: ${messageOf(error)}`);
    }
    if (!trace) return;
    observer.log(`${trace}\n`);
    observer.warn(trace.split('\n')[0]);
  }

  /** After a lost connection: whether the target is back. */
  async reconnect(): Promise<boolean> {
    const { record, observer, signal } = this;
    await this.host.close();
    const host = await this.target.reconnect({
      runId: record.setup.runId,
      paths: localPaths(record.setup),
      cwd: record.setup.cwd,
      observer,
      signal,
    });
    if (host) this.host = host;
    return host !== undefined;
  }

  /** Leaves no process behind, and no files on the target unless a resume needs them. */
  async end(): Promise<void> {
    const { record, folder, host, observer } = this;
    try {
      if (record.complete && record.scratch) await host.files.remove(record.scratch).catch(() => undefined);
      writeRecord(folder, { ...record, owner: undefined });
    } catch (error) {
      observer.warn(`Cannot update ${folder}: ${messageOf(error)}`);
    } finally {
      await host.close();
      this.stopping.dispose();
    }
  }
}
