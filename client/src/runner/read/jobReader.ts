import { dynamicPart, fullName, hasDynamicPart, subtestPart } from '../../../../common/src/names';
import { isPattern, type Job, type JobProgress } from '../jobs';
import type { RunObserver, Stream } from '../observer';
import { type ResultWord, type TestResult, withKernelWarning } from '../result';
import { withEnding } from './ending';
import { childNoteIn, Evidence } from './evidence';
import { type JobFile, JobStreams } from './jobStreams';
import { DEFAULT_WARN_LEVEL, KERNEL_BUG, KernelLog, type KernelSpan } from './kernelLog';
import { LOG_PREFIX } from './logLine';
import type { Marker } from './markers';
import { absentDynamic, toResult, unknownSubtest } from './conclusion';

const EXIT_INVALID = 79;
/** Exit statuses that overrule the last subtest's own result. The runner notes a hangup as -1. */
const OVERRULING_EXITS: Record<number, ResultWord> = { 112: 'abort', [-1]: 'notrun' };
const EXITS: Record<number, ResultWord> = { ...OVERRULING_EXITS, 0: 'pass', 77: 'skip', [EXIT_INVALID]: 'skip' };
/** What libigt exits with once it has been through all of its subtests, a crashed one among them or not. */
const isOwnEnd = (status: number): boolean => [0, 77, EXIT_INVALID, 98].includes(status);
const MOST_RECENT_LINES = 40;

/** A result, with what it was concluded from. */
export interface Conclusion {
  result: TestResult;
  evidence: Evidence;
}

export interface ReadOptions {
  /** The least severe kernel log level that counts as a warning. */
  warnLevel?: number;
  /** Only libigt's own lines on standard error are warnings, as when a test has the runner's socket. */
  onlyLoggedWarnings?: boolean;
}

interface Entry {
  /** `subtest`, `subtest@dynamic`, or empty for a test without subtests. */
  name: string;
  evidence: Evidence;
  /** What is printed after its result, which the next subtest inherits. */
  sequel: Evidence;
  parent?: Entry;
  children: TestResult[];
  result?: ResultWord;
  /** The runner's own word, which stands whatever the test says later. */
  overruled?: ResultWord;
  seconds: number;
  warned: boolean;
  /** It has a result without having begun, because a fixture skipped or failed. */
  unstarted: boolean;
  endedOn: Set<Stream>;
  /** The round in which it ended on both streams and another test began. */
  overtakenIn?: number;
}

/** Where one stream has got to. The two run apart when they are read from separate files. */
interface Cursor {
  subtest?: Entry;
  dynamic?: Entry;
  warned: boolean;
}

/** Follows the files of one job, gives each line to its test, and judges the tests as igt_results would. */
export class JobReader {
  private readonly streams: JobStreams;
  private readonly kernel: KernelLog;
  /** Tests without a reported result, in the order that they began. */
  private readonly entries = new Map<string, Entry>();
  private readonly seen = new Set<string>();
  private readonly cursors: Record<Stream, Cursor> = { stdout: { warned: false }, stderr: { warned: false } };
  /** The output before the first subtest, which that subtest inherits. */
  private readonly opening = new Evidence();
  /** Standard output since its last marker. With a low log level, only a result tells whose it was. */
  private recentLines: string[] = [];
  /** libigt's words on children that died. They are buffered, and may come long after the result. */
  private readonly childNotes: string[] = [];
  /** The one subtest that the job is for, if that is known beforehand. */
  private readonly sole?: string;
  private lastSubtest?: Entry;
  private lastDynamic?: Entry;
  private ending?: { status: number; seconds: number };
  /** A word of the runner's that no test has taken yet. */
  private overruled?: ResultWord;
  private wasKilled = false;
  private hadFailure = false;
  private round = 0;

