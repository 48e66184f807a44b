import { ClippedText } from './clippedText';

export const DMESG_LIMIT = 16_000;
/** KERN_WARNING. */
export const DEFAULT_WARN_LEVEL = 4;

const RECORD = /^(\d{1,9}),\d+,(\d{1,16}),([^;]*);(.*)/;
const START = /: starting (dynamic )?subtest ([\w-]+)/;

export interface KernelLines {
  text: ClippedText;
  /** Records of warning level. Only the runner knows which of them it forgives. */
  suspects: ClippedText;
}

const noLines = (): KernelLines => ({ text: new ClippedText(DMESG_LIMIT), suspects: new ClippedText(4000) });

/** Shares out the /dev/kmsg records of a job's dmesg.txt among its tests, by the lines that libigt logs. */
export class KernelLog {
  private readonly byName = new Map<string, KernelLines>();
  /** Holds everything from the job's start, for as long as no subtest has claimed it. */
  private subtest = noLines();
  private dynamic?: KernelLines;
  private subtestName?: string;

  constructor(private readonly warnLevel: number) {}

  add(line: string): void {
    const record = RECORD.exec(line);
    if (!record) return;
    const [, priority, microseconds, flags, escaped] = record;
    const start = START.exec(escaped);
    if (start && !start[1]) {
      if (this.subtestName !== undefined) this.subtest = noLines();
      this.byName.set((this.subtestName = start[2]), this.subtest);
      this.dynamic = undefined;
    } else if (start) {
      this.byName.set(`${this.subtestName}@${start[2]}`, (this.dynamic = noLines()));
    }
    const level = Number(priority) & 7;
    const message = escaped.replace(/\\x(0[9a]|[2-7][\da-f])/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
    const text = `<${level}> [${(Number(microseconds) / 1e6).toFixed(6)}] ${message}\n`;
    for (const lines of [this.subtest, this.dynamic]) {
      lines?.text.append(text);
      if (level <= this.warnLevel && !flags.startsWith('c')) lines?.suspects.append(text);
    }
  }

  /** The name is `subtest`, `subtest@dynamic`, or empty for a test without subtests. */
  of(name: string): KernelLines {
    return this.byName.get(name) ?? (this.subtestName === undefined ? this.subtest : noLines());
  }
}
