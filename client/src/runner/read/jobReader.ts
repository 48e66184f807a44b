import { isPattern, type Job, testNames } from '../jobs';
import type { RunObserver, Stream } from '../observer';
import type { ResultWord, TestResult } from '../result';
import { Evidence } from './evidence';
import { type JobFile, JobStreams } from './jobStreams';
import { DEFAULT_WARN_LEVEL, KernelLog } from './kernelLog';
import type { Marker } from './markers';
import { toResult, unknownSubtestMessage } from './verdict';

const EXIT_INVALID = 79;
/** Exit statuses that overrule the last subtest's own result. The runner notes a hangup as -1. */
const OVERRULING_EXITS: Record<number, ResultWord> = { 112: 'abort', [-1]: 'notrun' };
const EXITS: Record<number, ResultWord> = { ...OVERRULING_EXITS, 0: 'pass', 77: 'skip', [EXIT_INVALID]: 'skip' };

export interface Outcome {
  result: TestResult;
  evidence: Evidence;
  /** The kernel logged warnings, which only the runner can tell from harmless ones. */
  needsRunner: boolean;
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
  seconds: number;
  warned: boolean;
  /** It has a result without having begun, because a fixture skipped or failed. */
  unstarted: boolean;
  endedOn: Set<Stream>;
  /** The poll in which it ended on both streams and another test began. */
  overtakenIn?: number;
}

/** Where one stream has got to. The two run apart when they are read from separate files. */
interface Cursor {
  subtest?: Entry;
  dynamic?: Entry;
  warned: boolean;
}

/** Follows the files of one job, gives each line to its test, and judges the tests as igt_runner would. */
export class JobReader {
  private readonly streams: JobStreams;
  private readonly kernel: KernelLog;
  /** Tests without a reported result, in the order that they began. */
  private readonly entries = new Map<string, Entry>();
  private readonly seen = new Set<string>();
  private readonly cursors: Record<Stream, Cursor> = { stdout: { warned: false }, stderr: { warned: false } };
  /** The output before the first subtest, which that subtest inherits. */
  private readonly opening = new Evidence();
  /** The one subtest that the job is for, if that is known beforehand. */
  private readonly sole?: string;
  private lastSubtest?: Entry;
  private lastDynamic?: Entry;
  private ending?: { status: number; seconds: number };
  private overruled?: ResultWord;
  private poll = 0;

  constructor(
    private readonly job: Job,
    private readonly observer: Pick<RunObserver, 'started' | 'output'>,
    warnLevel = DEFAULT_WARN_LEVEL,
  ) {
    const subtest = job.subtests[0]?.split('@')[0] ?? '';
    this.sole = job.subtests.length <= 1 && !isPattern(subtest) ? subtest : undefined;
    if (this.sole !== undefined) observer.started(this.fullName(this.sole));
    this.kernel = new KernelLog(warnLevel);
    this.streams = new JobStreams({
      marker: (marker, streams, line, shown) => this.takeMarker(marker, streams, line, shown),
      line: (stream, line, judged) => this.takeLine(stream, line, judged),
      show: (stream, text) => observer.output(this.testOn(stream), stream, text),
      kernelLine: (line) => this.kernel.add(line),
      exit: (status, seconds) => (this.ending = { status, seconds }),
      override: (result) => (this.overruled = result),
    });
  }

  /** Grows when a subtest or dynamic subtest begins. */
  get testsBegun(): number {
    return this.seen.size;
  }

  get subtestsBegun(): string[] {
    return [...this.seen].filter((name) => !name.includes('@'));
  }

  /** The assertion that has failed in the test now running. */
  get failedAssertion(): string | undefined {
    const entry = this.entryOn('stderr');
    return ((entry?.endedOn.has('stderr') ? entry.sequel : entry?.evidence) ?? this.opening).failedAssertion;
  }

  push(file: JobFile, bytes: Buffer): void {
    this.streams.push(file, bytes);
  }

  /**
   * Call after each round of reading. Gives the results that can no longer change: the runner may still overrule the
   * latest test, and the kernel's log trails the test's, so a result waits for a successor and for one more round.
   */
  settled(): Outcome[] {
    this.streams.showUnfinished();
    this.poll++;
    const outcomes: Outcome[] = [];
    for (const entry of this.inResultOrder()) {
      if (entry.endedOn.size < 2 || entry === this.lastSubtest || entry === this.lastDynamic) continue;
      entry.overtakenIn ??= this.poll;
      if (entry.overtakenIn < this.poll && this.kernel.of(entry.name).suspects.isEmpty) {
        outcomes.push(this.conclude(entry));
      }
    }
    return outcomes;
  }

