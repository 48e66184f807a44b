import type { Stream } from '../observer';
import type { ResultWord, SourceLocation, StackEntry, TestResult } from '../result';
import { ClippedText, detached } from './clippedText';

/** `(program:pid) [thread:n] domain-LEVEL: `, which libigt puts before all but informational text. */
export const LOG_PREFIX = /^\(\S{1,256}:\d+\) .{0,80}?\b(DEBUG|INFO|WARNING|CRITICAL): /;

const PLACE = /(Test assertion failure|Test abort in|Test requirement not met in) function \S+, file (.+):(\d+):\n?$/;
const FRAME_WITH_LINE = /^(?:\S+ )? +#\d+ (.+):(\d+) (\S+)\(\)$/;
const BARE_FRAME = /^(?:\S+ )? +#\d+ \[(.+)\+0x[\da-f]+\]$/;
const BOILERPLATE =
  /^(IGT-Version: |(SUCCESS|SKIP|FAIL) \([\d.]+s\)$|No log\.$|(Dynamic subtest|Subtest|Test) \S+ failed\.$)/;
const MOST_LINES = 30;

interface Statement {
  location: SourceLocation;
  lines: string[];
}

export type Explanation = Pick<TestResult, 'message' | 'location' | 'stack' | 'error'>;

/** Picks from the output of one test, of any length, what explains its result. Paths are as the test printed them. */
export class Evidence {
  readonly text = { stdout: new ClippedText(16_000), stderr: new ClippedText(16_000) };
  private assertion?: Statement;
  private requirement?: Statement;
  /** The statement that each stream's next lines continue. */
  private readonly open: Partial<Record<Stream, Statement>> = {};
  private readonly last: Record<Stream, string[]> = { stdout: [], stderr: [] };
  private readonly stack: StackEntry[] = [];
  private stackIsComplete = false;
  private signal?: string;
  private unknownSubtest?: string;
  private abortReason?: string;
  private inRepeatedLog = false;
  private readonly closed = new Set<Stream>();

  get failedAssertion(): string | undefined {
    return this.assertion?.lines.join('\n');
  }

  addMarker(stream: Stream, line: string): void {
    this.text[stream].append(line);
    this.open[stream] = undefined;
  }

  /** The test has its result on this stream. What a later fixture prints does not explain that result. */
  close(stream: Stream): void {
    this.closed.add(stream);
  }

  add(stream: Stream, rawLine: string): void {
    this.text[stream].append(rawLine);
    const line = rawLine.trimEnd();
    if (line.startsWith('This test caused an abort condition')) this.abortReason = detached(line);
    if (this.closed.has(stream)) return;
    if (stream === 'stderr' && (this.inRepeatedLog || line === '**** DEBUG ****')) {
      this.inRepeatedLog = line !== '****  END  ****';
      return;
    }
    if (BOILERPLATE.test(line) || line.endsWith('Stack trace:')) this.open[stream] = undefined;
    else if (line && !this.addPlace(stream, line) && !this.addFrame(line)) this.addWords(stream, line);
  }

  explain(result: ResultWord): Explanation {
    const stack = this.stack.length ? this.stack : undefined;
    const lastWords = (this.last.stderr.length ? this.last.stderr : this.last.stdout).slice(-5).join('\n');
    const from = (statement?: Statement, ...before: (string | undefined)[]): Explanation => ({
      message: detached([...before, statement ? statement.lines.join('\n') : lastWords].filter(Boolean).join('\n')),
      location: statement?.location,
      stack,
    });
    switch (result) {
      case 'pass':
      case 'notrun':
        return { message: '' };
      case 'skip':
        if (this.unknownSubtest !== undefined) return { message: this.unknownSubtest, error: 'unknown-subtest' };
        return this.requirement ? from(this.requirement) : { message: detached(this.last.stdout.at(-1) ?? lastWords) };
      case 'warn':
      case 'dmesg-warn':
        return { message: detached(this.last.stderr.slice(-MOST_LINES).join('\n')) };
      case 'crash':
        if (this.assertion || !this.signal) return from(this.assertion, this.signal);
        return { message: this.signal, stack };
      case 'timeout':
        return from(this.assertion, 'The test ran out of time and was killed.');
      case 'incomplete':
        return from(this.assertion, 'The test ended without a result.', this.signal);
      case 'abort':
        return from(this.assertion, this.abortReason ?? 'The test aborted the run.');
      default:
        return from(this.assertion, this.assertion ? undefined : this.signal);
    }
  }

  private addPlace(stream: Stream, line: string): boolean {
    const place = line.endsWith(':') ? PLACE.exec(line) : null;
    if (!place) return false;
    const statement = { location: { path: detached(place[2]), line: Number(place[3]) }, lines: [] };
    // The first failure is the cause of the others, while the last requirement is the one that skipped.
    if (place[1].includes('requirement')) this.requirement = statement;
    else this.assertion ??= statement;
    this.open[stream] = statement;
    return true;
  }

  private addFrame(line: string): boolean {
    if (!line.includes(' #')) return false;
    const full = FRAME_WITH_LINE.exec(line);
    const name = full?.[3] ?? BARE_FRAME.exec(line)?.[1];
    if (name === undefined) return false;
    if (this.stack.length >= 64 || (this.stack.length && line.includes(' #0 '))) this.stackIsComplete = true;
    const location = full ? { path: detached(full[1]), line: Number(full[2]) } : undefined;
    if (!this.stackIsComplete) this.stack.push({ function: detached(name), location });
    return true;
  }

  private addWords(stream: Stream, line: string): void {
    const words = line.startsWith('(') ? line.replace(LOG_PREFIX, '') : line;
    if (words.startsWith('Received signal ')) return void (this.signal ??= detached(words));
    if (words.startsWith('Unknown subtest: ')) this.unknownSubtest = detached(words);
    const statement = this.open[stream];
    if (statement && statement.lines.length < MOST_LINES) statement.lines.push(detached(words));
    const last = this.last[stream];
    if (last.push(words) > 4 * MOST_LINES) last.splice(0, 3 * MOST_LINES);
  }
}
