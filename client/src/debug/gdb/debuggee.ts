import { randomUUID } from 'node:crypto';
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { sameContent } from '../../runner/build/staleness';
import { RunError } from '../../runner/errors';
import { must } from '../../runner/host/connect';
import type { Channel, Host } from '../../runner/host/host';
import { PROGRAM_FAILED } from '../../runner/host/shellChannel';
import { binariesOf, type Job, parseTestName, testNames } from '../../runner/jobs';
import type { RunObserver } from '../../runner/observer';
import { Preparation, type Setup } from '../../runner/prepare';
import { ClippedText } from '../../runner/read/clippedText';
import { LOG_PREFIX } from '../../runner/read/evidence';
import { JobReader, type Outcome } from '../../runner/read/jobReader';
import { LineSplitter } from '../../runner/read/lines';
import { parseMarker } from '../../runner/read/markers';
import { Ledger } from '../../runner/run/ledger';
import { journalEnding, OwnFolder } from '../../runner/run/ownFolder';
import { createResultsFolder, SCRATCH_TEMPLATE } from '../../runner/run/resultsFolder';
import { SourceMap } from '../../runner/sourceMap';
import { describeTarget } from '../../runner/target';
import { onAbort, settlesWithin } from '../../runner/wait';
import type { LaunchArguments } from '../launch';
import { startGdbserver } from './gdbserver';

const GDBSERVER_CHATTER =
  /^(stdin\/stdout redirected|Process .* created; pid = \d+|Remote debugging using stdio|Child (exited|terminated) with .*|Detaching from process \d+|Killing process\(es\):.*|Remote side has terminated connection.*|client connection closed|)\n$/;
/** The lines that libigt writes to standard error without its prefix. */
const FAILURE_NOTE =
  /^((Dynamic subtest|Subtest|Test) \S+ failed\.|\*{4} +(DEBUG|END) +\*{4}|Received signal \w+\.)\n$/;

/** gdb follows one process, so the tests must be ones that a single command line can select. */
function asOneJob(jobs: Job[]): Job {
  const binaries = binariesOf(jobs);
  if (binaries.length > 1) {
    throw new RunError('bad-launch', `Debug one binary at a time. These tests are in ${binaries.join(', ')}.`);
  }
  const subtests = jobs.flatMap((job) => job.subtests);
  if (subtests.some((name) => name.includes('@')) && new Set(subtests.map((name) => name.split('@')[0])).size > 1) {
    throw new RunError('bad-launch', 'Debug a dynamic subtest alone, or with others of the same subtest.');
  }
  return { binary: binaries[0], subtests };
}

/** A test that runs under gdbserver on its target: its output and results, and a socket for gdb. */
export class Debuggee {
  readonly sources: SourceMap;
  /** The binary on this machine, if it is the one that runs. Otherwise gdb reads the target's. */
  localBinary?: string;
  resultsFolder?: string;
  /** Resolves when gdbserver or the connection to it is gone. */
  gone = new Promise<void>(() => undefined);
  /** What was printed that is not known to be the test's. */
  readonly lastWords = new ClippedText(1000);
  private readonly ledger: Ledger;
  private readonly socketFolder = mkdtempSync(join(tmpdir(), 'igt-gdb-'));
  private readonly lines = new LineSplitter((line) => this.takeLine(line));
  private readonly unsaved = { 'out.txt': '', 'err.txt': '' };
  private readonly began = performance.now();
  private scratch?: string;
  private channel?: Channel;
  private server?: Server;
  private folder?: OwnFolder;
  private reader?: JobReader;

  static async prepare(args: LaunchArguments, observer: RunObserver, signal: AbortSignal): Promise<Debuggee> {
    asOneJob((args.tests ?? []).map(parseTestName));
    const { setup, host } = await new Preparation(args, randomUUID(), observer, signal).run();
    return new Debuggee(setup, host, observer);
  }

  private constructor(
    readonly setup: Setup,
    private readonly host: Host,
    private readonly observer: RunObserver,
  ) {
    this.sources = new SourceMap(setup.root, setup.localBuildDir);
    this.ledger = new Ledger(observer, this.sources);
  }

  get socketPath(): string {
    return join(this.socketFolder, 'gdbserver');
  }

  get failedAssertion(): string | undefined {
    return this.reader?.failedAssertion;
  }