  constructor(
    private readonly job: Job,
    private readonly observer: Pick<RunObserver, 'started' | 'output'>,
    private readonly options: ReadOptions = {},
  ) {
    const subtest = subtestPart(job.subtests[0] ?? '');
    this.sole = job.subtests.length <= 1 && !isPattern(subtest) ? subtest : undefined;
    this.kernel = new KernelLog(options.warnLevel ?? DEFAULT_WARN_LEVEL);
    this.streams = new JobStreams({
      marker: (marker, streams, line, shown) => this.takeMarker(marker, streams, line, shown),
      line: (stream, line, judged) => this.takeLine(stream, line, judged),
      show: (stream, text) => observer.output(this.testOn(stream), stream, text),
      kernelLine: (line) => this.kernel.add(line),
      exit: (status, seconds) => (this.ending = { status, seconds }),
      override: (result) => this.takeOverride(result),
    });
    if (this.sole !== undefined) observer.started(fullName(job.binary, this.sole));
  }

  /** Grows when a subtest or dynamic subtest begins. */
  get testsBegun(): number {
    return this.seen.size;
  }

  get subtestsBegun(): string[] {
    return [...this.seen].filter((name) => !hasDynamicPart(name));
  }

  /** Final once `finish` has been called. */
  get progress(): JobProgress {
    return { subtestsJudged: this.subtestsBegun, ranToEnd: this.ranToEnd };
  }

  /** The kernel logged warnings, which only igt_results can tell from harmless ones. */
  get hasKernelWarnings(): boolean {
    return this.kernel.hasSuspects;
  }

  get kernelSpan(): KernelSpan | undefined {
    return this.kernel.span;
  }

  get hasExited(): boolean {
    return this.ending !== undefined;
  }

  /** The assertion that has failed in the test now running. */
  get failedAssertion(): string | undefined {
    const entry = this.entryOn('stderr');
    return ((entry?.endedOn.has('stderr') ? entry.sequel : entry?.evidence) ?? this.opening).failedAssertion;
  }

  private get ranToEnd(): boolean {
    if (!this.ending || this.wasKilled) return false;
    // A test that calls exit() in a subtest leaves that without a result. One that crashed ends with the signal's number.
    const last = this.lastSubtest;
    return isOwnEnd(this.ending.status) ? !last || last.result !== undefined : Boolean(last?.endedOn.size);
  }

  push(file: JobFile, bytes: Buffer): void {
    this.streams.push(file, bytes);
  }

  /** Call after each round of reading. Gives the results that can no longer change. */
  settled(): Conclusion[] {
    this.streams.showUnfinished();
    this.round++;
    const conclusions: Conclusion[] = [];
    const waiting = new Set<Entry | undefined>();
    for (const entry of this.inResultOrder()) {
      if (!waiting.has(entry) && this.isSettled(entry)) conclusions.push(this.conclude(entry));
      else waiting.add(entry.parent);
    }
    return conclusions;
  }

  /**
   * The remaining results. With `unfinished`, a test that has no result gets that one in place of `incomplete`.
   * `counted` has the kernel warnings that count, by lowercase name. Without it, all of them do.
   */
  finish(unfinished?: ResultWord, counted?: Map<string, string>): Conclusion[] {
    this.streams.end();
    const status = this.ending?.status;
    const neverBegan = !this.seen.size;
    if (neverBegan) {
      const entry = this.addEntry(subtestPart(this.job.subtests[0] ?? ''), undefined, true);
      entry.result = status === undefined ? undefined : (EXITS[status] ?? 'fail');
    }
    const byExit = status === undefined ? undefined : OVERRULING_EXITS[status];
    if (byExit ?? this.overruled) this.overrule(byExit ?? this.overruled);
    for (const entry of this.entries.values()) {
      if (!entry.endedOn.size) entry.seconds = this.ending?.seconds ?? 0;
      entry.result ??= unfinished === 'notrun' && entry.evidence.failedAssertion ? 'fail' : unfinished;
    }
    const { lastSubtest, hadFailure } = this;
    const wentOn = !neverBegan && !unfinished && lastSubtest?.result && !lastSubtest.overruled;
    const conclusions = this.inResultOrder().map((entry) => {
      const own = this.conclude(entry, counted);
      if (!wentOn || entry !== lastSubtest) return own;
      const dmesg = this.kernel.of(entry.name).text.toString();
      return { ...own, result: withEnding(own.result, { status, hadFailure, sequel: entry.sequel }, dmesg) };
    });
    const last = conclusions.at(-1)?.result;
    if (last && neverBegan && status === EXIT_INVALID && !last.error) {
      const complaint = this.opening.text.stderr.toString().trim().split('\n')[0];
      const message = `${this.job.binary} did not start: ${complaint || 'it refused its arguments'}`;
      Object.assign(last, { result: 'fail', error: 'not-started', message });
    }
    return last ? [...conclusions, ...this.missing(last)] : conclusions;
  }

