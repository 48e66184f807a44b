import { once } from 'node:events';
import { isDynamic } from '../../../common/src/names';
import { announcementOf, type RunInfo, type RunObserver, type Stream } from '../../../client/src/runner/observer';
import type { StoredResult } from '../../../client/src/runner/results/openResults';
import { hasFailed, type TestResult } from '../../../client/src/runner/result';
import { LiveLine } from './liveLine';
import { resultLines } from './resultsAsText';
import { inFlags, isLive, pathFromHere, printLines, printWarning, withoutControls } from './terminal';

/** How much of the end of a failed test's output goes into a JUnit report. */
const KEPT_OUTPUT = 16_000;

/** Prints a run as it goes, and keeps its results. */
export class TerminalProgress implements RunObserver {
  /** A subtest that runs again for another of its dynamic subtests replaces its result. */
  private readonly byRepeatAndTest = new Map<string, StoredResult>();
  private readonly outputs = new Map<string, string>();
  private readonly done = new Set<string>();
  private repeat?: number;
  private total = 0;
  private readonly live = new LiveLine();

  /** Results go to `stream`, and all else to standard error. */
  constructor(
    private readonly stream: NodeJS.WriteStream,
    private readonly isVerbose: boolean,
    private readonly stopped: AbortSignal,
  ) {}

  get results(): StoredResult[] {
    return [...this.byRepeatAndTest.values()];
  }

  log(text: string): void {
    // igt_runner counts the tests too, and the results below do that already.
    const shown = this.total ? text.replace(/^\[\d+\/\d+\] .*\n/gm, '') : text;
    if (!shown) return;
    this.live.erase();
    process.stderr.write(withoutControls(inFlags(shown).replace(/^\/[^:\n]+(?=:)/gm, pathFromHere)));
  }

  warn(text: string): void {
    this.live.erase();
    printWarning(text);
  }

  status(text: string | undefined): void {
    if (isLive(process.stderr)) this.live.show(text);
    else if (text) this.log(`${text}\n`);
  }

  /** The compiler's own words have been logged. */
  built(): void {}

  began(info: RunInfo): void {
    this.total = info.tests.length;
    this.log(announcementOf(info));
  }

  started(test: string): void {
    // A test's own output may end anywhere in a line.
    if (!this.isVerbose && !this.stopped.aborted)
      this.live.show(`${this.counter(this.done.has(test) ? 1 : this.done.size + 1)}running    ${test}`);
  }

  output(test: string, _stream: Stream, text: string): void {
    if (this.isVerbose) this.log(text);
    const longer = (this.outputs.get(test) ?? '') + text;
    this.outputs.set(test, longer.length > 4 * KEPT_OUTPUT ? longer.slice(-KEPT_OUTPUT) : longer);
  }

  result(result: TestResult): void {
    const { test, repeat } = result;
    const output = hasFailed(result.result) ? this.outputs.get(test)?.slice(-KEPT_OUTPUT) : undefined;
    this.outputs.delete(test);
    this.byRepeatAndTest.set(`${repeat} ${test}`, { ...result, output });
    if (repeat !== this.repeat) this.done.clear();
    this.repeat = repeat;
    if (!isDynamic(test)) this.done.add(test);
    // Stop can leave thousands of these, and the summary counts them.
    if (result.result === 'notrun' && !result.error) return;
    const counter = this.counter(this.done.size);
    if (isDynamic(test) || this.stopped.aborted) this.live.erase();
    else this.live.show();
    printLines(resultLines(result, isDynamic(test) ? ' '.repeat(counter.length) : counter), this.stream);
  }

  async drained(): Promise<void> {
    if (process.stderr.writableNeedDrain)
      await once(process.stderr, 'drain', { signal: this.stopped }).catch(() => undefined);
  }

  end(): void {
    this.live.show();
  }

  private counter(done: number): string {
    // A wildcard counts as one test until its subtests have run.
    const total = String(Math.max(this.total, done));
    return `[${String(done).padStart(total.length)}/${total}] `;
  }
}
