import { basename } from 'node:path';
import { Event, ExitedEvent, TerminatedEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { DEFAULT_OUTPUT_LIMIT } from '../runner/launch/attributes';
import { announcementOf, type BuildOutcome, type RunInfo, type RunObserver, type Stream } from '../runner/observer';
import type { TestResult } from '../runner/result';
import { countWords } from '../runner/results/wording';
import type { RunSummary } from '../runner/run/runTests';
import type { IgtEvents, IgtOutput } from './events';

const LARGEST_EVENT = 64 * 1024;
/** How much of the end is shown of output that went past the limit. */
const ENDING_LENGTH = 4000;

export interface Client {
  sendEvent(event: DebugProtocol.Event): void;
  drained(): Promise<void>;
}

/** Turns what happens in a run into events. */
export class Reporter implements RunObserver {
  outputLimit = DEFAULT_OUTPUT_LIMIT;
  /** Lines are sent together, since an event for each would swamp the editor. */
  private pending?: IgtOutput;
  private readonly printed = new Map<string, number>();
  private readonly endings = new Map<string, Record<Stream, string>>();
  /** By repeat and test, since a second result replaces the first. */
  private readonly words = new Map<string, string>();
  private folder = '';
  /** What our own next line has to start with, since a test's output can stop anywhere. */
  private lineBreak = '';

  constructor(
    private readonly client: Client,
    private readonly onBegan: () => void,
  ) {}

  log(text: string): void {
    this.print({ category: 'console', output: text });
  }

  warn(message: string): void {
    this.print({ category: 'stderr', output: `${this.lineBreak}Warning: ${message.trimEnd()}\n` });
    this.send('igt/warning', { message });
  }

  status(message: string | undefined): void {
    if (message) this.log(`${this.lineBreak}${message}\n`);
    this.send('igt/status', { message });
  }

  built(outcome: BuildOutcome): void {
    this.send('igt/build', outcome);
  }

  began(info: RunInfo): void {
    this.folder = info.resultsFolder;
    this.onBegan();
    this.log(announcementOf(info));
    this.send('igt/run', info);
  }

  started(test: string): void {
    this.send('igt/start', { test });
  }

  output(test: string, category: Stream, text: string): void {
    const before = this.printed.get(test) ?? 0;
    const room = Math.max(0, this.outputLimit - before);
    this.printed.set(test, before + text.length);
    if (room && text) this.print({ category, output: text.slice(0, room), test });
    if (text.length <= room) return;
    const endings = this.endings.get(test) ?? { stdout: '', stderr: '' };
    if (!this.endings.has(test)) {
      this.endings.set(test, endings);
      this.print({ category: 'console', output: `\n[The output is cut here. All of it is in ${this.folder}]\n`, test });
    }
    const longer = endings[category] + text.slice(room);
    endings[category] = longer.length > 16 * ENDING_LENGTH ? longer.slice(-ENDING_LENGTH) : longer;
  }

  result(result: TestResult): void {
    const { test, location, message } = result;
    for (const [category, ending] of Object.entries(this.endings.get(test) ?? {})) {
      if (ending) this.print({ category, output: `[...]${ending.slice(-ENDING_LENGTH)}`, test });
    }
    this.endings.delete(test);
    this.printed.delete(test);
    this.words.set(`${result.repeat} ${test}`, result.result);
    this.flush();
    // The Debug Console links this line to the source.
    const link = location && { source: { name: basename(location.path), path: location.path }, line: location.line };
    // A skip's reason is in the test's own output, just above.
    const reason = message && !(result.result === 'skip' && location) ? ` - ${message.split('\n', 1)[0]}` : '';
    const was = result.before && result.change !== 'same' ? ` (was ${result.before})` : '';
    const attachments = (result.attachments ?? []).map((path) => `  Attachment: ${path}\n`).join('');
    const output = `${this.lineBreak}${test}: ${result.result}${was}${reason}\n${attachments}`;
    this.lineBreak = '';
    this.client.sendEvent(new Event('output', { category: 'console', output, ...link }));
    this.send('igt/result', result);
  }

  ended(summary: RunSummary): void {
    const counts = countWords(this.words.values());
    if (summary.error) this.print({ category: 'stderr', output: `${summary.error.message}\n` });
    if (summary.resultsFolder) this.log(`${counts || 'No results'}. Results folder: ${summary.resultsFolder}\n`);
    if (summary.resumable) this.log('This run can be resumed from that folder.\n');
    this.send('igt/end', summary);
    this.client.sendEvent(new ExitedEvent(summary.ok ? 0 : 1));
    this.client.sendEvent(new TerminatedEvent());
  }

  drained(): Promise<void> {
    this.flush();
    return this.client.drained();
  }

  private send<Name extends keyof IgtEvents>(name: Name, body: IgtEvents[Name]): void {
    this.flush();
    this.client.sendEvent(new Event(name, body));
  }

  private print(body: IgtOutput): void {
    const { pending } = this;
    if (body.output) this.lineBreak = body.output.endsWith('\n') ? '' : '\n';
    if (
      pending &&
      pending.category === body.category &&
      pending.test === body.test &&
      pending.output.length < LARGEST_EVENT
    ) {
      pending.output += body.output;
      return;
    }
    this.flush();
    this.pending = body;
    setImmediate(() => this.flush());
  }

  private flush(): void {
    if (this.pending) this.client.sendEvent(new Event('output', this.pending));
    this.pending = undefined;
  }
}
