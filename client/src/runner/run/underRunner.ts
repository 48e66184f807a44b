import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { RunError } from '../errors';
import { must } from '../host/connect';
import type { Started } from '../host/host';
import { type Job, parseJobList } from '../jobs';
import { ClippedText } from '../read/clippedText';
import { JobReader, type Outcome } from '../read/jobReader';
import { JOB_FILES } from '../read/jobStreams';
import { LineSplitter } from '../read/lines';
import { parseMetadata, warnLevelOf } from '../read/metadata';
import { describeTarget } from '../target';
import { onAbort } from '../wait';
import type { Execution } from './execution';
import type { Mirror } from './mirror';
import { runnerCommand } from './runnerCommand';
import { runnerVerdicts } from './runnerVerdicts';

const LOG = 'runner.log';
const OPENING_FILES = ['metadata.txt', 'joblist.txt', 'environment.txt', 'hooks.txt', 'uname.txt', 'starttime.txt'];
const CLOSING_FILES = ['testlist.txt', 'aborted.txt', 'kmemleak.txt', 'endtime.txt', 'results.json'];
const CHATTER =
  /^results: |^Done\.$|Warning: (Cannot adjust oom score|Adjusting oom score failed|Cannot open \/dev\/kmsg)/;

/** Runs or resumes the tests under igt_runner, and follows its results folder job by job. */
export class RunUnderRunner {
  private jobs: Job[] = [];
  private warnLevel?: number;
  private index = 0;
  private reader?: JobReader;
  /** Jobs before this one ran before we resumed: their results are reported again, their output is not. */
  private firstLiveJob = 0;
  private readonly complaints = new ClippedText(1200);
  private readonly log = new LineSplitter((line) => {
    if (CHATTER.test(line.trimEnd())) return;
    this.complaints.append(line);
    this.execution.observer.log(line);
  });

  constructor(
    private readonly execution: Execution,
    private readonly mirror: Mirror,
    private readonly runnerDir: string,
  ) {}

  /** Returns whether every job has had its turn. */
  async run(resuming: boolean): Promise<boolean> {
    const { host, record, signal } = this.execution;
    const argv = resuming ? await this.resumeCommand() : await this.freshCommand();
    signal.throwIfAborted();
    const log = posix.join(this.mirror.targetFolder, LOG);
    const runner = await host.start({ argv, cwd: record.setup.layout.buildDir }, log, log);
    // On SIGHUP the runner marks the running test as not run, and writes results.json.
    const stopListening = onAbort(signal, () => this.execution.end(runner, 'HUP', runner));
    try {
      await this.follow(runner);
    } catch (error) {
      this.breakOff();
      throw error;
    } finally {
      stopListening();
    }
    if (!this.execution.gaveUp) await this.mirror.pullAll(CLOSING_FILES);
    const aborted = join(this.execution.folder, 'aborted.txt');
    if (!resuming && existsSync(aborted)) this.execution.observer.warn(`igt_runner: ${readFileSync(aborted, 'utf8')}`);
    if (this.index || signal.aborted) return this.index > 0 && this.index >= this.jobs.length;
    const said = this.complaints.toString().split(/\n+usage:/)[0];
    throw new RunError('failed', `${posix.basename(argv[0])} ended before it ran a test.\n${said}`.trim());
  }

  private async freshCommand(): Promise<string[]> {
    if (this.mirror.isCopy) await must(this.execution.host, 'mkdir', '-p', this.mirror.targetFolder);
    return runnerCommand(this.execution, this.runnerDir, this.mirror.targetFolder);
  }

  private async resumeCommand(): Promise<string[]> {
    const { host, folder, record } = this.execution;
    const [jobList, log] = await this.mirror.sizes(['joblist.txt', LOG]);
    if (!jobList) {
      const where = `${this.mirror.targetFolder} on ${describeTarget(record.setup.target)}`;
      throw new RunError('bad-results', `Cannot resume: the runner's files in ${where} are gone. Run the tests again.`);
    }
    await this.mirror.pull(LOG, log, () => undefined);
    await this.readSettings();
    const begun = await this.mirror.sizes(this.jobs.map((_, index) => String(index)));
    this.firstLiveJob = begun.findLastIndex((size) => size !== undefined) + 1;
    await host.exec({ argv: ['rm', '-f', posix.join(this.mirror.targetFolder, 'results.json')] });
    rmSync(join(folder, 'results.json'), { force: true });
    return [posix.join(this.runnerDir, 'igt_resume'), this.mirror.targetFolder];
  }

