import type { DebugProtocol } from '@vscode/debugprotocol';
import { commands, debug, Disposable, window } from 'vscode';
import type { DebugAdapterTracker, DebugSession } from 'vscode';
import { count } from '../../../../common/src/words';
import type { IgtEvent, IgtEvents, IgtOutput } from '../../adapter/events';
import { whereTestsRun, type LaunchArguments, type SourceLocation } from '../../runner';
import { hasCoverage } from '../../runner/coverage/stored';
import { messageOf } from '../../runner/errors';
import { showFault } from '../targetPicker/faults';
import type { Fault } from '../targetPicker/mends';
import type { Targets } from '../targetPicker/targets';
import type { Baselines } from './changes/baselines';
import type { ChangesView } from './changes/changesView';
import { describeChanges, type RunChanges } from './changes/changes';
import { RunComparison } from './changes/runComparison';
import { BuildProblems } from './buildProblems';
import type { Explorer } from './explorer';
import type { Explorers } from './explorers';
import type { Launcher, Ticket } from './launcher';
import type { Report } from './report';
import type { Resumer } from './resume';
import { clearPassNotice, inOneNotice, showRunNotice } from './runNotice';
import { withoutLinks } from '../../runner/results/wording';
import { WaitNotice } from './waitNotice';

type Event = IgtEvent | { event: 'output'; body: IgtOutput };

export interface SessionServices {
  explorers: Explorers;
  launcher: Launcher;
  targets: Targets;
  resumer: Resumer;
  baselines: Baselines;
  changesView: ChangesView;
  logError(error: unknown): void;
}

/** Reports every session of type `igt` to the Test Explorer, however it was started. */
export function registerSessions(services: SessionServices): Disposable {
  const problems = new BuildProblems();
  const running = new Map<string, SessionTracker>();
  return Disposable.from(
    problems,
    commands.registerCommand('igt.stop', (sessionId?: unknown) => {
      for (const [id, tracker] of running) if (typeof sessionId !== 'string' || id === sessionId) tracker.stop();
    }),
    debug.onDidTerminateDebugSession(({ id }) => running.delete(id)),
    debug.registerDebugAdapterTrackerFactory('igt', {
      createDebugAdapterTracker(session) {
        const explorer = services.explorers.containing(session.configuration.__root);
        if (explorer) running.set(session.id, new SessionTracker(session, explorer, problems, services));
        return running.get(session.id);
      },
    }),
  );
}

class SessionTracker implements DebugAdapterTracker {
  private queue: Promise<Report>;
  private readonly ticket?: Ticket;
  /** Kept for the one notification at the run's end. The output has each as it comes. */
  private readonly warnings = new Set<string>();
  private comparison?: RunComparison;
  private readonly notice: WaitNotice;
  private hasEnded = false;
  private onEnded = (): void => undefined;
  private compilerError?: SourceLocation;
  private stopListening?: Disposable;

  constructor(
    private readonly session: DebugSession,
    private readonly explorer: Explorer,
    private readonly problems: BuildProblems,
    private readonly services: SessionServices,
  ) {
    clearPassNotice();
    this.notice = new WaitNotice(session.id);
    const ticket = (this.ticket = services.launcher.ticketOf(session.configuration));
    if (ticket) ticket.ended = new Promise((resolve) => (this.onEnded = resolve));
    this.queue = this.begin(ticket);
  }

  /** The first call lets the test's exit handlers run, and the second kills it. */
  stop(): void {
    // debug.stopDebugging would end the adapter two seconds after a second call, whatever it still has to say.
    this.session.customRequest('terminate').then(undefined, () => debug.stopDebugging(this.session));
  }

  onDidSendMessage(message: DebugProtocol.ProtocolMessage): void {
    if (message.type !== 'event' || this.hasEnded) return;
    const event = message as unknown as Event;
    if (event.event === 'igt/status') this.notice.show(event.body.message);
    this.inTurn((report) => this.handle(report, event));
    if (event.event === 'igt/end') this.end();
  }

  onExit(): void {
    if (!this.hasEnded) this.inTurn((report) => report.abandon('The debug adapter ended before the run did.'));
    this.end();
  }

  onError(): void {
    this.onExit();
  }

  onWillStopSession(): void {
    this.end();
  }

