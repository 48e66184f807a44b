import { randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BuildWatch } from '../build/buildWatch';
import { kernelTreeAt } from '../coverage/kernelTree';
import { CoverageRecorder } from '../coverage/recorder';
import { messageOf, RunError } from '../errors';
import { BOOT_ID, type Host, type KernelLogReader, type Started } from '../host/host';
import { processIdentity } from '../host/processes';
import { testNames, type Job } from '../jobs';
import { pollKernelLog } from '../kernel/kmsg';
import type { RunObserver } from '../observer';
import { ATTACHMENTS, CONSOLE_FILE, lastJobAmong, lastJobIn } from '../read/jobExtras';
import type { TestResult } from '../result';
import { localPaths } from '../setup';
import type { Stop } from '../stop';
import { describeTarget, whereTestsRun } from '../targets';
import { LocalHost } from '../targets/local/localHost';
import type { Target } from '../targets/target';
import { isFull, setJobsAside } from './fullDisk';
import { JobReports } from './jobReports';
import { Mirror } from './mirror';
import { mayComeFromTarget, RECORD_FILE, type RunRecord, writeRecord } from './record';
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
  readonly reports: JobReports;
  readonly stopping: Stopping;
  readonly signal: AbortSignal;
  /** Replaced when the target comes back after a lost connection. */
  host: Host;
  /** Set by `halt`. */
  haltedBy?: RunError;
  private targetFolder: string;
  private isLost = false;
  private coverage?: CoverageRecorder;
  private log?: Promise<KernelLogReader | undefined>;
  private quietLooks = 0;
  private lastPauseEnded = performance.now();

  constructor(
    { record, folder, target, host }: OpenRun,
    readonly observer: RunObserver,
    readonly stop: Stop,
    build?: BuildWatch,
  ) {
    [this.record, this.folder, this.target, this.host] = [record, folder, target, host];
    this.targetFolder = folder;
    this.signal = stop.signal;
    if (target.sharesFiles) build?.begin(record.setup);
    // The results of an earlier process are reported again, and are no news.
    const lastEarlierJob = lastJobIn(folder);
    this.reports = new JobReports(folder, record, observer, build, (job, result) => {
      const cause = job > lastEarlierJob && target.causeToStop?.(result);
      if (cause) this.halt(cause);
    });
    this.stopping = new Stopping(stop, observer, describeTarget(target.settings), () => this.host.close());
  }

  /** Marks the run as ours, and gives the mirror of its results folder on the target. */
  async begin(): Promise<Mirror> {
    this.record.owner = processIdentity();
    this.record.bootId ??= await this.bootId();
    if (!this.host.isLocal) this.targetFolder = posix.join(await this.scratch(), 'results');
    writeRecord(this.folder, this.record);
    const { coverage, kernelBuild } = this.record.setup;
    if (coverage) this.coverage = new CoverageRecorder(kernelTreeAt(kernelBuild), this.folder, this.observer);
    const pace = async (): Promise<boolean> => {
      this.stopping.heard();
      await this.observer.drained();
      return !this.stopping.gaveUp;
    };
    return new Mirror(() => this.host.files, this.targetFolder, this.folder, pace);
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

  /** Reports results of a job that is still going, with their attachments. */
  async report(mirror: Mirror, index: number, results: TestResult[]): Promise<void> {
    if (!results.length) return;
    try {
      await this.fetchAttachments(mirror, index);
    } finally {
      this.reports.report(index, results);
    }
  }

  /** Call before a connection's first job. With the job that has ended, call between two jobs and after the last. */
  async cutCoverage(ended?: Job): Promise<void> {
    const { coverage, host, record } = this;
    if (!coverage || this.stopping.gaveUp) return;
    const target = { host, env: record.setup.env, file: posix.join(await this.scratch(), 'counters') };
    await (ended ? coverage.take(target, testNames(ended)) : coverage.reset(target));
  }

  fetchAttachments(mirror: Mirror, index: number): Promise<void> {
    return mirror.pullWhole([`${index}/${ATTACHMENTS}`]);
  }

  /** For tests that we start ourselves. One reader serves a connection, so that nothing is lost between two jobs. */
  kernelLog(): Promise<KernelLogReader | undefined> {
    return (this.log ??= this.host.followKernelLog?.() ?? pollKernelLog(this.host));
  }

  /** Call when a job seems cut short. If a full disk is the cause, the run stops, and that job is not judged. */
  async checkRoom(job: number): Promise<void> {
    const { host, targetFolder, folder, target } = this;
    if (this.reports.spoiltFrom < Infinity) return;
    const isFullThere = await isFull(host, targetFolder).catch(() => false);
    if (!isFullThere && (host.isLocal || !(await isFull(new LocalHost(this.record.setup.runId), folder)))) return;
    const where = isFullThere && !host.isLocal ? `${targetFolder} on ${describeTarget(target.settings)}` : folder;
    this.reports.spoiltFrom = job;
    this.halt(`The disk that holds ${where} is full, so the run stopped. Make room there.`);
  }

  /** Ends the run before a job that is waiting at the gate. Resume starts with it. */
  holdBack(job: number): void {
    this.reports.spoiltFrom = Math.min(job, this.reports.spoiltFrom);
    this.stop.begin();
  }

  /** Ends the run as Stop does, for a cause that would spoil the results that are still to come. */
  private halt(cause: string): void {
    this.haltedBy ??= new RunError('failed', cause);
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
    await this.noteRestart();
    this.isLost = false;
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
    this.isLost = true;
    try {
      const results = record.scratch && posix.join(record.scratch, 'results');
      if (results && record.mode === 'runner') host.completeResults?.(results);
      if (results) host.files.volatile?.save(results, folder, mayComeFromTarget);
    } catch (error) {
      observer.warn(`Cannot keep the last results in ${folder}: ${messageOf(error)}`);
    }
    if (!trace) return;
    const last = lastJobIn(folder);
    // The trace goes with a result, if there can be one.
    if (last < 0) observer.log(`${trace}\n`);
    observer.warn(trace.split('\n')[0]);
    if (last >= 0) this.reports.addAftermath(last, CONSOLE_FILE, trace);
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
    if (host) [this.host, this.log] = [host, undefined];
    return host !== undefined;
  }

  /** Leaves no process behind, and no files on the target unless a resume needs them. */
  async end(): Promise<void> {
    const { record, folder, host, observer } = this;
    try {
      await this.coverage?.finish().catch((error) => observer.warn(`Cannot write the coverage: ${messageOf(error)}`));
      if (record.complete && record.scratch) await host.files.remove(record.scratch).catch(() => undefined);
      const { spoiltFrom } = this.reports;
      if (spoiltFrom < Infinity && this.haltedBy) await setJobsAside(spoiltFrom, folder, host, this.targetFolder);
      writeRecord(folder, { ...record, owner: undefined, bootId: this.isLost ? record.bootId : undefined });
    } catch (error) {
      observer.warn(`Cannot update ${folder}: ${messageOf(error)}`);
    } finally {
      await host.close();
      this.stopping.dispose();
    }
  }

  /** A guest's console tells more. */
  private async bootId(): Promise<string | undefined> {
    if (this.host.kernelTrace) return undefined;
    const { status, output } = await this.host.exec({ argv: ['cat', BOOT_ID] });
    return status ? undefined : output.trim();
  }

  /** A machine that went down between two tests leaves no trace in their files. */
  private async noteRestart(): Promise<void> {
    const { record, host, target } = this;
    const earlier = record.bootId;
    record.bootId = await this.bootId();
    if (earlier === record.bootId) return;
    const last = lastJobAmong(await host.files.names(this.targetFolder));
    const cause = `${describeTarget(target.settings)} went down during the run, and has been restarted.`;
    if (last >= 0) this.reports.addAftermath(last, CONSOLE_FILE, cause);
  }
}
