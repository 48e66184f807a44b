import { setTimeout as sleep } from 'node:timers/promises';
import { constants } from 'node:os';
import { StoppedEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { ThreadWithStatus } from 'cdt-gdb-adapter/dist/gdb/common';
import { GDBDebugSessionBase } from 'cdt-gdb-adapter/dist/gdb/GDBDebugSessionBase';
import { sendStackListFramesRequest } from 'cdt-gdb-adapter/dist/mi/stack';
import type { MIThreadInfo } from 'cdt-gdb-adapter/dist/mi/thread';
import { messageOf, RunError } from '../../runner/errors';
import type { LaunchArguments } from '../../runner/launch/attributes';
import type { RunObserver } from '../../runner/observer';
import { failedSummary, type RunSummary } from '../../runner/run/runTests';
import type { Stop } from '../../runner/stop';
import { describeTarget } from '../../runner/targets';
import { onAbort, settlesWithin } from '../../runner/wait';
import { connectGdb, mustPrecedeConnecting, PlainGdbFactory, sendConsole } from './connectGdb';
import { Debuggee } from './debuggee';

/** The fields that gdb's notifications have for us. */
type Notice = Partial<Record<'reason' | 'thread-id' | 'exit-code' | 'signal-name' | 'bkptno' | 'id', string>> & {
  bkpt?: { number: string };
};

/** libigt reaches the first after it has printed a failed assertion. The second begins igt_abort_on. */
const FAILURE_BREAKPOINTS = ['igt_fail', '__igt_abort'];
/** The innermost function outside the test's own code, when an assertion fails. */
const ASSERTION_FUNCTIONS = ['__igt_fail_assert', '__igt_abort'];
const TEST_PROCESS = 'i1';

/** Teaches cdt-gdb-adapter about IGT: child processes, failed assertions, and how a test ends. */
export abstract class GdbSession extends GDBDebugSessionBase {
  private debuggee?: Debuggee;
  private isReady = false;
  private isAnswering = false;
  private readonly hiddenFrames = new WeakMap<DebugProtocol.Response, number>();
  private readonly failureBreakpoints = new Set<string | undefined>();
  /** While stopped at a failed assertion: the thread, and the number of libigt's frames above the test's own. */
  private assertion?: { threadId: number; hiddenFrames: number };
  private isQuitting = false;
  private testProcessExited = false;
  private onExit: (status: number | undefined) => void = () => undefined;

  constructor(private readonly factory = new PlainGdbFactory()) {
    super(factory);
  }

  /** Runs the tests under gdb, to the end or until Stop. It never rejects, and leaves no process behind. */
  protected async debugTests(args: LaunchArguments, observer: RunObserver, stop: Stop): Promise<RunSummary> {
    const { signal } = stop;
    let status: number | undefined;
    let summary: RunSummary | undefined;
    try {
      const debuggee = (this.debuggee = await Debuggee.prepare(args, observer, stop));
      await debuggee.start(args);
      await this.startGdb(args, observer);
      const lost = this.loss(debuggee);
      const stopped = new Promise((_, reject) => onAbort(signal, () => reject(signal.reason)));
      await Promise.race([this.attach(args, debuggee, observer), lost, stopped]);
      status = await this.runToEnd(debuggee, lost);
    } catch (error) {
      summary = failedSummary(error, signal);
    }
    this.isReady = false;
    this.isInitialized = false;
    const [ok = false] = await Promise.all([this.debuggee?.finish(status), this.endGdb()]);
    summary ??= { ok: ok && !signal.aborted, stopped: signal.aborted, resumable: false };
    return { ...summary, resultsFolder: this.debuggee?.resultsFolder };
  }

  /** Gives the test's exit status, or nothing if it had to be killed. */
  private async runToEnd(debuggee: Debuggee, lost: Promise<never>): Promise<number | undefined> {
    const exited = new Promise<number | undefined>((resolve) => (this.onExit = resolve));
    debuggee.begin();
    this.isReady = true;
    this.sendInitializedEvent();
    const kill = async (): Promise<void> => this.onExit(undefined);
    const ask = (): Promise<void> => this.letQuit(debuggee).catch(kill);
    const unwatch = debuggee.execution.stopping.watch({ ask, kill });
    return Promise.race([exited, lost]).finally(unwatch);
  }

  /** Signals the test and lets it run past every breakpoint, so that its exit handlers undo what it has changed. */
  private async letQuit(debuggee: Debuggee): Promise<void> {
    this.isQuitting = true;
    await debuggee.askToQuit();
    if (!this.isRunning) await this.goOn();
  }

  protected override canRequestProceed(): boolean {
    return this.isReady;
  }

  private async startGdb({ gdb = 'gdb' }: LaunchArguments, observer: RunObserver): Promise<void> {
    const settings = { program: '', gdb };
    await this.setupCommonLoggerAndBackends(settings);
    // gdb tells of every library and child process. Only its answers to the user, and its warnings, are worth showing.
    this.gdb.removeAllListeners('consoleStreamOutput');
    this.gdb.on('consoleStreamOutput', (output: string, stream: string) => {
      if (this.isAnswering || (this.isReady && stream !== 'stdout')) observer.log(output);
    });
    try {
      await this.spawn(settings);
    } catch (error) {
      const advice = 'Install it, or set "gdb" to its path.';
      throw new RunError('missing-tool', `Debugging needs ${gdb} on this machine. ${advice}\n${messageOf(error)}`);
    }
  }

  private async answering(command: () => Promise<unknown>): Promise<void> {
    this.isAnswering = true;
    await command().finally(() => (this.isAnswering = false));
  }

  private async attach(args: LaunchArguments, debuggee: Debuggee, observer: RunObserver): Promise<void> {
    this.isAttach = this.isRemote = true;
    const commands = args.gdbCommands ?? [];
    const prepare = (): Promise<void> => this.runCommands(commands.filter(mustPrecedeConnecting), observer);
    if (!(await connectGdb(this.gdb, debuggee, prepare))) {
      observer.warn('The binary has no debug information. Build it with "meson configure --buildtype=debug".');
    }
    for (const name of FAILURE_BREAKPOINTS) {
      const { bkpt } = await this.gdb.sendCommand<Notice>(`-break-insert -f ${name}`);
      this.failureBreakpoints.add(bkpt?.number);
    }
    await this.runCommands(
      commands.filter((command) => !mustPrecedeConnecting(command)),
      observer,
    );
  }

  private async runCommands(commands: string[], observer: RunObserver): Promise<void> {
    for (const command of commands) {
      const warn = (error: unknown): void => observer.warn(`gdb: "${command}": ${messageOf(error)}`);
      await this.answering(() => sendConsole(this.gdb, command).catch(warn));
    }
  }

  /** Rejects when gdb or gdbserver goes away. */
  private loss(debuggee: Debuggee): Promise<never> {
    return new Promise((_, reject) => {
      this.gdb.on('exit', () => reject(new RunError('failed', 'gdb ended unexpectedly.')));
      void debuggee.gone.then(async (complaint) => {
        // gdbserver also ends with the test, perhaps before gdb has told us of that.
        await settlesWithin(this.gdb.sendCommand('-list-features'), 5000);
        await sleep(500);
        const message = `The connection to gdbserver on ${describeTarget(debuggee.execution.target.settings)} was lost.`;
        reject(new RunError('connection-lost', this.isReady ? message : `${message}\n${complaint}`.trim()));
      });
    });
  }

  private async endGdb(): Promise<void> {
    if (!this.gdb?.isActive()) return;
    const ended = new Promise((resolve) => this.gdb.once('exit', resolve));
    this.gdb.sendGDBExit().catch(() => undefined);
    if (!(await settlesWithin(ended, 1000))) this.factory.kill();
    await settlesWithin(ended, 1000);
  }

  protected override handleGDBNotify(kind: string, notice: Notice): void {
    if (kind === 'thread-group-exited' && notice.id === TEST_PROCESS) this.testProcessExited = true;
    // Not `breakpoint-modified`: each fork changes every breakpoint, in a form that the base class misreads.
    const isByUser = this.isReady && /^breakpoint-(created|deleted)$/.test(kind);
    if (isByUser || /^thread-(created|exited)$/.test(kind)) super.handleGDBNotify(kind, notice);
  }

  protected override convertThread(thread: MIThreadInfo & { 'target-id'?: string }): ThreadWithStatus {
    const [, process, id] = /(\d+)\.(\d+)/.exec(thread['target-id'] ?? '') ?? [];
    const name = process && `Process ${process}${id === process ? '' : `, thread ${id}`}`;
    return super.convertThread({ ...thread, name: name ?? thread.name, details: undefined });
  }

  protected override handleGDBAsync(kind: string, notice: Notice): void {
    if (kind === 'running') this.assertion = undefined;
    if (kind !== 'stopped' || !notice.reason?.startsWith('exited')) return super.handleGDBAsync(kind, notice);
    if (this.testProcessExited) {
      const signal = constants.signals[notice['signal-name'] as NodeJS.Signals];
      return this.onExit(signal ? 128 + signal : parseInt(notice['exit-code'] ?? '0', 8));
    }
    // A child's exit stops every process. The base class notes that, and calls handleGDBStopped.
    super.handleGDBAsync(kind, notice);
  }

  protected override handleGDBStopped(notice: Notice): void {
    const mayBeAssertion = this.failureBreakpoints.has(notice.bkptno ?? '') || notice['signal-name'] === 'SIGABRT';
    if (this.isQuitting || notice.reason?.startsWith('exited') || notice.reason === 'no-resumed') void this.goOn();
    else if (mayBeAssertion) this.stopAtAssertion(notice).catch(() => super.handleGDBStopped(notice));
    else if (notice['signal-name'] === 'SIGINT') this.sendStoppedEvent('pause', Number(notice['thread-id']), true);
    else super.handleGDBStopped(notice);
  }

  private async goOn(threadId = this.threads[0]?.id ?? 1): Promise<void> {
    // A change of breakpoints is under way, and resumes the test when it is done.
    if (this.pauseCount > 0) {
      this.waitPausedNeeded = true;
      await this.gdb.sendCommand(`-thread-select ${threadId}`).catch(() => undefined);
    } else {
      await this.gdb.sendCommand(`-exec-continue --thread ${threadId}`).catch(() => undefined);
    }
  }

  private async stopAtAssertion(notice: Notice): Promise<void> {
    const threadId = Number(notice['thread-id']);
    const { stack } = await sendStackListFramesRequest(this.gdb, { threadId, lowFrame: 0, highFrame: 8 });
    const depth = stack.findIndex((frame) => ASSERTION_FUNCTIONS.includes(frame.func ?? ''));
    // igt_fail also passes on the failure of a child or a dynamic subtest, at which we have stopped already.
    if (depth < 0) return notice.bkptno ? this.goOn(threadId) : super.handleGDBStopped(notice);
    this.assertion = { threadId, hiddenFrames: depth + 1 };
    await this.debuggee?.look();
    this.frameHandles.reset();
    this.variableHandles.reset();
    const event: DebugProtocol.StoppedEvent = new StoppedEvent('exception', threadId, this.debuggee?.failedAssertion);
    Object.assign(event.body, { description: 'Paused on a failed assertion', allThreadsStopped: true });
    this.sendEvent(event);
  }

  protected override exceptionInfoRequest(response: DebugProtocol.ExceptionInfoResponse): void {
    response.body = { exceptionId: 'igt_assert', description: this.debuggee?.failedAssertion, breakMode: 'always' };
    this.sendResponse(response);
  }

  protected override stackTraceRequest(
    response: DebugProtocol.StackTraceResponse,
    args: DebugProtocol.StackTraceArguments,
  ): Promise<void> {
    const hidden = this.assertion?.threadId === args.threadId ? this.assertion.hiddenFrames : 0;
    this.hiddenFrames.set(response, hidden);
    return super.stackTraceRequest(response, { ...args, startFrame: (args.startFrame ?? 0) + hidden });
  }

  /** The base class looks an array's address up in the innermost frame, and fails all variables of any other. */
  protected override async getAddr(array: { value: string }): Promise<string> {
    return array.value;
  }

  override sendResponse(response: DebugProtocol.Response): void {
    if (response.body?.totalFrames) response.body.totalFrames -= this.hiddenFrames.get(response) ?? 0;
    super.sendResponse(response);
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    // A failed assertion never returns to the frame that is shown, so there is nothing to step to.
    const isStep = ['next', 'stepIn', 'stepOut'].includes(request.command);
    if (!isStep || !this.assertion) return super.dispatchRequest(request);
    this.sendResponse({ type: 'response', seq: 0, request_seq: request.seq, command: request.command, success: true });
    void this.goOn(this.assertion.threadId);
  }

  protected override evaluateRequest(
    response: DebugProtocol.EvaluateResponse,
    args: DebugProtocol.EvaluateArguments,
  ): Promise<void> {
    const evaluate = (): Promise<void> => this.doEvaluateRequest(response, args, true);
    return args.context === 'repl' ? this.answering(evaluate) : evaluate();
  }
}
