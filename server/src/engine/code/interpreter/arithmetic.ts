import { Long, Real, Unsigned } from '../syntax/numbers';
import { isCharacter, type Type } from './types';
import { FunctionValue, Pointer, Size, sizeValue, toBigInt, toNumber, truth } from './values';
import type { Value } from './values';

/** A number as a variable of a type would hold it, already promoted. Unknown if either is not numeric. */
export function convertNumber(value: Value, type: Type): Value {
  if (type.kind === 'real') {
    const number = toNumber(value);
    return number === undefined ? undefined : new Real(number, type.single);
  }
  if (type.kind !== 'integer') return undefined;
  const { bits, unsigned } = type;
  if (type.boolean) return fromTruth(truth(value));
  if (value instanceof Size) return bits >= 32 ? value : undefined;
  let low: number;
  if (bits <= 32 && typeof value === 'number') low = value;
  else if (bits <= 32 && value instanceof Unsigned) low = value.value;
  else {
    const whole = value instanceof Real && isFinite(value.value) ? BigInt(Math.trunc(value.value)) : toBigInt(value);
    if (whole === undefined) return undefined;
    if (bits > 32) return new Long((unsigned ? BigInt.asUintN : BigInt.asIntN)(bits, whole), unsigned);
    low = Number(BigInt.asIntN(32, whole));
  }
  if (bits === 32) return unsigned ? new Unsigned(low >>> 0) : low | 0;
  return unsigned ? (low << (32 - bits)) >>> (32 - bits) : (low << (32 - bits)) >> (32 - bits);
}

export function fromTruth(truth: boolean | undefined): Value {
  return truth === undefined ? undefined : truth ? 1 : 0;
}

export function unary(operator: string, value: Value): Value {
  if (operator === '!') return fromTruth(truth(value) === undefined ? undefined : !truth(value));
  if (operator === '-') return binary('-', 0, value);
  return operator === '~' ? binary('^', value, -1) : value;
}

export function binary(operator: string, left: Value, right: Value): Value {
  if (typeof left === 'number' && typeof right === 'number') return narrow(operator, left, right, false);
  if (left === undefined || right === undefined) return undefined;
  const a = typeof left === 'number' ? left : left instanceof Unsigned ? left.value : undefined;
  const b = typeof right === 'number' ? right : right instanceof Unsigned ? right.value : undefined;
  if (operator === '<<' || operator === '>>') {
    const count = toNumber(right);
    if (count === undefined) return undefined;
    if (a !== undefined) return narrow(operator, a, count, left instanceof Unsigned);
    if (!(left instanceof Long) || count < 0 || count > 63) return undefined;
    return new Long(operator === '<<' ? left.value << BigInt(count) : left.value >> BigInt(count), left.unsigned);
  }
  if (a !== undefined && b !== undefined) return narrow(operator, a >>> 0, b >>> 0, true);
  if (isAddress(left) || isAddress(right)) return addresses(operator, left, right);
  if (left instanceof Size || right instanceof Size) return sizes(operator, left, right);
  if (left instanceof Real || right instanceof Real) return reals(operator, left, right);
  return wide(operator, left, right);
}

function compare<T extends number | bigint>(operator: string, a: T, b: T): Value {
  switch (operator) {
    case '==':
      return a === b ? 1 : 0;
    case '!=':
      return a !== b ? 1 : 0;
    case '<':
      return a < b ? 1 : 0;
    case '<=':
      return a <= b ? 1 : 0;
    case '>':
      return a > b ? 1 : 0;
    case '>=':
      return a >= b ? 1 : 0;
    default:
      return undefined;
  }
}

const NARROW = new Map<string, (a: number, b: number) => number | undefined>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', Math.imul],
  ['/', (a, b) => (b === 0 ? undefined : Math.trunc(a / b))],
  ['%', (a, b) => (b === 0 ? undefined : a % b)],
  ['&', (a, b) => a & b],
  ['|', (a, b) => a | b],
  ['^', (a, b) => a ^ b],
  ['<<', (a, b) => (b < 0 || b > 31 ? undefined : a << b)],
  ['>>', (a, b) => (b < 0 || b > 31 ? undefined : a < 0 ? a >> b : a >>> b)],
]);