  /** The runner may still overrule the latest test, and the kernel's log and libigt's buffer trail the result. */
  private isSettled(entry: Entry): boolean {
    if (entry.endedOn.size < 2 || entry === this.lastSubtest || entry === this.lastDynamic) return false;
    entry.overtakenIn ??= this.round;
    if (entry.overtakenIn === this.round || this.needsChildNote(entry)) return false;
    return entry.unstarted || this.kernel.isQuietFor(entry.name);
  }

  private needsChildNote({ result, evidence, children }: Entry): boolean {
    return result === 'fail' && !evidence.failedAssertion && !children.length;
  }

  /** Results for tests that were asked for by name and never began. Those that can still be resumed get none. */
  private missing(last: TestResult): Conclusion[] {
    return this.job.subtests
      .filter((name) => !isPattern(name) && !this.seen.has(name) && (this.ranToEnd || hasDynamicPart(name)))
      .map((name) => {
        const test = fullName(this.job.binary, name);
        const result = dynamicPart(name) ? absentDynamic(test, last) : unknownSubtest(test);
        return { result, evidence: new Evidence() };
      });
  }

  /** Dynamic subtests come before their subtest, whose message tells of them. */
  private inResultOrder(): Entry[] {
    const dynamic = new Map<Entry, Entry[]>();
    for (const entry of this.entries.values()) {
      const subtest = entry.parent ?? entry;
      if (!dynamic.has(subtest)) dynamic.set(subtest, []);
      if (entry.parent) dynamic.get(subtest)?.push(entry);
    }
    return [...dynamic].flatMap(([subtest, children]) =>
      this.entries.get(subtest.name) === subtest ? [...children, subtest] : children,
    );
  }

  private conclude(entry: Entry, counted?: Map<string, string>): Conclusion {
    this.entries.delete(entry.name);
    const { evidence, seconds, children } = entry;
    const test = fullName(this.job.binary, entry.name);
    const { text, suspects } = this.kernel.of(entry.name);
    let word = entry.overruled ?? entry.result ?? 'incomplete';
    if (word === 'pass' && entry.warned) word = 'warn';
    const own = counted ? (counted.get(test.toLowerCase()) ?? '') : suspects.toString();
    const dmesgWarnings = own || (word === 'skip' && entry === this.lastSubtest ? this.kernel.unclaimed : '');
    // A skip often comes with the driver's complaint of what it lacks.
    if (word === 'skip' ? KERNEL_BUG.test(dmesgWarnings) : dmesgWarnings) word = withKernelWarning(word);
    // Subtests that skip in a row share their evidence.
    if (entry.unstarted) evidence.lateWords = entry.sequel.firstWords;
    if (this.needsChildNote(entry) && !entry.unstarted) evidence.childNote = this.childNotes.shift();
    const result = toResult({ test, result: word, seconds, evidence, children, dmesg: text.toString(), dmesgWarnings });
    if (this.job.subtests.some((name) => name.startsWith(`${entry.name}@`))) result.partial = true;
    entry.parent?.children.push(result);
    return { result, evidence };
  }

  /** In `comms` it is about the tests that began last. In the journal it is read too late to tell, and is the end. */
  private takeOverride(result: ResultWord): void {
    this.wasKilled ||= result === 'timeout' || result === 'notrun';
    if (this.streams.usesComms && this.lastSubtest) this.overrule(result);
    else this.overruled = result;
  }

  private overrule(result: ResultWord | undefined): void {
    const { lastSubtest, lastDynamic } = this;
    if (lastSubtest) lastSubtest.overruled = result;
    if (lastDynamic && (this.streams.usesComms || !lastDynamic.result)) lastDynamic.overruled = result;
  }

