import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { RunError } from '../errors';
import { type Command, outputOf, type Started } from '../host/host';
import { runTool } from '../host/processes';
import { formatJobList, type Job, type JobProgress, parseJobList, testNames } from '../jobs';
import { SILENT } from '../observer';
import { ABORTED_FILE, abortedResult } from '../read/aborted';
import { JobReader, type Conclusion } from '../read/jobReader';
import { JOB_FILES } from '../read/jobStreams';
import { parseMetadata, warnLevelOf } from '../read/metadata';
import { describeTarget } from '../targets';
import { BetweenJobs } from './betweenJobs';
import type { Execution } from './execution';
import { setJobsAside } from './fullDisk';
import { countedWarnings } from './kernelWarnings';
import { explainKunitSkips } from './kunitSkips';
import { hasLeftovers, withLeftovers } from './leftovers';
import type { Mirror } from './mirror';
import { runnerCommand, runnerProgram, usableTestRoot, openGate } from './runnerCommand';
import { RunnerLog } from './runnerLog';
import { Stragglers } from './stragglers';
import type { WayToRun } from './wayToRun';

const LOG = 'runner.log';
/** Enough to read the folder and to resume, if the connection is lost. */
const OPENING_FILES = ['metadata.txt', 'joblist.txt', 'environment.txt', 'hooks.txt', 'uname.txt', 'starttime.txt'];

const resultsOf = (conclusions: Conclusion[]): Conclusion['result'][] => conclusions.map(({ result }) => result);

/** Runs or resumes the tests under igt_runner, and follows its results folder job by job. */
export class RunUnderRunner implements WayToRun {
  /** The runner's own job list, since extra arguments can filter or merge the jobs. */
  private jobs: Job[] = [];
  /** Of each job that is over. The next one is being followed. */
  private readonly progress: JobProgress[] = [];
  private readonly log: RunnerLog;
  private readonly stragglers: Stragglers;
  private between?: BetweenJobs;
  private warnLevel?: number;
  private reader?: JobReader;
  /** While reading what an earlier process ran: its results are reported again, its output is not. */
  private isCatchingUp: boolean;

  constructor(
    private readonly execution: Execution,
    private readonly mirror: Mirror,
    private resuming: boolean,
  ) {
    this.log = new RunnerLog(execution.observer);
    this.stragglers = new Stragglers(execution);
    this.isCatchingUp = resuming;
  }

  get plannedJobs(): Job[] {
    return this.jobs.length ? this.jobs : this.execution.record.setup.jobs;
  }

  private get index(): number {
    return this.progress.length;
  }

  private get isComplete(): boolean {
    const isDone = (job: Job, index: number): boolean => index < this.index && !hasLeftovers(job, this.progress[index]);
    return this.index > 0 && this.jobs.every(isDone);
  }

  async run(): Promise<boolean> {
    const { execution, mirror } = this;
    const { host, signal, stopping } = execution;
    const command = this.resuming ? await this.resumeCommand() : await runnerCommand(execution, mirror);
    if (execution.stop.startsNoMore) return false;
    await execution.cutCoverage();
    await openGate(execution);
    signal.throwIfAborted();
    this.resuming = true;
    this.between = new BetweenJobs(execution, mirror);
    const runner = await host.start(command, mirror.pathOf(LOG), mirror.pathOf(LOG));
    // On SIGHUP the runner signals the test, marks it as not run, waits for it, and writes results.json.
    const unwatch = stopping.watch({ ask: () => runner.signal('HUP'), kill: () => host.killAll(runner) });
    await this.follow(runner).finally(unwatch);
    if (stopping.gaveUp) signal.throwIfAborted();
    this.log.end();
    await this.forgetHeldJob();
    const others = await mirror.namesBesideJobs();
    await mirror.pullWhole(others.filter((name) => name !== LOG));
    if (others.includes(ABORTED_FILE)) execution.reports.ledger.report(abortedResult(mirror.text(ABORTED_FILE)));
    if (!this.index && !signal.aborted) throw this.refusal(command);
    await this.between.runEnded(this.warnLevel);
    return this.isComplete;
  }

  async salvage(): Promise<boolean> {
    const { host, record, folder } = this.execution;
    this.between = undefined;
    if (!host.files.areAtHand) return false;
    await this.readToEnd();
    // As the runner would have, at its end.
    if (this.isComplete) await runTool(runnerProgram(record.setup, 'igt_results', folder));
    return this.isComplete;
  }

  breakOff(): void {
    const { execution, index } = this;
    const { signal, folder, observer, host } = execution;
    const job = this.plannedJobs[index];
    if (!this.reader && job && !signal.aborted && !this.isCatchingUp && !host.files.areAtHand) {
      // It may have taken the machine down before we saw it begin. Empty files mean `incomplete` to igt_results too.
      mkdirSync(join(folder, String(index)), { recursive: true });
      for (const file of JOB_FILES) writeFileSync(join(folder, String(index), file), '', { flag: 'a' });
      this.reader = new JobReader(job, observer);
    }
    if (this.reader)
      execution.reports.reportEnd(index, resultsOf(this.reader.finish(signal.aborted ? 'notrun' : undefined)));
    this.reader = undefined;
  }

  /** To the runner, a job that was ended at the gate is incomplete. */
  private async forgetHeldJob(): Promise<void> {
    const { folder, host, record, reports, haltedBy } = this.execution;
    if (reports.spoiltFrom === Infinity || haltedBy) return;
    await setJobsAside(reports.spoiltFrom, folder, host, this.mirror.targetFolder);
    await host.exec(runnerProgram(record.setup, 'igt_results', this.mirror.targetFolder));
  }

