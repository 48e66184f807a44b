import type { Writable } from 'node:stream';
import { InitializedEvent, Logger, logger } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { LaunchArguments } from '../runner/launch/attributes';
import { validateLaunch } from '../runner/launch/validate';
import { runLaunch } from '../runner/run/runLaunch';
import { failedSummary, type RunSummary } from '../runner/run/runTests';
import { Stop } from '../runner/stop';
import { guestsBehind } from '../runner/targets/vm/keeperSocket';
import { takeGuestsFrom } from '../runner/targets/vm/vmTarget';
import { settlesWithin } from '../runner/wait';
import { GdbSession } from './gdb/gdbSession';
import { Reporter } from './reporter';

const LAUNCH_FAILED = 1;

/** One launch of type `igt`: a run under igt_runner with `noDebug`, and otherwise under gdb. */
export class IgtSession extends GdbSession {
  private readonly stopper = new Stop();
  private readonly reporter: Reporter;
  private launchResponse?: DebugProtocol.LaunchResponse;
  /** The client shows the error of `igt/end` itself, so a failed launch needs no dialog. */
  private clientShowsErrors = false;
  private finished?: Promise<void>;
  private exiting?: Promise<void>;

  constructor(private readonly toClient: Writable) {
    super();
    const client = { sendEvent: (event: DebugProtocol.Event) => this.sendEvent(event), drained: () => this.drained() };
    this.reporter = new Reporter(client, () => this.answerLaunch());
  }

  /** Ends the run, if there is one, and resolves once nothing of it is left. */
  async endRun(): Promise<void> {
    this.stopper.begin();
    await this.finished;
  }

  /** The client has gone, or asked us to go. */
  override shutdown(): void {
    // The last events may never get out.
    const flushed = (): Promise<boolean> => settlesWithin(new Promise((done) => this.toClient.write('', done)), 2000);
    this.exiting ??= this.endRun()
      .then(flushed)
      .then(() => process.exit(0));
  }

  protected override initializeRequest(
    response: DebugProtocol.InitializeResponse,
    args: DebugProtocol.InitializeRequestArguments,
  ): void {
    response.body = { supportsExceptionInfoRequest: true };
    super.initializeRequest(response, args);
  }

  protected override async launchRequest(response: DebugProtocol.LaunchResponse, args: object): Promise<void> {
    if (this.finished) return this.refuse(response, 'This adapter has been launched already.');
    // Until it is set up, the library's logger keeps a copy of every event.
    logger.setup(Logger.LogLevel.Warn, false);
    this.launchResponse = response;
    this.clientShowsErrors = '__clientShowsErrors' in (args ?? {});
    const { __guestSocket } = (args ?? {}) as { __guestSocket?: string };
    if (__guestSocket) takeGuestsFrom(guestsBehind(__guestSocket));
    this.finished = this.launch(args ?? {})
      .catch((error) => failedSummary(error, this.stopper.signal))
      .then((summary) => {
        this.answerLaunch(summary.error?.message);
        this.reporter.ended(summary);
      });
  }

  protected override async attachRequest(response: DebugProtocol.AttachResponse): Promise<void> {
    this.refuse(response, 'IGT tests cannot be attached to. Use "request": "launch".');
  }

  protected override async configurationDoneRequest(
    response: DebugProtocol.ConfigurationDoneResponse,
    args: DebugProtocol.ConfigurationDoneArguments,
  ): Promise<void> {
    if (this.canRequestProceed()) await super.configurationDoneRequest(response, args);
    else this.sendResponse(response);
  }

  protected override async threadsRequest(response: DebugProtocol.ThreadsResponse): Promise<void> {
    response.body = { threads: [] };
    await super.threadsRequest(response);
  }

  protected override terminateRequest(
    response: DebugProtocol.TerminateResponse,
    args?: DebugProtocol.TerminateArguments,
  ): void {
    // Once it has the answer to a Restart, VS Code gives the old session only two seconds more.
    if (args?.restart) return void this.endRun().finally(() => this.sendResponse(response));
    this.sendResponse(response);
    this.stopper.press();
  }

  protected override async disconnectRequest(
    response: DebugProtocol.DisconnectResponse,
    args?: DebugProtocol.DisconnectArguments,
  ): Promise<void> {
    // VS Code's second Stop. Alone, it gives the same grace as a first one.
    if (!args?.restart) this.stopper.press();
    await this.endRun();
    this.sendResponse(response);
    this.shutdown();
  }

  private async launch(args: LaunchArguments): Promise<RunSummary> {
    for (const warning of validateLaunch(args)) this.reporter.warn(warning);
    this.reporter.outputLimit = args.outputLimit ?? this.reporter.outputLimit;
    if (!args.noDebug && !args.resume) {
      if (args.untilFailure || (args.repeat ?? 1) > 1) this.reporter.warn('Under gdb the tests run only once.');
      const once = { ...args, repeat: 1, untilFailure: false };
      return runLaunch(once, this.reporter, this.stopper, this.debugTests.bind(this));
    }
    this.sendEvent(new InitializedEvent());
    return runLaunch(args, this.reporter, this.stopper);
  }

  private answerLaunch(failure?: string): void {
    const response = this.launchResponse;
    this.launchResponse = undefined;
    if (response && failure) this.refuse(response, failure);
    else if (response) this.sendResponse(response);
  }

  /** The message goes in a variable, since clients would take its own braces for placeholders. */
  private refuse(response: DebugProtocol.Response, message: string): void {
    const error = {
      id: LAUNCH_FAILED,
      format: '{_message}',
      variables: { _message: message },
      showUser: !this.clientShowsErrors,
    };
    this.sendResponse(Object.assign(response, { success: false, message, body: { error } }));
  }

  /** A client that has stopped reading must not hold up Stop. */
  private drained(): Promise<void> {
    const { toClient, stopper } = this;
    if (!toClient.writableNeedDrain || stopper.signal.aborted) return Promise.resolve();
    return new Promise((resolve) => {
      const done = (): void => {
        toClient.off('drain', done);
        stopper.signal.removeEventListener('abort', done);
        resolve();
      };
      toClient.on('drain', done);
      stopper.signal.addEventListener('abort', done);
    });
  }
}