  private parentOn(stream: Stream): Entry | undefined {
    const { subtest } = this.cursors[stream];
    if (subtest && !subtest.endedOn.has(stream)) return subtest;
    // With a low log level, standard output has no line for a start.
    for (const entry of this.entries.values()) if (!entry.parent && !entry.endedOn.has(stream)) return entry;
    return undefined;
  }

  private takeMarker(marker: Marker, streams: Stream[], line: string, shown: string): void {
    const parent = marker.dynamic ? this.parentOn(streams[0]) : undefined;
    if (marker.dynamic && !parent) return;
    const name = parent ? `${parent.name}@${marker.name}` : marker.name;
    const entry = this.entries.get(name) ?? this.addEntry(name, parent, marker.result !== undefined);
    if (shown) this.observer.output(fullName(this.job.binary, name), 'stdout', shown);
    if (streams.includes('stdout')) {
      const isOwnerUnknown = parent && marker.result && this.cursors.stdout.dynamic !== entry;
      if (isOwnerUnknown) for (const text of this.recentLines) entry.evidence.add('stdout', text);
      this.recentLines = [];
    }
    for (const stream of streams) {
      const cursor = this.cursors[stream];
      entry.evidence.addMarker(stream, line);
      // A subtest stays current after its result, for the sake of the closing fixture's output.
      cursor.subtest = parent ?? entry;
      cursor.dynamic = parent && !marker.result ? entry : undefined;
      if (!marker.result) continue;
      entry.endedOn.add(stream);
      entry.evidence.close(stream);
      const sharer = parent ?? (this.lastDynamic?.parent === entry ? this.lastDynamic : entry);
      for (const each of [entry, sharer]) each.warned ||= cursor.warned;
      cursor.warned = false;
    }
    this.hadFailure ||= marker.result === 'fail' || marker.result === 'crash';
    if (marker.result) Object.assign(entry, { result: marker.result, seconds: marker.seconds });
  }

  private addEntry(name: string, parent?: Entry, unstarted = false): Entry {
    // A fixture that skips or fails decides all the subtests after it, and says why only once.
    const previous = this.lastSubtest;
    const inherited = unstarted && previous?.unstarted ? previous.evidence : (previous?.sequel ?? this.opening);
    const [evidence, sequel] = [parent ? new Evidence() : inherited, new Evidence()];
    const blank = { children: [], seconds: 0, warned: false, endedOn: new Set<Stream>() };
    const entry: Entry = { name, parent, evidence, sequel, unstarted, ...blank };
    this.entries.set(name, entry);
    this.seen.add(name);
    this.lastDynamic = parent && entry;
    if (!parent) this.lastSubtest = entry;
    // A start makes igt_results forget a word that came before the first subtest.
    if (this.streams.usesComms && !unstarted) this.overruled = undefined;
    if (name !== this.sole) this.observer.started(fullName(this.job.binary, name));
    return entry;
  }

  private takeLine(stream: Stream, line: string, judged: boolean): void {
    const note = stream === 'stdout' ? childNoteIn(line) : undefined;
    if (note) return void this.childNotes.push(note);
    const entry = this.entryOn(stream);
    (entry?.evidence ?? this.opening).add(stream, line);
    if (entry?.endedOn.has(stream)) entry.sequel.add(stream, line);
    // What follows a dynamic subtest may be a warning or an abort that the runner lays at its door.
    if (entry && this.lastDynamic?.parent === entry && this.lastDynamic.endedOn.has(stream)) {
      this.lastDynamic.evidence.addLate(stream, line);
    }
    if (stream === 'stdout' && this.recentLines.push(line) > MOST_RECENT_LINES) this.recentLines.shift();
    const counts = judged && (!this.options.onlyLoggedWarnings || LOG_PREFIX.test(line));
    if (stream === 'stderr' && counts) this.cursors.stderr.warned = true;
  }

  private entryOn(stream: Stream): Entry | undefined {
    return this.cursors[stream].dynamic ?? this.cursors[stream].subtest;
  }

  private testOn(stream: Stream): string {
    return fullName(this.job.binary, this.entryOn(stream)?.name ?? this.sole);
  }
}
