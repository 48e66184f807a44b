import { existsSync } from 'node:fs';
import { type Command, GRACE_SECONDS } from '../host/host';
import type { Job, JobProgress } from '../jobs';
import { readStoredJob } from '../read/storedJob';
import { DirectJob } from './directJob';
import type { Execution } from './execution';
import { hasLeftovers, withLeftovers } from './leftovers';
import type { Mirror } from './mirror';
import { JOURNAL_STOPPED, journalEnding, OwnFolder } from './ownFolder';
import { writeRecord } from './record';
import { promptCommands, testArguments, throughPipes } from './testCommand';
import type { WayToRun } from './wayToRun';

const secondsSince = (time: number): number => (performance.now() - time) / 1000;

/** Runs each binary itself, for a build without igt_runner. A resumed run goes on after the last job that began. */
export class DirectRun implements WayToRun {
  private readonly folder: OwnFolder;
  /** Of each job that is over. */
  private readonly progress: JobProgress[] = [];
  private readonly began = performance.now();
  private interrupted?: DirectJob;

  constructor(
    private readonly execution: Execution,
    private readonly mirror: Mirror,
  ) {
    const { observer, record } = execution;
    const { layout, target } = record.setup;
    this.folder = new OwnFolder(execution.folder, record.setup.jobs, layout.testRoot);
    observer.log(`${layout.buildDir} has no igt_runner, so each binary runs directly with --run-subtest.\n`);
    if (target.runnerArgs?.length) observer.warn('"runnerArgs" are ignored, since this build has no igt_runner.');
  }

  get plannedJobs(): Job[] {
    return this.execution.record.setup.jobs;
  }

  private get isComplete(): boolean {
    const { progress } = this;
    return this.plannedJobs.every((job, at) => at < progress.length && !hasLeftovers(job, progress[at]));
  }

  async run(): Promise<boolean> {
    const { host, record, signal } = this.execution;
    const { setup } = record;
    await this.catchUp();
    // As the runner does. The list of earlier runs shows the kernel.
    await this.mirror.write('uname.txt', (await host.exec({ argv: ['uname', '-snrvm'] })).output);
    const toCommand = await promptCommands(host, setup);
    await this.execution.cutCoverage();
    for (const job of setup.jobs.slice(this.progress.length)) {
      if (signal.aborted || secondsSince(this.began) > (setup.target.overallTimeout || Infinity)) break;
      const words = await this.runJob(job, throughPipes(toCommand(testArguments(setup, job))));
      await this.execution.cutCoverage(job);
      if (words.includes('abort') || this.execution.stop.startsNoMore) break;
    }
    await this.fetchOtherFiles();
    this.folder.close(this.isComplete);
    return this.isComplete;
  }

  async salvage(): Promise<boolean> {
    const { signal, host } = this.execution;
    const job = this.interrupted;
    await job?.look().catch(() => undefined);
    if (job) await this.endJob(job, signal.aborted ? JOURNAL_STOPPED : '');
    if (!host.files.areAtHand || !this.isComplete) return false;
    this.folder.close(true);
    return true;
  }

  breakOff(): void {
    this.folder.close(false);
  }

  /** Whatever hooks have left in the results folder beside the jobs. */
  private async fetchOtherFiles(): Promise<void> {
    const { execution, mirror } = this;
    if (!execution.stopping.gaveUp) await mirror.pullWhole(await mirror.namesBesideJobs());
  }

  /** Reports the jobs that an earlier process ran, and gives what a job did not get to a job of its own. */
  private async catchUp(): Promise<void> {
    const { execution, folder, progress } = this;
    const { setup } = execution.record;
    for (let index = progress.length; index < setup.jobs.length && existsSync(folder.jobFolder(index)); index++) {
      const reader = await readStoredJob(folder.jobFolder(index), setup.jobs[index]);
      const conclusions = reader.finish();
      for (const conclusion of conclusions) folder.add(conclusion);
      execution.reports.reportEnd(
        index,
        conclusions.map(({ result }) => result),
      );
      progress.push(reader.progress);
    }
    setup.jobs = await withLeftovers(execution.host, setup, setup.jobs, progress);
    folder.setJobs(setup.jobs);
    if (progress.length) writeRecord(execution.folder, execution.record);
  }

  /** Returns the words of its last results. */
  private async runJob(job: Job, command: Command): Promise<string[]> {
    const { execution } = this;
    const direct = new DirectJob(execution, this.mirror, this.folder, this.progress.length, job);
    await direct.followKernelLog();
    await direct.makeFolder();
    this.interrupted = direct;
    const ending = await this.follow(direct, { ...command, env: { ...command.env, ...direct.env } });
    return this.endJob(direct, execution.signal.aborted && !/^exit:\d/.test(ending) ? JOURNAL_STOPPED : ending);
  }

  private async endJob(job: DirectJob, ending: string): Promise<string[]> {
    this.interrupted = undefined;
    const conclusions = await job.finish(ending);
    this.progress.push(job.reader.progress);
    return conclusions.map(({ result }) => result.result);
  }

  /** Returns the journal's line for how the process ended, or nothing if it did not. */
  private async follow(job: DirectJob, command: Command): Promise<string> {
    const { execution } = this;
    const { host, stopping } = execution;
    const { perTestTimeout, inactivityTimeout } = execution.record.setup.target;
    const test = await host.start(command, job.pathOf('out.txt'), job.pathOf('err.txt'));
    const began = performance.now();
    let [lastOutput, lastStart, testsBegun] = [began, began, 0];
    let timedOutAt: number | undefined;
    const ask = async (): Promise<void> => (timedOutAt === undefined ? host.quitAll() : undefined);
    const unwatch = stopping.watch({ ask, kill: () => host.killAll() });
    try {
      while (!stopping.gaveUp) {
        const status = await test.status();
        const progress = await job.look();
        if (status !== undefined) {
          if (timedOutAt !== undefined) await host.killAll();
          return journalEnding(timedOutAt === undefined ? 'exit' : 'timeout', status, secondsSince(began));
        }
        if (progress) lastOutput = performance.now();
        if (job.reader.testsBegun > testsBegun) [lastStart, testsBegun] = [performance.now(), job.reader.testsBegun];
        const isLate = (since: number, limit?: number): boolean => secondsSince(since) > (limit || Infinity);
        if (timedOutAt !== undefined) {
          if (isLate(timedOutAt, GRACE_SECONDS)) await host.killAll();
        } else if (
          !execution.signal.aborted &&
          (isLate(lastStart, perTestTimeout) || isLate(lastOutput, inactivityTimeout))
        ) {
          await ask();
          timedOutAt = performance.now();
        }
        await execution.pause(progress, test);
      }
      return '';
    } finally {
      unwatch();
    }
  }
}
