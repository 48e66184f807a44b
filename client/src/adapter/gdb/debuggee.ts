import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { hasDynamicPart, subtestPart } from '../../../../common/src/names';
import { differingFiles } from '../../runner/build/sameBuild';
import { RunError } from '../../runner/errors';
import { type Channel, succeeds } from '../../runner/host/host';
import { LocalFiles } from '../../runner/host/localFiles';
import { binariesOf, type Job, parseTestName } from '../../runner/jobs';
import type { LaunchArguments } from '../../runner/launch/attributes';
import { Selection } from '../../runner/launch/selection';
import { findLayout } from '../../runner/layout';
import type { RunObserver } from '../../runner/observer';
import type { Conclusion } from '../../runner/read/jobReader';
import { DirectJob } from '../../runner/run/directJob';
import { Execution } from '../../runner/run/execution';
import { JOURNAL_STOPPED, journalEnding, OwnFolder } from '../../runner/run/ownFolder';
import { openNewRun } from '../../runner/run/runTests';
import type { Stop } from '../../runner/stop';
import { onAbort, settlesWithin } from '../../runner/wait';
import { DEBUGGEE_MARK, startGdbserver } from './gdbserver';

const GDBSERVER_CHATTER =
  /^(stdin\/stdout redirected|Process .* created; pid = \d+|Remote debugging using stdio|Child (exited|terminated) with .*|Detaching from process \d+|Killing process\(es\):.*|Remote side has terminated connection.*|client connection closed|)$/;

/** gdb follows one process, so the tests must be ones that a single command line can select. */
function asOneJob(jobs: Job[]): Job {
  const binaries = binariesOf(jobs);
  if (binaries.length > 1) {
    throw new RunError('bad-launch', `Debug one binary at a time. These tests are in ${binaries.join(', ')}.`);
  }
  const subtests = jobs.flatMap((job) => job.subtests);
  if (subtests.some(hasDynamicPart) && new Set(subtests.map(subtestPart)).size > 1) {
    throw new RunError('bad-launch', 'Debug a dynamic subtest alone, or with others of the same subtest.');
  }
  return { binary: binaries[0], subtests };
}

/** Under a gdbserver that could not be renamed, libigt answers a failed assertion with abort(). */
function forgiveAbort({ result, evidence }: Conclusion): void {
  if (result.result === 'crash' && evidence.failedAssertion) result.result = 'fail';
}

/** A test that runs under gdbserver on its target: its output and results, and a socket for gdb. */
export class Debuggee {
  /** The binary on this machine, if it is the one that runs. Otherwise gdb reads the target's. */
  localBinary?: string;
  /** Resolves when gdbserver or the connection to it is gone, with what gdbserver complained of. */
  gone = new Promise<string>(() => undefined);
  private readonly job: Job;
  private readonly socketFolder = mkdtempSync(join(tmpdir(), 'igt-gdb-'));
  private readonly began = performance.now();
  private channel?: Channel;
  private server?: Server;
  private folder?: OwnFolder;
  private direct?: DirectJob;
  private lastLook: Promise<boolean> = Promise.resolve(false);
  private isFollowing = false;
  private hasBegun = false;

  static async prepare(launch: LaunchArguments, observer: RunObserver, stop: Stop): Promise<Debuggee> {
    asOneJob(new Selection(launch).requested().map(parseTestName));
    const run = await openNewRun(launch, observer, stop.signal);
    Object.assign(run.record, { mode: 'debug', complete: true });
    return new Debuggee(new Execution(run, observer, stop));
  }

  private constructor(readonly execution: Execution) {
    this.job = asOneJob(execution.record.setup.jobs);
  }

  get socketPath(): string {
    return join(this.socketFolder, 'gdbserver');
  }

  get resultsFolder(): string | undefined {
    return this.hasBegun ? this.execution.folder : undefined;
  }

  get failedAssertion(): string | undefined {
    return this.direct?.reader.failedAssertion;
  }

