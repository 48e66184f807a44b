// Reads the traces that the kernel prints.
import type { SourceLocation } from '../result';

/** The first line of one of the kernel's reports. */
export const REPORT =
  /^(?:WARNING: |(?:watchdog: |kernel )?BUG[: ]|UBSAN: |Oops|general protection|invalid opcode|INFO: task .* blocked|(?:rcu: )?INFO: rcu|Uhhuh\. NMI|sysrq: Trigger|Kernel panic|.* invoked oom-killer)/;
const MOST_LINES = 120;
const STAMP = /^(?:<\d> ?)?\[ *\d+\.\d+\](?:\[ *[TC]\d+\])? ?/;
/** A frame that starts with "?" is a stale address on the stack, and is left out. */
const FRAME = /^(?:RIP: 0010:| +)([\w.]+)\+0x([\da-f]+)\/0x[\da-f]+(?: \[(\w+))?/;
/** What may stand between two frames: a stale address, the name of a stack, or the registers of an interrupted one. */
const AMONG_FRAMES = /^ +(?:\? |<\/?[A-Z#]+>)|^(?:R[A-Z\d]{2}|Code): /;
/** What detects a fault, prints it or panics, rather than what went wrong. */
const REPORTING =
  /^_*(?:dump_(?:stack|header)|show_stack|v?panic|nmi_|\w+_nmi\b|unknown_nmi|warn(?:_|\b)|report_bug|handle_bug|print_|[ka]*san_|ubsan_|check_(?:noncircular|prev|deadlock|irq_usage)|validate_chain|mark_lock|lock_(?:acquire|release)|lockdep_|might_(?:re)?s|schedule_bug)/;
/** Linux 7 may put the warning's condition before its file. */
const PLACE =
  /(?:WARNING: (?:CPU: .* at |\[.*\] )?|UBSAN: \S+ in |kernel BUG at |(?:EXPECTATION|ASSERTION) FAILED at |called from invalid context at )([^\s:]+\.[ch]):(\d+)/;

export const KUNIT_FAILURE = /(?:EXPECTATION|ASSERTION) FAILED at /;

export interface KernelFrame {
  symbol: string;
  offset: number;
  module?: string;
  /** The address is that of the faulting instruction, and not one to return to. */
  isExact: boolean;
}

export const withoutStamp = (line: string): string => line.replace(STAMP, '');

export const isFrame = (line: string): boolean => FRAME.test(line);

/** Such as `vkms_init [vkms]`, if the line is a frame. */
export function functionOn(line: string): string | undefined {
  const [, symbol, , module] = FRAME.exec(line) ?? [];
  return module ? `${symbol} [${module}]` : symbol;
}

/** The frames that the lines start with, less those of the code that reports. */
export function relevantCalls(lines: string[]): string[] {
  const end = lines.findIndex((line) => !isFrame(line) && !AMONG_FRAMES.test(line));
  const frames = lines.slice(0, end < 0 ? undefined : end).filter(isFrame);
  const first = frames.findIndex((line) => !REPORTING.test(functionOn(line) ?? '') || line.endsWith(']'));
  return frames.slice(Math.max(first, 0)).map((line) => line.replace(/^ +/, ' '));
}

export const hasReport = (log: string): boolean => log.split('\n').some((line) => REPORT.test(withoutStamp(line)));

/** From the report that led to the panic, if there is one, to the end of a console. */
export function lastWordsOfKernel(console: string): string {
  const lines = console.trimEnd().split('\n');
  const panic = lines.findIndex((line) => line.includes('Kernel panic'));
  if (panic < 0) return lines.slice(-20).join('\n');
  const before = lines.slice(Math.max(0, panic - MOST_LINES), panic + 1);
  // What the kernel had reported before the last test began did not end it.
  const began = before.findLastIndex((line) => /\[IGT\] \S+: (?:executing|starting)/.test(line));
  const start = before.findIndex((line, at) => at > began && REPORT.test(withoutStamp(line)));
  return [...before.slice(start), ...lines.slice(panic + 1, panic + MOST_LINES)].join('\n');
}

/** KUnit's words on the first expectation that failed: its place, and the indented lines after it. */
export function kunitFailureIn(dmesg: string): string | undefined {
  if (!dmesg.includes(' FAILED at ')) return undefined;
  const lines = dmesg.split('\n');
  const start = lines.findIndex((line) => KUNIT_FAILURE.test(line));
  if (start < 0) return undefined;
  // One record holds them all, so the next stamp ends them.
  const length = lines.slice(start + 1).findIndex((line) => STAMP.test(line));
  const [place, ...words] = lines.slice(start, length < 0 ? undefined : start + 1 + length).map(withoutStamp);
  return [...words, place]
    .map((line) => line.trim())
    .filter(Boolean)
    .join('\n');
}

/** The calls of the first report in a digest, innermost first. */
export function framesIn(digest: string): KernelFrame[] {
  const lines = digest.split('\n');
  const start = lines.indexOf('Call Trace:');
  return (start < 0 ? [] : relevantCalls(lines.slice(start + 1))).map((line) => {
    const [, symbol, offset, module] = FRAME.exec(line) ?? [];
    return { symbol, offset: parseInt(offset, 16), module, isExact: line.startsWith('RIP') };
  });
}

/** The line of the kernel's source that a KUnit failure or the first report of a digest names. */
export function placeIn(text: string): SourceLocation | undefined {
  for (const line of text.split('\nCall Trace:')[0].split('\n')) {
    const place = PLACE.exec(withoutStamp(line));
    if (place) return { path: place[1], line: Number(place[2]) };
  }
  return undefined;
}