export function narrow(operator: string, a: number, b: number, unsigned: boolean): Value {
  const compared = compare(operator, a, b);
  if (compared !== undefined) return compared;
  const result = NARROW.get(operator)?.(a, b);
  if (result === undefined) return undefined;
  return unsigned ? new Unsigned(result >>> 0) : result | 0;
}

const WIDE = new Map<string, (a: bigint, b: bigint) => bigint | undefined>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => (b === 0n ? undefined : a / b)],
  ['%', (a, b) => (b === 0n ? undefined : a % b)],
  ['&', (a, b) => a & b],
  ['|', (a, b) => a | b],
  ['^', (a, b) => a ^ b],
]);

function wide(operator: string, left: Value, right: Value): Value {
  let [a, b] = [toBigInt(left), toBigInt(right)];
  if (a === undefined || b === undefined) return undefined;
  const unsigned = (left instanceof Long && left.unsigned) || (right instanceof Long && right.unsigned);
  if (unsigned) [a, b] = [BigInt.asUintN(64, a), BigInt.asUintN(64, b)];
  const result = WIDE.get(operator)?.(a, b);
  return result === undefined ? compare(operator, a, b) : new Long(result, unsigned);
}

function reals(operator: string, left: Value, right: Value): Value {
  const [a, b] = [toNumber(left), toNumber(right)];
  if (a === undefined || b === undefined) return undefined;
  const result = { '+': a + b, '-': a - b, '*': a * b, '/': a / b }[operator];
  const single = [left, right].every((value) => !(value instanceof Real) || value.single);
  return result === undefined ? compare(operator, a, b) : new Real(result, single);
}

function sizes(operator: string, left: Value, right: Value): Value {
  if (left instanceof Size && right instanceof Size) {
    const divides = operator === '/' && left.of === right.of && right.count > 0;
    return divides ? sizeValue(Math.floor(left.count / right.count)) : undefined;
  }
  const [size, factor] = left instanceof Size ? [left, toNumber(right)] : [right as Size, toNumber(left)];
  return operator === '*' && Number.isSafeInteger(factor) ? new Size(size.count * factor!, size.of) : undefined;
}

function isAddress(value: Value): boolean {
  return value instanceof Pointer || value instanceof FunctionValue;
}

/** A pointer moved by some elements. */
export function advance(pointer: Pointer, by: number | undefined): Pointer | undefined {
  if (by === 0) return pointer;
  const { cell, index, untyped } = pointer;
  if (by === undefined || index === undefined) return undefined;
  if (untyped && !(cell.type.kind === 'array' && isCharacter(cell.type.of))) return undefined;
  return new Pointer(cell, index + by, untyped);
}

function addresses(operator: string, left: Value, right: Value): Value {
  if (left instanceof Pointer && right instanceof Pointer && left.cell === right.cell) {
    const [a, b] = [left.index ?? 0, right.index ?? 0];
    if (operator !== '-') return compare(operator, a, b);
    return left.untyped ? undefined : new Long(BigInt(a - b), false);
  }
  if (operator === '+' || operator === '-') {
    const [pointer, offset] = left instanceof Pointer ? [left, toNumber(right)] : [right, toNumber(left)];
    if (!(pointer instanceof Pointer) || offset === undefined) return undefined;
    return advance(pointer, operator === '+' ? offset : -offset);
  }
  if (operator !== '==' && operator !== '!=') return undefined;
  if (left instanceof FunctionValue && right instanceof FunctionValue) {
    return Number((left.name === right.name) === (operator === '=='));
  }
  // The linker may merge equal string literals, and a struct shares its address with its first member.
  if (left instanceof Pointer && right instanceof Pointer && left.cell.mayOverlap(right.cell)) return undefined;
  return Number(operator === '!=');
}
