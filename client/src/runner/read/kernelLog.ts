import { ClippedText } from './clippedText';

export const DMESG_LIMIT = 16_000;
/** KERN_WARNING. */
export const DEFAULT_WARN_LEVEL = 4;

/** Starts a report that no test rightly causes, unlike a line that is merely logged at a warning's level. */
export const KERNEL_BUG = /\b(WARNING|BUG|UBSAN|Oops):|kernel BUG at/;

const RECORD = /^(\d{1,9}),(\d+),(\d{1,16}),([^;]*);(.*)/;
const START = /: starting (dynamic )?subtest ([\w-]+)/;

/** The numbers of the first and the last record of a log. */
export interface KernelSpan {
  first: number;
  last: number;
}

export const sequenceOf = (record: string): number => Number(RECORD.exec(record)?.[2]);

export interface KernelLines {
  text: ClippedText;
  /** Records of warning level. Only the runner knows which of them it forgives. */
  suspects: ClippedText;
}

const noLines = (): KernelLines => ({ text: new ClippedText(DMESG_LIMIT), suspects: new ClippedText(DMESG_LIMIT) });

/** Shares out the /dev/kmsg records of a job's dmesg.txt among its tests, by the lines that libigt logs. */
export class KernelLog {
  hasSuspects = false;
  span?: KernelSpan;
  private readonly byName = new Map<string, KernelLines>();
  /** Holds everything from the job's start, for as long as no subtest has claimed it. */
  private subtest = noLines();
  /** Likewise from the subtest's start: igt_results gives the first dynamic subtest all that came before it. */
  private dynamic?: KernelLines;
  private subtestName?: string;
  private dynamicName?: string;
  /** Whether libigt's lines reach this log. They do not for a user other than root. */
  private hasTestLines = false;

  constructor(private readonly warnLevel: number) {}

  add(line: string): void {
    const record = RECORD.exec(line);
    if (!record) return;
    const [, priority, sequence, microseconds, flags, escaped] = record;
    this.span = { first: this.span?.first ?? Number(sequence), last: Number(sequence) };
    this.hasTestLines ||= escaped.startsWith('[IGT] ');
    const start = START.exec(escaped);
    if (start && !start[1]) {
      if (this.subtestName !== undefined) this.subtest = noLines();
      this.byName.set((this.subtestName = start[2]), this.subtest);
      [this.dynamic, this.dynamicName] = [noLines(), undefined];
    } else if (start && this.dynamic) {
      if (this.dynamicName !== undefined) this.dynamic = noLines();
      this.byName.set(`${this.subtestName}@${(this.dynamicName = start[2])}`, this.dynamic);
    }
    const level = Number(priority) & 7;
    const message = escaped.replace(/\\x(0[9a]|[2-7][\da-f])/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
    const text = `<${level}> [${(Number(microseconds) / 1e6).toFixed(6)}] ${message}\n`;
    const isSuspect = level <= this.warnLevel && !flags.startsWith('c');
    this.hasSuspects ||= isSuspect;
    for (const lines of [this.subtest, this.dynamic]) {
      lines?.text.append(text);
      if (isSuspect) lines?.suspects.append(text);
    }
  }

  /** Whether the log is past this test, with no warning in it. */
  isQuietFor(name: string): boolean {
    if (!this.hasTestLines) return !this.hasSuspects;
    const lines = this.byName.get(name);
    return lines !== undefined && lines !== this.subtest && lines !== this.dynamic && lines.suspects.isEmpty;
  }

  /** The warnings of a job in which no subtest began. */
  get unclaimed(): string {
    return this.subtestName === undefined ? this.subtest.suspects.toString() : '';
  }

  /** The name is `subtest`, `subtest@dynamic`, or empty for a test without subtests. */
  of(name: string): KernelLines {
    const own = this.byName.get(name);
    if (own || this.subtestName !== undefined) return own ?? noLines();
    // If no subtest began, igt_results shows each of them the log, and holds no warning against it.
    return name ? { ...noLines(), text: this.subtest.text } : this.subtest;
  }
}