  async start({ gdbserver = 'gdbserver' }: LaunchArguments): Promise<void> {
    const { execution, job } = this;
    const stopListening = onAbort(execution.signal, () => void execution.host.close());
    try {
      this.localBinary = await this.findLocalBinary();
      const mirror = await execution.begin();
      this.folder = new OwnFolder(execution.folder, [job], execution.record.setup.layout.testRoot);
      this.direct = new DirectJob(execution, mirror, this.folder, 0, job, { onlyLoggedWarnings: true });
      await this.direct.makeFolder();
      const channel = (this.channel = await startGdbserver(execution, job, this.direct, gdbserver));
      const complaints = (text: string): string[] => text.split('\n').filter((line) => !GDBSERVER_CHATTER.test(line));
      this.gone = channel.closed.then((text) => complaints(text).join('\n'));
      const server = (this.server = createServer((socket) => {
        socket.on('error', () => undefined).pipe(channel.stdin, { end: false });
        channel.stdout.pipe(socket);
      }));
      await new Promise<void>((resolve, reject) => server.on('error', reject).listen(this.socketPath, resolve));
    } finally {
      stopListening();
    }
  }

  /** What a test that could not start said, such as the loader's complaint. */
  async lastWords(): Promise<string> {
    const { host } = this.execution;
    const { output } = await host.exec({ argv: ['tail', '-c', '1000', this.direct?.pathOf('err.txt') ?? ''] });
    return output.trim();
  }

  /** Call when gdb is ready to let the test run. */
  begin(): void {
    this.hasBegun = this.isFollowing = true;
    this.execution.announce();
    // A lost connection shows in `gone`.
    this.follow().catch(() => undefined);
  }

  /** Reads all that the test has printed so far. Returns whether any of it was new. */
  look(): Promise<boolean> {
    return (this.lastLook = this.lastLook.catch(() => false).then(() => this.direct?.look() ?? false));
  }

  askToQuit(): Promise<void> {
    return this.execution.host.quitAll(DEBUGGEE_MARK);
  }

  /** Ends everything on the target and reports the remaining results. Returns whether all passed or skipped. */
  async finish(status: number | undefined): Promise<boolean> {
    const { execution, direct } = this;
    this.isFollowing = false;
    await this.channel?.close();
    this.server?.close();
    rmSync(this.socketFolder, { recursive: true, force: true });
    if (direct && this.hasBegun) await this.reportRest(direct, status);
    await execution.end();
    if (!this.hasBegun) rmSync(execution.folder, { recursive: true, force: true });
    return execution.reports.ledger.allClean;
  }

  private async reportRest(direct: DirectJob, status: number | undefined): Promise<void> {
    const { execution } = this;
    // A machine that has gone silent must not hold up the end.
    const answered = succeeds(execution.host, 'true').catch(() => execution.keepWhatIsLeft());
    if (!(await settlesWithin(answered, 5000))) await execution.host.close();
    await this.look().catch(() => undefined);
    const wasStopped = execution.signal.aborted && (status === undefined || status > 128);
    const own = status === undefined ? '' : journalEnding('exit', status, (performance.now() - this.began) / 1000);
    const ending = wasStopped ? (this.failedAssertion ? '' : JOURNAL_STOPPED) : own;
    await direct.finish(ending, wasStopped ? 'notrun' : undefined, forgiveAbort);
    execution.reports.ledger.closeOut([this.job]);
    this.folder?.close(status !== undefined);
  }

  private async follow(): Promise<void> {
    const process = { status: async () => (this.isFollowing ? undefined : 0) };
    while (this.isFollowing) await this.execution.pause(await this.look(), process);
  }

  private async findLocalBinary(): Promise<string | undefined> {
    const { target, host, record } = this.execution;
    const { layout, localBuildDir } = record.setup;
    const there = posix.join(layout.testRoot, this.job.binary);
    if (target.sharesFiles) return there;
    const files = new LocalFiles();
    const local = localBuildDir === undefined ? undefined : await findLayout(files, localBuildDir);
    const here = local && join(local.testRoot, this.job.binary);
    if (!here || !(await files.exist([here]))[0]) return undefined;
    return (await differingFiles(host, [{ here, there }])).length ? undefined : here;
  }
}