  /** The remaining results. With `unfinished`, a test that has no result gets that one in place of `incomplete`. */
  finish(unfinished?: ResultWord): Outcome[] {
    this.streams.end();
    const status = this.ending?.status;
    const overruled = this.overruled ?? (status === undefined ? undefined : OVERRULING_EXITS[status]);
    const neverBegan = !this.seen.size;
    if (neverBegan) {
      const entry = this.addEntry(this.job.subtests[0]?.split('@')[0] ?? '');
      entry.result = status === undefined ? undefined : (EXITS[status] ?? 'fail');
    }
    for (const entry of this.entries.values()) {
      if (!entry.endedOn.size) entry.seconds = this.ending?.seconds ?? 0;
      if (entry === this.lastSubtest || entry === this.lastDynamic) entry.result = overruled ?? entry.result;
      entry.result ??= unfinished === 'notrun' && entry.evidence.failedAssertion ? 'fail' : unfinished;
    }
    const outcomes = this.inResultOrder().map((entry) => this.conclude(entry));
    const last = outcomes.at(-1)?.result;
    if (last && neverBegan && status === EXIT_INVALID && !last.error) {
      const complaint = this.opening.text.stderr.toString().trim().split('\n')[0];
      const message = `${this.job.binary} did not start: ${complaint || 'it refused its arguments'}`;
      Object.assign(last, { result: 'fail', error: 'not-started', message });
    }
    return last ? [...outcomes, ...this.missing(last)] : outcomes;
  }

  /** Results for tests that were asked for by name and never began. */
  private missing(last: TestResult): Outcome[] {
    const ranToEnd = this.ending !== undefined && this.ending.status >= 0 && !this.overruled;
    const names = this.job.subtests.filter((name) => !isPattern(name) && !this.seen.has(name));
    return testNames({ ...this.job, subtests: names })
      .slice(0, names.length)
      .map((test, index) => {
        const isDynamic = names[index].includes('@');
        const isUnknown = isDynamic ? last.message.startsWith('No dynamic tests executed') : ranToEnd;
        const result: TestResult = isUnknown
          ? { test, result: 'fail', seconds: 0, message: unknownSubtestMessage(test), error: 'unknown-subtest' }
          : isDynamic
            ? { ...last, test, partial: undefined }
            : { test, result: 'notrun', seconds: 0, message: '' };
        return { result, evidence: new Evidence(), needsRunner: false };
      });
  }

  /** Dynamic subtests come before their subtest, whose message tells of them. */
  private inResultOrder(): Entry[] {
    const entries = [...this.entries.values()];
    return [...entries.filter((entry) => entry.parent), ...entries.filter((entry) => !entry.parent)];
  }

  private conclude(entry: Entry): Outcome {
    this.entries.delete(entry.name);
    const { text, suspects } = this.kernel.of(entry.name);
    let word = entry.result ?? 'incomplete';
    if (word === 'pass' && entry.warned) word = 'warn';
    const needsRunner = !suspects.isEmpty && ['pass', 'warn', 'fail'].includes(word);
    if (needsRunner) word = word === 'fail' ? 'dmesg-fail' : 'dmesg-warn';
    const { evidence, seconds, children } = entry;
    const dmesg = { dmesg: text.toString(), dmesgWarnings: suspects.toString() };
    const result = toResult({ test: this.fullName(entry.name), result: word, seconds, evidence, children, ...dmesg });
    if (this.job.subtests.some((name) => name.startsWith(`${entry.name}@`))) result.partial = true;
    entry.parent?.children.push(result);
    return { result, evidence, needsRunner };
  }

  private takeMarker(marker: Marker, streams: Stream[], line: string, shown: string): void {
    const parent = marker.dynamic ? (this.cursors[streams[0]].subtest ?? this.lastSubtest) : undefined;
    const name = parent ? `${parent.name}@${marker.name}` : marker.name;
    if (marker.dynamic && !parent) return;
    const entry = this.entries.get(name) ?? this.addEntry(name, parent, marker.result !== undefined);
    if (shown) this.observer.output(this.fullName(name), 'stdout', shown);
    for (const stream of streams) {
      const cursor = this.cursors[stream];
      entry.evidence.addMarker(stream, line);
      // A subtest stays current after its result, for the sake of the closing fixture's output.
      if (!parent) cursor.subtest = entry;
      cursor.dynamic = parent && !marker.result ? entry : undefined;
      if (!marker.result) continue;
      entry.endedOn.add(stream);
      entry.evidence.close(stream);
      entry.warned ||= cursor.warned;
      if (parent) parent.warned ||= cursor.warned;
      cursor.warned = false;
    }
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
    if (name !== this.sole) this.observer.started(this.fullName(name));
    return entry;
  }

  private takeLine(stream: Stream, line: string, judged: boolean): void {
    const entry = this.entryOn(stream);
    (entry?.evidence ?? this.opening).add(stream, line);
    if (entry?.endedOn.has(stream)) entry.sequel.add(stream, line);
    if (stream === 'stderr' && judged) this.cursors.stderr.warned = true;
  }

  private entryOn(stream: Stream): Entry | undefined {
    return this.cursors[stream].dynamic ?? this.cursors[stream].subtest;
  }

  private testOn(stream: Stream): string {
    return this.fullName(this.entryOn(stream)?.name ?? this.sole ?? '');
  }

  private fullName(name: string): string {
    return name ? `igt@${this.job.binary}@${name}` : `igt@${this.job.binary}`;
  }
}
