import { BUDGETS, OverBudget } from '../budgets';
import { ANY, type StringPiece, Text } from '../source/text';
import { Real } from '../syntax/numbers';
import type { Machine } from './machine';
import { stringAtPointer } from './strings';
import { toBigInt, toNumber, type Value } from './values';

class Conversion {
  readonly written: string;
  readonly flags: string;
  readonly width: string;
  readonly precision: string | undefined;
  readonly length: string;
  readonly letter: string;
  readonly plainString: boolean;

  constructor(match: RegExpExecArray) {
    [this.written, this.flags, this.width, this.precision, this.length, this.letter] = match;
    this.plainString = this.written === '%s';
  }
}

const CONVERSION = /%([-+ #0']*)(\*|\d*)(?:\.(\*|\d*))?(hh|ll|[hlLqjzt]?)([^]?)/g;
const BITS: Record<string, number> = { '': 32, h: 16, hh: 8 };
const BASES: Record<string, number> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16 };

const parsedFormats = new WeakMap<Text, (StringPiece | Conversion)[]>();

function parse(format: Text): (StringPiece | Conversion)[] {
  const parts: (StringPiece | Conversion)[] = [];
  const addFixed = (text: Text): void => {
    for (const piece of text.pieces)
      if (piece.text) parts.push(piece.conversion ? piece : { text: piece.text, origin: piece.origin, fixed: true });
  };
  let at = 0;
  for (const match of format.known.matchAll(CONVERSION)) {
    const conversion = new Conversion(match);
    addFixed(format.slice(at, match.index));
    parts.push(conversion.letter === '%' ? { text: '%', fixed: true } : conversion);
    at = match.index + conversion.written.length;
  }
  addFixed(format.slice(at, format.known.length));
  return format.exact ? parts : [...parts, ANY];
}

/** What `printf` would print. The first argument is the format. */
export function formatText(machine: Machine, args: readonly Value[]): Text {
  const format = stringAtPointer(machine, args[0]);
  let parts = parsedFormats.get(format);
  if (!parts) parsedFormats.set(format, (parts = parse(format)));
  const pieces: StringPiece[] = [];
  let next = 1;
  const amount = (written: string): number => (written === '*' ? (toNumber(args[next++]) ?? NaN) : Number(written));
  for (const part of parts) {
    if (!(part instanceof Conversion)) pieces.push(part);
    else if (part.plainString) {
      const converted = stringAtPointer(machine, args[next++]).converted('%s');
      for (let index = 0; index < converted.length; index++) pieces.push(converted[index]);
    } else {
      const width = amount(part.width);
      const precision = part.precision === undefined ? -1 : amount(part.precision);
      if (Math.max(Math.abs(width), precision) > BUDGETS.stringLength)
        throw new OverBudget('a string that is too long');
      const value = part.letter === 'm' ? undefined : args[next++];
      if (isNaN(width + precision)) pieces.push(ANY);
      else for (const piece of convert(machine, part, width, precision, value)) pieces.push(piece);
    }
  }
  machine.meter.step(pieces.length >> 2);
  return new Text(pieces);
}

function convert(
  machine: Machine,
  part: Conversion,
  width: number,
  precision: number,
  value: Value,
): readonly StringPiece[] {
  const { written: conversion, flags, letter } = part;
  const pad = (text: string): StringPiece[] => [
    { text: flags.includes('-') || width < 0 ? text.padEnd(Math.abs(width)) : text.padStart(width), conversion },
  ];
  if (letter === 's') {
    const text = stringAtPointer(machine, value).slice(0, precision < 0 ? undefined : precision);
    if (text.known.length >= Math.abs(width)) return text.converted(conversion);
    return text.exact ? pad(text.known) : [ANY];
  }
  const zeroPad = (prefix: string, digits: string): StringPiece[] =>
    pad(prefix + (/^[^-]*0[^-]*$/.test(flags) ? digits.padStart(width - prefix.length, '0') : digits));
  const sign = (negative: boolean): string =>
    negative ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';

  if (value instanceof Real) {
    const digits = realDigits(Math.abs(value.value), letter, precision);
    return digits === undefined ? [ANY] : zeroPad(sign(value.value < 0), digits);
  }
  const whole = toBigInt(value);
  const base = BASES[letter];
  if (whole === undefined) return [base ? { text: '', gap: base === 16 ? 'hexadecimal' : 'decimal' } : ANY];
  if (letter === 'c') return whole % 256n === 0n ? [ANY] : pad(String.fromCharCode(Number(whole & 255n)));
  if (!base) return [ANY];

  const signed = letter === 'd' || letter === 'i';
  const number = (signed ? BigInt.asIntN : BigInt.asUintN)(BITS[part.length] ?? 64, whole);
  let digits = number === 0n && precision === 0 ? '' : (number < 0n ? -number : number).toString(base);
  digits = digits.padStart(precision, '0');
  let prefix = signed ? sign(number < 0n) : '';
  if (flags.includes('#') && base === 16 && number !== 0n) prefix = `0${letter}`;
  if (flags.includes('#') && base === 8 && !digits.startsWith('0')) prefix = '0';
  if (letter === 'X') digits = digits.toUpperCase();
  return precision < 0 ? zeroPad(prefix, digits) : pad(prefix + digits);
}

function realDigits(value: number, letter: string, precision: number): string | undefined {
  if (letter === 'g' && precision < 0) return Number.isInteger(value) && value < 1e6 ? String(value) : undefined;
  const places = precision < 0 ? 6 : precision;
  if (letter !== 'f' || places > 20 || !(value < 1e21)) return undefined;
  // C rounds an exact tie to even, and JavaScript upwards.
  const [, kept] = /^(.*)50{40}$/.exec(value.toFixed(places + 41)) ?? [];
  const down = kept?.replace(/\.$/, '');
  return down !== undefined && Number(down.at(-1)) % 2 === 0 ? down : value.toFixed(places);
}