  private async begin(ticket: Ticket | undefined): Promise<Report> {
    const { tests, noDebug, coverage, resume, target, name } = this.session.configuration;
    const names: string[] = Array.isArray(tests) && !resume ? tests.map(String) : [];
    const kind = coverage || (resume && hasCoverage(resume)) ? 'coverage' : noDebug || resume ? 'run' : 'debug';
    const request = ticket?.request ?? (await this.explorer.requestFor(names, kind));
    const report = this.explorer.report(request, resume ? name : `${name} on ${whereTestsRun(target ?? {})}`);
    // One click on Cancel cancels both tokens, and must not count as a second Stop.
    const stop = (): void => {
      this.stopListening?.dispose();
      this.stop();
    };
    const tokens = [report.run.token, ...(ticket?.token ? [ticket.token] : [])];
    this.stopListening = Disposable.from(...tokens.map((token) => token.onCancellationRequested(stop)));
    if (ticket?.caveat) report.print(`${ticket.caveat}\n`);
    await report.enqueue(names).catch(this.services.logError);
    return report;
  }

  private end(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.notice.show(undefined);
    this.inTurn((report) => report.run.end());
    void this.queue.catch(this.services.logError).then(() => {
      this.stopListening?.dispose();
      this.onEnded();
    });
  }

  private inTurn(step: (report: Report) => Promise<void> | void): void {
    this.queue = this.queue.then(async (report) => {
      try {
        await step(report);
      } catch (error) {
        this.services.logError(error);
      }
      return report;
    });
  }

  private handle(report: Report, { event, body }: Event): Promise<void> | void {
    switch (event) {
      case 'output':
        return body.category === 'telemetry' ? undefined : report.print(body.output, body.test);
      case 'igt/build':
        this.compilerError = body.problems.find(({ severity }) => severity === 'error');
        return this.problems.show(this.explorer.root, body.problems);
      case 'igt/warning':
        // Under gdb, the end may be an hour away.
        if (this.session.configuration.noDebug) return void this.warnings.add(body.message);
        return void window.showWarningMessage(withoutLinks(body.message));
      case 'igt/run':
        if (body.mode !== 'debug') this.services.resumer.began(this.explorer.root, body.resultsFolder);
        this.comparison = new RunComparison(
          this.services.baselines,
          this.explorer.root,
          body,
          this.session.configuration as LaunchArguments,
          this.ticket !== undefined && typeof this.ticket.attributes?.target !== 'object',
        );
        return report.enqueue(body.tests);
      case 'igt/start':
        return report.start(body.test);
      case 'igt/result':
        this.comparison?.add(body);
        return report.result(body);
      case 'igt/end':
        return this.conclude(report, body);
    }
  }

  private async conclude(
    report: Report,
    { error, resumable, resultsFolder, stopped }: IgtEvents['igt/end'],
  ): Promise<void> {
    const covered = resultsFolder && (await report.coverage(resultsFolder).catch(messageOf));
    if (error) report.abandon(error.message, this.compilerError);
    const changes = this.compare(report, stopped);
    const { launcher, resumer } = this.services;
    const [first, ...more] = this.warnings;
    const warning = inOneNotice(
      covered,
      first,
      more.length ? `The output has ${count(more.length, 'more warning')}.` : '',
    );
    const resume = resumable ? resultsFolder : undefined;
    if (error) {
      void this.showError({ ...error, message: inOneNotice(error.message, warning) }, resume);
    } else if (resume) {
      const cause = stopped ? 'The run was stopped.' : 'The run ended early.';
      void resumer.offer(this.explorer.root, resume, inOneNotice(cause, warning));
    } else if (changes && !stopped) {
      void showRunNotice(this.comparison!.results, changes, warning, launcher, this.ticket);
    } else if (warning) {
      void window.showWarningMessage(withoutLinks(warning));
    }
  }

  private async showError(fault: Fault, resume: string | undefined): Promise<void> {
    const { targets, resumer } = this.services;
    const { root } = this.explorer;
    const scene = { targets, root, target: this.session.configuration.target };
    if (resume) return resumer.settle(root, resume, await showFault(scene, fault, 'Resume'));
    const chosen = await showFault(scene, fault, ...(this.compilerError ? ['Show Problems'] : []));
    if (chosen) await commands.executeCommand('workbench.actions.view.problems');
  }

  private compare(report: Report, wasStopped: boolean): RunChanges | undefined {
    const changes = this.comparison?.end(wasStopped);
    if (!changes) return undefined;
    this.services.changesView.show(changes);
    if (this.comparison!.results.some(({ before }) => before))
      report.print(`${describeChanges(changes) ?? `Nothing has changed since ${changes.since}.`}\n`);
    return changes;
  }
}
