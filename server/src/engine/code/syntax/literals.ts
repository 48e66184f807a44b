import { Stuck } from '../budgets';
import type { StringPiece } from '../source/text';
import type { Token } from '../source/tokens';
import { type Literal, Long, Real, Unsigned } from './numbers';

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', a: '\x07', b: '\b', f: '\f', v: '\v', e: '\x1b' };

function unescape(text: string): string {
  return text.replace(/\\(?:x([\da-fA-F]+)|([0-7]{1,3})|([ \t\r]*\n)|([^]))/g, (_, hex, octal, splice, other) => {
    if (splice) return '';
    return other ? (ESCAPES[other] ?? other) : String.fromCharCode(parseInt(hex ?? octal, hex ? 16 : 8) & 0xff);
  });
}

export function stringPiece({ text, path, start, end }: Token): StringPiece {
  if (text.length < 2 || !text.endsWith('"')) return { text: '', gap: 'any' };
  if (text[0] === 'R') return { text: text.slice(text.indexOf('(') + 1, text.lastIndexOf(')')) };
  const content = text.slice(1, -1);
  if (content.includes('\\')) return { text: unescape(content) };
  return { text: content, origin: path ? { path, start: start + 1, end: end - 1 } : undefined };
}

export function characterValue(text: string): Literal {
  const content = unescape(text.slice(1, -1));
  return content.length === 1 ? (content.charCodeAt(0) << 24) >> 24 : undefined;
}

/** A number, in the first of C's types that holds it. */
export function numberValue(text: string): Literal {
  if (/^(?:0|[1-9]\d{0,8})$/.test(text)) return Number(text);
  const integer = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(text.toLowerCase());
  if (!integer) {
    const real = /^(\d*\.?\d*(?:e[-+]?\d+)?)([fl]?)$/i.exec(text);
    if (!real || !/[.e]/i.test(text)) throw new Stuck(`the number ${text}`);
    return new Real(Number(real[1]), real[2].toLowerCase() === 'f');
  }
  const [, digits, suffix] = integer;
  const value = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  const unsigned = suffix.includes('u');
  if (!suffix.includes('l')) {
    if (!unsigned && value < 2n ** 31n) return Number(value);
    if ((unsigned || digits.startsWith('0')) && value < 2n ** 32n) return new Unsigned(Number(value));
  }
  return new Long(value, unsigned || value >= 2n ** 63n);
}
