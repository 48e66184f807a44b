import type { Stream } from '../observer';
import type { ResultWord, SourceLocation, StackEntry, TestResult } from '../result';
import { ClippedText, detached } from './clippedText';
import { withoutLogPrefix } from './logLine';
import { arrangeStatement } from './statement';

const PLACE = /(Test assertion failure|Test abort in|Test requirement not met in) function \S+, file (.+):(\d+):\n?$/;
const FRAME_WITH_LINE = /^(?:\S+ )? +#\d+ (.+):(\d+) (\S+)\(\)$/;
const BARE_FRAME = /^(?:\S+ )? +#\d+ \[(.+)\+0x[\da-f]+\]$/;
const BOILERPLATE = /^(IGT-Version: |Using IGT_SRANDOM=|(SUCCESS|SKIP|FAIL) \([\d.]+s\)$|No log\.$)/;
/** These follow a failure's own words, on the same line if those lack a newline. */
const STATEMENT_END = /(?:(?:Dynamic subtest|Subtest|Test) \S+ failed\.|Stack trace:)$/;
const FILTER = /\bfilter/i;
const ABORT = 'This test caused an abort condition: ';
/** Status 98 is that of a failed assertion, which explains itself. */
const CHILD_NOTE =
  /^(?:dynamic )?child (\d+)(?: pid:\d+)? (died with signal \d+, .*|failed with exit status (?!98\b)\d+)/;
const MOST_LINES = 30;

interface Statement {
  location: SourceLocation;
  lines: string[];
}

export type Explanation = Pick<TestResult, 'message' | 'expected' | 'actual' | 'location' | 'stack' | 'error'>;

/** A sentence on a child of igt_fork, if the line says that one died. */
export function childNoteIn(line: string): string | undefined {
  const note = line.includes('child ') ? CHILD_NOTE.exec(line) : null;
  return note ? detached(`Child ${note[1]} of igt_fork ${note[2]}.`) : undefined;
}

/** Picks from the output of one test, of any length, what explains its result. Paths are as the test printed them. */
export class Evidence {
  readonly text = { stdout: new ClippedText(16_000), stderr: new ClippedText(16_000) };
  childNote?: string;
  signal?: string;
  /** The first words on standard output after the result. A platform filter gives its reason for a skip there. */
  lateWords?: string;
  /** The first words on standard output. */
  firstWords?: string;
  private assertion?: Statement;
  private requirement?: Statement;
  /** The statement that each stream's next lines continue. */
  private readonly open: Partial<Record<Stream, Statement>> = {};
  private readonly last: Record<Stream, string[]> = { stdout: [], stderr: [] };
  private readonly stack: StackEntry[] = [];
  private stackIsComplete = false;
  private unknownSubtest?: string;
  private abortReason?: string;
  private inAbortReason = false;
  private inRepeatedLog = false;
  private readonly closed = new Set<Stream>();

  get failedAssertion(): string | undefined {
    return this.assertion && arrangeStatement(this.assertion.lines).message;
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
    if (this.addAbortReason(stream, line)) return;
    this.childNote ??= childNoteIn(line);
    const words = stream === 'stdout' && line && !BOILERPLATE.test(line) ? line : undefined;
    this.firstWords ??= words && detached(words);
    if (this.closed.has(stream)) return void (this.lateWords ??= words && detached(words));
    if (stream === 'stderr' && (this.inRepeatedLog || line === '**** DEBUG ****')) {
      this.inRepeatedLog = !line.endsWith('****  END  ****');
      return;
    }
    const end = /[.:]$/.test(line) ? STATEMENT_END.exec(line) : null;
    const own = end ? line.slice(0, end.index) : line;
    if (BOILERPLATE.test(own)) this.open[stream] = undefined;
    else if (own.trim() && !this.addPlace(stream, own) && !this.addFrame(own)) this.addWords(stream, own);
    if (end) this.open[stream] = undefined;
  }

  /** A line after this dynamic subtest's result, and before the next one began. */
  addLate(stream: Stream, line: string): void {
    if (!this.addAbortReason(stream, line.trimEnd()) && stream === 'stderr' && !this.assertion) {
      this.addWords(stream, line.trimEnd());
    }
  }

  explain(result: ResultWord): Explanation {
    const stack = this.stack.length ? this.stack : undefined;
    const lastWords = (this.last.stderr.length ? this.last.stderr : this.last.stdout).slice(-5).join('\n');
    const from = (statement?: Statement, ...before: (string | undefined)[]): Explanation => {
      const { message, ...values } = statement ? arrangeStatement(statement.lines) : { message: lastWords };
      const whole = detached([...before, message].filter(Boolean).join('\n'));
      return { message: whole, ...values, location: statement?.location, stack };
    };
    switch (result) {
      case 'pass':
      case 'notrun':
        return { message: '' };
      case 'skip':
        if (this.unknownSubtest !== undefined) return { message: this.unknownSubtest, error: 'unknown-subtest' };
        if (this.requirement) return from(this.requirement);
        if (this.lateWords && (!lastWords || FILTER.test(this.lateWords))) return { message: this.lateWords };
        return { message: detached(this.last.stdout.at(-1) ?? lastWords) };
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
        if (this.assertion) return from(this.assertion);
        return this.abortReason ? { message: this.abortReason } : from(undefined, 'The test aborted the run.');
      default:
        if (this.assertion) return from(this.assertion);
        if (this.childNote) return { message: this.childNote, stack };
        return from(
          undefined,
          this.signal ?? (this.last.stderr.length ? undefined : 'The test failed without an assertion.'),
        );
    }
  }

  /** The runner's words on why it aborted. Their later lines are indented. */
  private addAbortReason(stream: Stream, line: string): boolean {
    if (stream === 'stderr') return false;
    if (line.startsWith(ABORT)) this.abortReason = detached(`The run was aborted: ${line.slice(ABORT.length)}`);
    else if (this.inAbortReason && /^\s/.test(line)) this.abortReason += detached(`\n${line.trim()}`);
    else return (this.inAbortReason = false);
    return (this.inAbortReason = true);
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
    const words = withoutLogPrefix(line);
    if (words.startsWith('Received signal ')) return void (this.signal ??= detached(words));
    if (words.startsWith('Unknown subtest: ')) this.unknownSubtest = detached(words);
    const statement = this.open[stream];
    if (statement && statement.lines.length < MOST_LINES) statement.lines.push(detached(words));
    const last = this.last[stream];
    if (last.push(words) > 4 * MOST_LINES) last.splice(0, 3 * MOST_LINES);
  }
}
