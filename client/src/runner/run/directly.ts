import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { must } from '../host/connect';
import type { Command } from '../host/host';
import type { Job } from '../jobs';
import { JobReader, type Outcome } from '../read/jobReader';
import { readStoredJob } from '../read/storedJob';
import { onAbort } from '../wait';
import type { Execution } from './execution';
import type { Mirror } from './mirror';
import { JOURNAL_STOPPED, journalEnding, OwnFolder } from './ownFolder';
import { promptCommands, testArguments } from './testCommand';

const secondsSince = (time: number): number => (performance.now() - time) / 1000;

/** Runs each binary itself, for a build without igt_runner. A resumed run goes on after the last job that began. */
export class DirectRun {
  private readonly folder: OwnFolder;
  private aborted = false;

  constructor(
    private readonly execution: Execution,
    private readonly mirror: Mirror,
  ) {
    const { jobs, layout } = execution.record.setup;
    this.folder = new OwnFolder(execution.folder, jobs, layout.testRoot);
  }

  /** Returns whether every job has had its turn. */
  async run(): Promise<boolean> {
    const { host, record, signal, observer } = this.execution;
    const { jobs, target, layout } = record.setup;
    observer.log(
      `${layout.buildDir} has no igt_runner, so each binary runs directly with --run-subtest, without dmesg.\n`,
    );
    if (target.runnerArgs?.length) observer.warn('"runnerArgs" are ignored, since this build has no igt_runner.');
    const began = performance.now();
    let complete = false;
    try {
      const toCommand = await promptCommands(host, record.setup);
      for (const [index, job] of jobs.entries()) {
        if (existsSync(this.folder.jobFolder(index))) {
          this.report(await readStoredJob(this.folder.jobFolder(index), job));
          continue;
        }
        const outOfTime = Boolean(target.overallTimeout) && secondsSince(began) > (target.overallTimeout ?? 0);
        if (signal.aborted || this.aborted || outOfTime) return false;
        const command = toCommand(testArguments(record.setup, job));
        await this.runJob(index, job, { ...command, env: { ...command.env, IGT_SENTINEL_ON_STDERR: '1' } });
      }
      return (complete = true);
    } finally {
      this.folder.close(complete);
    }
  }

  private async runJob(index: number, job: Job, command: Command): Promise<void> {
    const { host, observer, signal } = this.execution;
    const targetFolder = posix.join(this.mirror.targetFolder, String(index));
    if (this.mirror.isCopy) await must(host, 'mkdir', '-p', targetFolder);
    this.folder.beginJob(index);
    const reader = new JobReader(job, observer);
    let ending: string | undefined;
    try {
      ending = await this.follow(index, reader, command);
    } finally {
      if (signal.aborted && !/^exit:\d/.test(ending ?? '')) ending = JOURNAL_STOPPED;
      this.folder.endJob(index, reader.subtestsBegun, ending);
      reader.push('journal.txt', Buffer.from(ending ?? ''));
      const outcomes = reader.finish();
      this.aborted = outcomes.some(({ result }) => result.result === 'abort');
      this.report(outcomes);
    }
  }

  /** Returns the journal's line for how the process ended. */
  private async follow(index: number, reader: JobReader, command: Command): Promise<string | undefined> {
    const { execution, mirror } = this;
    const { perTestTimeout, inactivityTimeout } = execution.record.setup.target;
    const [out, err] = [`${index}/out.txt`, `${index}/err.txt`];
    const test = await execution.host.start(
      command,
      posix.join(mirror.targetFolder, out),
      posix.join(mirror.targetFolder, err),
    );
    const stopListening = onAbort(execution.signal, () => execution.end(test, 'QUIT'));
    const began = performance.now();
    let [lastOutput, lastStart, testsBegun] = [began, began, 0];
    let killTimer: NodeJS.Timeout | undefined;
    try {
      while (!execution.gaveUp) {
        const status = await test.status();
        const sizes = await mirror.sizes([out, err]);
        const printed = await mirror.pull(out, sizes[0], (bytes) => reader.push('out.txt', bytes));
        const progress = (await mirror.pull(err, sizes[1], (bytes) => reader.push('err.txt', bytes))) || printed;
        this.report(reader.settled());
        if (status !== undefined) {
          clearTimeout(killTimer);
          if (killTimer) await execution.host.killAll();
          return journalEnding(killTimer ? 'timeout' : 'exit', status, secondsSince(began));
        }
        if (progress) lastOutput = performance.now();
        if (reader.testsBegun > testsBegun) [lastStart, testsBegun] = [performance.now(), reader.testsBegun];
        const isLate = (since: number, limit?: number): boolean => secondsSince(since) > (limit || Infinity);
        if (isLate(lastStart, perTestTimeout) || isLate(lastOutput, inactivityTimeout)) {
          killTimer ??= execution.end(test, 'QUIT');
        }
        await execution.pause(progress);
      }
      return undefined;
    } finally {
      stopListening();
    }
  }

  private report(outcomes: Outcome[]): void {
    for (const outcome of outcomes) {
      this.folder.add(outcome);
      this.execution.ledger.report(outcome.result);
    }
  }
}
