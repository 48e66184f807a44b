import { randomUUID } from 'node:crypto';
import { debug, ProgressLocation, Uri, window, workspace } from 'vscode';
import type { CancellationToken, DebugConfiguration, TestRunRequest } from 'vscode';
import { binaryOf } from '../../../../common/src/names';
import { describeTarget, type LaunchRequest } from '../../runner';
import { refusedAsUntrusted } from '../project/trust';
import type { Targets } from '../targetPicker/targets';

export interface Launch {
  root: string;
  tests?: string[];
  resume?: string;
  debug?: boolean;
  /** More launch attributes. A `target` among them replaces the chosen one. */
  attributes?: LaunchRequest;
  /** What the choice of tests may have missed. It is told with the run's outcome. */
  caveat?: string;
  /** Set when the Test Explorer asks. */
  request?: TestRunRequest;
  token?: CancellationToken;
}

/** A launch of ours, as its session finds it. */
export interface Ticket extends Launch {
  /** Resolves when the session has been reported to its end. */
  ended?: Promise<void>;
}

/** Turns a click anywhere into a launch configuration. Runs on one target take turns, since each wants the GPU. */
export class Launcher {
  private readonly tickets = new Map<string, Ticket>();
  private readonly lastInLine = new Map<string, Promise<unknown>>();

  constructor(private readonly targets: Targets) {}

  /** Resolves when the run has ended. */
  async launch(launch: Launch): Promise<void> {
    if (refusedAsUntrusted()) return;
    const tests = launch.debug && launch.tests ? await ofOneBinary(launch.tests) : launch.tests;
    if (!launch.resume && !tests?.length) return;
    const given = launch.attributes?.target ?? this.targets.chosen(launch.root);
    const target = typeof given === 'string' ? given : describeTarget(given);
    const earlier = this.lastInLine.get(target);
    const done = (async () => {
      if (earlier && !(await waitFor(earlier, target))) return;
      if (!launch.token?.isCancellationRequested) await this.start({ ...launch, tests }, target);
    })();
    const line = Promise.allSettled([earlier, done]);
    this.lastInLine.set(target, line);
    void line.then(() => this.lastInLine.get(target) === line && this.lastInLine.delete(target));
    await done;
  }

  ticketOf(configuration: DebugConfiguration): Ticket | undefined {
    return this.tickets.get(configuration.__ticket);
  }

  private async start(ticket: Ticket, target: string): Promise<void> {
    const { root, tests = [], resume, attributes } = ticket;
    const noDebug = !ticket.debug;
    const id = randomUUID();
    const what = resume
      ? { name: 'Resumed IGT run', resume }
      : { name: tests.length === 1 ? tests[0] : `${tests.length} IGT tests`, tests, target, ...attributes };
    const internalConsoleOptions = noDebug ? 'neverOpen' : 'openOnSessionStart';
    this.tickets.set(id, ticket);
    try {
      await debug.startDebugging(
        workspace.getWorkspaceFolder(Uri.file(root)),
        { type: 'igt', request: 'launch', ...what, cwd: root, noDebug, internalConsoleOptions, __ticket: id },
        { noDebug, suppressDebugView: noDebug, suppressDebugStatusbar: noDebug, suppressDebugToolbar: noDebug },
      );
      await ticket.ended;
    } finally {
      this.tickets.delete(id);
    }
  }
}

/** False if the user would rather not wait. */
function waitFor(earlier: Promise<unknown>, target: string): Thenable<boolean> {
  const title = `Waiting for the IGT run on ${target} to end`;
  return window.withProgress({ location: ProgressLocation.Notification, title, cancellable: true }, (_, token) =>
    Promise.race([
      earlier.then(() => true),
      new Promise<boolean>((resolve) => token.onCancellationRequested(() => resolve(false))),
    ]),
  );
}

/** gdb follows one binary. */
async function ofOneBinary(tests: string[]): Promise<string[]> {
  const binaries = [...new Set(tests.map(binaryOf))];
  if (binaries.length <= 1) return tests;
  const chosen = await window.showQuickPick(binaries, { placeHolder: 'Debug which binary?' });
  return tests.filter((test) => binaryOf(test) === chosen);
}
