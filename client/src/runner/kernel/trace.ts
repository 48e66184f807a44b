// Reads the traces that the kernel prints.
import type { SourceLocation } from '../result';

/** The first line of a report that can end in a panic. */
const REPORT = /BUG[: ]|Oops|general protection|invalid opcode|INFO: task .* blocked|NMI received|sysrq: |Kernel panic/;
const MOST_LINES = 120;
const MOST_FRAMES = 40;
const STAMP = /^(?:<\d> ?)?\[ *\d+\.\d+\](?:\[ *[TC]\d+\])? ?/;
/** A frame that starts with "?" is a stale address on the stack, and is left out. */
const FRAME = /^(?:RIP: 0010:| +)([\w.]+)\+0x([\da-f]+)\/0x[\da-f]+(?: \[(\w+))?/;
const PLACE =
  /(?:^WARNING: (?:CPU: .* at )?|kernel BUG at |(?:EXPECTATION|ASSERTION) FAILED at |called from invalid context at )([^\s:]+\.[ch]):(\d+)/;

export const KUNIT_FAILURE = /(?:EXPECTATION|ASSERTION) FAILED at /;

export interface KernelFrame {
  symbol: string;
  offset: number;
  module?: string;
  /** The address is that of the faulting instruction, and not one to return to. */
  isExact: boolean;
}

export const withoutStamp = (line: string): string => line.replace(STAMP, '');

/** From the report that led to the panic, if there is one, to the end of a console. */
export function lastWordsOfKernel(console: string): string {
  const lines = console.trimEnd().split('\n');
  const panic = lines.findIndex((line) => line.includes('Kernel panic'));
  if (panic < 0) return lines.slice(-20).join('\n');
  const before = lines.slice(Math.max(0, panic - MOST_LINES), panic + 1);
  const start = before.findIndex((line) => REPORT.test(line));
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

/** The calls of the first trace in a text, innermost first. */
export function framesIn(text: string): KernelFrame[] {
  const frames: KernelFrame[] = [];
  for (const line of text.split('\n').map(withoutStamp)) {
    if (frames.length >= MOST_FRAMES || (frames.length && /<\/TASK>|end trace/.test(line))) break;
    const [, symbol, offset, module] = FRAME.exec(line) ?? [];
    if (symbol) frames.push({ symbol, offset: parseInt(offset, 16), module, isExact: line.startsWith('RIP') });
  }
  return frames;
}

/** The first line of the kernel's source that a warning, a BUG or a KUnit failure names. */
export function placeIn(text: string): SourceLocation | undefined {
  for (const line of text.split('\n')) {
    const place = PLACE.exec(withoutStamp(line));
    if (place) return { path: place[1], line: Number(place[2]) };
  }
  return undefined;
}