  /** The runner's own job list counts, since extra arguments can filter or merge the jobs. */
  private async readSettings(): Promise<void> {
    await this.mirror.pullAll(OPENING_FILES);
    const read = (file: string): string => readFileSync(join(this.execution.folder, file), 'utf8');
    this.jobs = parseJobList(read('joblist.txt'));
    this.warnLevel = warnLevelOf(parseMetadata(read('metadata.txt')));
  }

  private async follow(runner: Started): Promise<void> {
    while (!this.execution.gaveUp) {
      // What says that a job is over is looked at before the job's files, so that their sizes are final.
      const runnerEnded = (await runner.status()) !== undefined;
      const files = JOB_FILES.map((file) => `${this.index}/${file}`);
      const [next, own, log, ...sizes] = await this.mirror.sizes([`${this.index + 1}`, `${this.index}`, LOG, ...files]);
      let progress = await this.mirror.pull(LOG, log, (bytes) => this.log.push(bytes.toString()));
      const reader = own === undefined ? undefined : (this.reader ??= await this.beginJob());
      if (reader) {
        for (const [at, file] of JOB_FILES.entries()) {
          progress = (await this.mirror.pull(files[at], sizes[at], (bytes) => reader.push(file, bytes))) || progress;
        }
        for (const { result } of reader.settled()) this.execution.ledger.report(result);
        if (next !== undefined || runnerEnded) await this.endJob(reader, next === undefined);
      }
      if (next !== undefined && reader) continue;
      if (runnerEnded) return this.log.end();
      await this.execution.pause(progress);
    }
    this.breakOff();
  }

  private async beginJob(): Promise<JobReader> {
    if (!this.jobs.length) await this.readSettings();
    const silent = { started: () => undefined, output: () => undefined };
    const observer = this.index < this.firstLiveJob ? silent : this.execution.observer;
    return new JobReader(this.jobs[this.index], observer, this.warnLevel);
  }

  private async endJob(reader: JobReader, isLast: boolean): Promise<void> {
    const { execution, index } = this;
    const stoppedHere = isLast && execution.signal.aborted && index >= this.firstLiveJob;
    let outcomes = reader.finish(stoppedHere ? 'notrun' : undefined);
    this.reader = undefined;
    this.index++;
    try {
      if (outcomes.some((outcome) => outcome.needsRunner)) outcomes = await this.judgedByRunner(outcomes, index);
    } finally {
      for (const { result } of outcomes) execution.ledger.report(result);
    }
  }

  private async judgedByRunner(outcomes: Outcome[], index: number): Promise<Outcome[]> {
    const verdicts = await runnerVerdicts(this.execution, this.mirror.targetFolder, index, this.jobs[index]);
    return outcomes.map((outcome) => {
      const verdict = outcome.needsRunner && verdicts.get(outcome.result.test.toLowerCase());
      if (!verdict) return outcome;
      const { result, message, dmesg } = verdict;
      return { ...outcome, result: { ...outcome.result, result, message, dmesg } };
    });
  }

  /** Reports the job that was running when we lost sight of the run. */
  private breakOff(): void {
    const { ledger, signal, folder } = this.execution;
    const job = (this.jobs.length ? this.jobs : this.execution.record.setup.jobs)[this.index];
    if (!this.reader && job && !signal.aborted && this.index >= this.firstLiveJob) {
      // It may have taken the machine down before we saw it begin. Empty files mean `incomplete` to igt_results too.
      mkdirSync(join(folder, String(this.index)), { recursive: true });
      for (const file of JOB_FILES) writeFileSync(join(folder, String(this.index), file), '', { flag: 'a' });
      this.reader = new JobReader(job, this.execution.observer);
    }
    for (const { result } of this.reader?.finish(signal.aborted ? 'notrun' : undefined) ?? []) ledger.report(result);
    this.reader = undefined;
  }
}