  async start(args: LaunchArguments, signal: AbortSignal): Promise<void> {
    const { host, setup } = this;
    const stopListening = onAbort(signal, () => void host.close());
    try {
      const job = asOneJob(setup.jobs);
      this.localBinary = await this.findLocalBinary(job.binary);
      this.scratch = await must(host, 'mktemp', '-d', SCRATCH_TEMPLATE);
      const channel = (this.channel = await startGdbserver(
        host,
        setup,
        job,
        args.gdbserver ?? 'gdbserver',
        this.scratch,
      ));
      this.gone = channel.closed;
      channel.stderr.setEncoding('utf8').on('data', (text: string) => this.takeOutput(channel, text));
      const server = (this.server = createServer((socket) => {
        socket.on('error', () => undefined).pipe(channel.stdin, { end: false });
        channel.stdout.pipe(socket);
      }));
      await new Promise<void>((resolve, reject) => server.on('error', reject).listen(this.socketPath, resolve));
    } finally {
      stopListening();
    }
  }

  /** Call when gdb is ready to let the test run. */
  begin(args: LaunchArguments): void {
    const { setup, observer } = this;
    const job = asOneJob(setup.jobs);
    // Now, while the connection is known to be up.
    void this.removeScratch();
    const resultsFolder = (this.resultsFolder = createResultsFolder(args, setup.localBuildDir));
    this.folder = new OwnFolder(resultsFolder, [job], setup.layout.testRoot);
    this.folder.beginJob(0);
    observer.began({ resultsFolder, mode: 'debug', target: describeTarget(setup.target), tests: testNames(job) });
    this.reader = new JobReader(job, observer);
  }

  /** Ends everything on the target and reports the remaining results. Returns whether all passed or skipped. */
  async finish(status: number | undefined, stopped: boolean): Promise<boolean> {
    await Promise.all([this.channel?.close(), settlesWithin(this.removeScratch(), 1500).then(() => this.host.close())]);
    this.server?.close();
    rmSync(this.socketFolder, { recursive: true, force: true });
    this.lines.end();
    this.save();
    const { reader, folder } = this;
    if (!reader || !folder) return false;
    this.reader = undefined;
    const ending = status === undefined ? '' : journalEnding('exit', status, (performance.now() - this.began) / 1000);
    folder.endJob(0, reader.subtestsBegun, ending);
    reader.push('journal.txt', Buffer.from(ending));
    this.report(reader.finish(stopped ? 'notrun' : undefined));
    folder.close(status !== undefined);
    return this.ledger.allClean;
  }

  private async removeScratch(): Promise<void> {
    if (this.scratch) await this.host.exec({ argv: ['rm', '-rf', this.scratch] }).catch(() => undefined);
  }

  private async findLocalBinary(binary: string): Promise<string | undefined> {
    const { target, layout, localBuildDir } = this.setup;
    const running = posix.join(layout.testRoot, binary);
    if (!target.ssh) return running;
    const built = localBuildDir && join(localBuildDir, 'tests', binary);
    return built && (await sameContent(built, this.host, running)) ? built : undefined;
  }

  private takeOutput(channel: Channel, text: string): void {
    this.lines.push(text);
    this.save();
    // Twice, since there is no kernel log to wait for.
    if (this.reader) this.report([...this.reader.settled(), ...this.reader.settled()]);
    channel.stderr.pause();
    void this.observer.drained().then(() => channel.stderr.resume());
  }

  /** gdbserver merges the test's two streams, so they are told apart by the look of each line. */
  private takeLine(line: string): void {
    if (line.includes(PROGRAM_FAILED)) return void this.channel?.close();
    if (GDBSERVER_CHATTER.test(line)) return;
    this.lastWords.append(line);
    const level = LOG_PREFIX.exec(line)?.[1];
    const inRepeatedLog = level === 'INFO' || (level === 'DEBUG' && this.failedAssertion !== undefined);
    const isError = level === 'WARNING' || level === 'CRITICAL' || inRepeatedLog || FAILURE_NOTE.test(line);
    const files = parseMarker(line) ? (['out.txt', 'err.txt'] as const) : ([isError ? 'err.txt' : 'out.txt'] as const);
    for (const file of files) {
      this.unsaved[file] += line;
      this.reader?.push(file, Buffer.from(line));
    }
  }

  private save(): void {
    for (const file of ['out.txt', 'err.txt'] as const) {
      if (this.folder && this.unsaved[file]) appendFileSync(join(this.folder.jobFolder(0), file), this.unsaved[file]);
      this.unsaved[file] = '';
    }
  }

  private report(outcomes: Outcome[]): void {
    for (const outcome of outcomes) {
      const { result } = outcome;
      // Under a gdbserver of that name, libigt answers a failed assertion with abort().
      if (result.result === 'crash' && outcome.evidence.failedAssertion) result.result = 'fail';
      this.folder?.add(outcome);
      this.ledger.report(result);
    }
  }
}
