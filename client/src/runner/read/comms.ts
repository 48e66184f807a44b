import type { Stream } from '../observer';
import { isResultWord, type ResultWord } from '../result';
import { type Marker, resultOfWord } from './markers';

export type Packet =
  | { kind: 'log'; stream: Stream; bytes: Buffer }
  | { kind: 'marker'; marker: Marker; line: string }
  | { kind: 'exit'; status: number; seconds: number }
  | { kind: 'override'; result: ResultWord };

const enum Type {
  Log = 1,
  Exit = 3,
  SubtestStart,
  SubtestResult,
  DynamicStart,
  DynamicResult,
  Version,
  Override,
}

/** Before each packet stands "IGT1" as a number, then its size, type, process and thread, in the target's byte order. */
const LITTLE_ENDIAN_CANARY = 0x49475431;
const BIG_ENDIAN_CANARY = 0x31544749;
const HEADER = 20;
/** The runner's receive buffer. */
const LARGEST_PACKET = 256 * 1024;

function untilNul(bytes: Buffer): Buffer {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}

function decode(type: Type, data: Buffer, bigEndian: boolean): Packet | undefined {
  if (type === Type.Log) {
    return { kind: 'log', stream: data[0] === 1 ? 'stdout' : 'stderr', bytes: untilNul(data.subarray(1)) };
  }
  if (type === Type.Version) return { kind: 'log', stream: 'stdout', bytes: untilNul(data) };
  if (type === Type.Exit && data.length >= 4) {
    const status = bigEndian ? data.readInt32BE(0) : data.readInt32LE(0);
    return { kind: 'exit', status, seconds: parseFloat(data.toString('latin1', 4)) || 0 };
  }
  const [name, word = '', time = ''] = data.toString().split('\0');
  const dynamic = type === Type.DynamicStart || type === Type.DynamicResult;
  if (type === Type.SubtestStart || type === Type.DynamicStart) {
    return {
      kind: 'marker',
      marker: { name, dynamic },
      line: `Starting ${dynamic ? 'dynamic ' : ''}subtest: ${name}\n`,
    };
  }
  if (type === Type.SubtestResult || type === Type.DynamicResult) {
    const marker = { name, dynamic, result: resultOfWord(word), seconds: parseFloat(time) || 0 };
    return { kind: 'marker', marker, line: `${dynamic ? 'Dynamic subtest' : 'Subtest'} ${name}: ${word} (${time}s)\n` };
  }
  return type === Type.Override && isResultWord(name) ? { kind: 'override', result: name } : undefined;
}

/** The packet of a start or, with libigt's word for it, a result. It is for a little-endian target. */
export function encodeMarker({ name, dynamic, word }: { name: string; dynamic: boolean; word?: string }): Buffer {
  const [start, result] = dynamic ? [Type.DynamicStart, Type.DynamicResult] : [Type.SubtestStart, Type.SubtestResult];
  const data = Buffer.from(word ? [name, word, '0.000', '', ''].join('\0') : `${name}\0`);
  const header = Buffer.alloc(HEADER);
  header.writeUInt32LE(LITTLE_ENDIAN_CANARY);
  header.writeUInt32LE(HEADER - 4 + data.length, 4);
  header.writeUInt32LE(word ? result : start, 8);
  return Buffer.concat([header, data]);
}

/** Reads the runner's binary `comms` file as it grows. It steps over damage, such as the zeros that a crash leaves. */
export class CommsDecoder {
  private rest: Buffer = Buffer.alloc(0);

  constructor(private readonly onPacket: (packet: Packet) => void) {}

  /** How many bytes wait for the rest of their packet. */
  get unread(): number {
    return this.rest.length;
  }

  push(chunk: Buffer): void {
    const bytes = this.rest.length ? Buffer.concat([this.rest, chunk]) : chunk;
    let at = 0;
    while (at + HEADER <= bytes.length) {
      const canary = bytes.readUInt32LE(at);
      const bigEndian = canary === BIG_ENDIAN_CANARY;
      const size = bigEndian ? bytes.readUInt32BE(at + 4) : bytes.readUInt32LE(at + 4);
      if ((canary !== LITTLE_ENDIAN_CANARY && !bigEndian) || size < HEADER - 4 || size > LARGEST_PACKET) {
        at++;
        continue;
      }
      const end = at + 4 + size;
      if (end > bytes.length) break;
      const type = bigEndian ? bytes.readUInt32BE(at + 8) : bytes.readUInt32LE(at + 8);
      const packet = decode(type, bytes.subarray(at + HEADER, end), bigEndian);
      if (packet) this.onPacket(packet);
      at = end;
    }
    this.rest = bytes.subarray(at);
  }
}