  private refusal({ argv }: Command): RunError {
    const { complaint } = this.log;
    const filters = this.execution.record.setup.target.runnerArgs;
    if (complaint || !filters?.length) {
      return new RunError('failed', `${posix.basename(argv[0])} ended before it ran a test.\n${complaint}`.trim());
    }
    const cause = 'they block or filter out every chosen test, or name a blocklist without a pattern';
    return new RunError('bad-launch', `Nothing was run. With these "runnerArgs" igt_runner has no test: ${cause}.`);
  }

  private async resumeCommand(): Promise<Command> {
    const { execution, mirror } = this;
    const { host, folder, record } = execution;
    const [jobList, logSize] = await mirror.sizes(['joblist.txt', LOG]);
    if (!jobList && !this.index && !this.isCatchingUp) return runnerCommand(execution, mirror);
    if (!jobList) {
      const where = `${mirror.targetFolder} on ${describeTarget(record.setup.target)}`;
      throw new RunError('bad-results', `Cannot resume: the runner's files in ${where} are gone. Run the tests again.`);
    }
    if (this.isCatchingUp) await mirror.pull([{ file: LOG, size: logSize, onChunk: () => undefined }]);
    // A crash can lose the folder of the job that caused it, and the runner would then start that job again.
    if (this.reader) await outputOf(host, 'mkdir', '-p', mirror.pathOf(String(this.index)));
    await this.readSettings();
    await this.readToEnd();
    this.isCatchingUp = false;
    this.jobs = await withLeftovers(host, record.setup, this.jobs, this.progress);
    await mirror.write('joblist.txt', formatJobList(this.jobs));
    await usableTestRoot(execution);
    for (const file of ['results.json', ABORTED_FILE, 'endtime.txt']) {
      await host.files.remove(mirror.pathOf(file));
      rmSync(join(folder, file), { force: true });
    }
    return runnerProgram(record.setup, 'igt_resume', mirror.targetFolder);
  }

  private async readSettings(): Promise<void> {
    if (this.jobs.length) return;
    const { mirror, execution } = this;
    await mirror.pullWhole(OPENING_FILES);
    this.jobs = parseJobList(mirror.text('joblist.txt'));
    this.warnLevel = warnLevelOf(parseMetadata(mirror.text('metadata.txt')));
    const leftOut = execution.record.setup.jobs.flatMap(testNames).length - this.jobs.flatMap(testNames).length;
    if (leftOut > 0 && !this.isCatchingUp) {
      execution.observer.log(`"runnerArgs" leave out ${leftOut} of the chosen tests.\n`);
    }
  }

  /** Reads the jobs of a runner that is no longer there. */
  private readToEnd(): Promise<void> {
    return this.follow({ status: async () => 0 });
  }

  private async follow(runner: Pick<Started, 'status'>): Promise<void> {
    const { execution, mirror } = this;
    while (!execution.stopping.gaveUp) {
      const { index } = this;
      // What says that a job is over is looked at before the job's files, so that their sizes are final.
      const runnerEnded = (await runner.status()) !== undefined;
      const files = JOB_FILES.map((file) => `${index}/${file}`);
      const [next, own, logSize, ...sizes] = await mirror.sizes([`${index + 1}`, `${index}`, LOG, ...files]);
      let progress = await mirror.pull([{ file: LOG, size: logSize, onChunk: (bytes) => this.log.push(bytes) }]);
      if (own !== undefined) {
        this.log.showUpTo(index);
        const reader = (this.reader ??= await this.beginJob());
        const wanted = JOB_FILES.map((name, at) => ({
          file: files[at],
          size: sizes[at],
          onChunk: (bytes: Buffer) => reader.push(name, bytes),
        }));
        progress = (await mirror.pull(wanted)) || progress;
        await execution.report(mirror, index, resultsOf(reader.settled()));
        if (next !== undefined || runnerEnded) await this.endJob(reader, next === undefined);
        if (next !== undefined) continue;
        const hasGoneOn = async (): Promise<boolean> => (await mirror.sizes([`${index + 1}`]))[0] !== undefined;
        if (reader.hasExited && !runnerEnded) await this.stragglers.watch(index, hasGoneOn);
      }
      if (runnerEnded) return;
      await execution.pause(progress, runner);
    }
  }

  private async beginJob(): Promise<JobReader> {
    await this.readSettings();
    const observer = this.isCatchingUp ? SILENT : this.execution.observer;
    return new JobReader(this.jobs[this.index], observer, { warnLevel: this.warnLevel });
  }

  private async endJob(reader: JobReader, isLast: boolean): Promise<void> {
    const { execution, mirror, index } = this;
    const stoppedHere = isLast && execution.signal.aborted && !this.isCatchingUp;
    const counted = reader.hasKernelWarnings
      ? await countedWarnings(execution, mirror, index, this.jobs[index])
      : undefined;
    await execution.fetchAttachments(mirror, index);
    const results = resultsOf(reader.finish(stoppedHere ? 'notrun' : undefined, counted));
    this.reader = undefined;
    this.progress.push(reader.progress);
    if (!this.isCatchingUp && results.some(({ result }) => result === 'incomplete')) await execution.checkRoom(index);
    await explainKunitSkips(execution, index, results);
    execution.reports.reportEnd(index, results);
    await this.between?.jobEnded(index, reader.kernelSpan, this.warnLevel);
    if (!this.between || execution.reports.spoiltFrom <= index) return;
    await execution.cutCoverage(this.jobs[index]);
    if (isLast) return;
    if (execution.stop.startsNoMore) execution.holdBack(index + 1);
    else await openGate(execution);
  }
}
