import { isUtf8 } from 'node:buffer';

export type Encoding = 'utf8' | 'utf8-bom' | 'latin1' | 'utf16le' | 'utf16be';

export interface Decoded {
  /** Without a byte-order mark. */
  text: string;
  encoding: Encoding;
  /** The offset of the first character that is not UTF-8 on disk. */
  foreignAt: number;
}

export function decode(bytes: Buffer): Decoded {
  const wide = utf16Order(bytes);
  if (wide) {
    const pairs = Buffer.from(bytes.subarray(0, bytes.length & ~1));
    const text = (wide === 'utf16be' ? pairs.swap16() : pairs).toString('utf16le');
    return { text: text.replace(/^\uFEFF/, ''), encoding: wide, foreignAt: 0 };
  }
  const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const body = marked ? bytes.subarray(3) : bytes;
  if (isUtf8(body)) return { text: body.toString('utf8'), encoding: marked ? 'utf8-bom' : 'utf8', foreignAt: 0 };
  const lossy = body.toString('utf8');
  const foreignAt = Buffer.byteLength(lossy.slice(0, lossy.indexOf('\uFFFD')));
  return { text: body.toString('latin1'), encoding: 'latin1', foreignAt };
}

/** Undefined if the encoding cannot hold the text. */
export function encode(text: string, encoding: Encoding): Buffer | undefined {
  if (encoding === 'utf8') return Buffer.from(text);
  if (encoding === 'utf8-bom') return Buffer.from(`\uFEFF${text}`);
  if (encoding === 'latin1') return /[\u0100-\uffff]/.test(text) ? undefined : Buffer.from(text, 'latin1');
  const pairs = Buffer.from(`\uFEFF${text}`, 'utf16le');
  return encoding === 'utf16be' ? pairs.swap16() : pairs;
}

/** Without a mark, UTF-16 shows by the zero half of each ASCII character. */
function utf16Order([a, b, c, d]: Buffer): Encoding | undefined {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf16be';
  return undefined;
}
