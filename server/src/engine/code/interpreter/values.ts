import type { Item } from '../source/fileIndex';
import type { Text } from '../source/text';
import { Long, Real, Unsigned } from '../syntax/numbers';
import type { Globals } from './globals';
import type { Cell } from './memory';
import type { Type } from './types';

/** The size of `count` objects of a type whose own size is unknown. Dividing two of them still gives a count. */
export class Size {
  constructor(
    readonly count: number,
    readonly of: Type,
  ) {}
}

export class Pointer {
  constructor(
    /** The array that it points into, or else the object itself. */
    readonly cell: Cell,
    /** Undefined if `cell` is the object itself. */
    readonly index: number | undefined,
    /** A `void *`, which counts in bytes. */
    readonly untyped = false,
  ) {}
}

export class FunctionValue {
  constructor(
    readonly name: string,
    readonly globals: Globals,
    /** Its definition, or else a prototype. */
    readonly item: Item | undefined,
  ) {}
}

/**
 * `undefined` is the unknown value. A plain number is an `int` or a null pointer, and a cell is a struct's value.
 * Text is found only in the cell of a character array.
 */
export type Value = undefined | number | Unsigned | Long | Real | Size | Pointer | FunctionValue | Cell | Text;

export function truth(value: Value): boolean | undefined {
  if (typeof value === 'number') return value !== 0;
  if (value instanceof Pointer || value instanceof FunctionValue) return true;
  if (value instanceof Unsigned || value instanceof Real) return value.value !== 0;
  return value instanceof Long ? value.value !== 0n : undefined;
}

export function toBigInt(value: Value): bigint | undefined {
  if (typeof value === 'number') return BigInt(value);
  return value instanceof Unsigned || value instanceof Long ? BigInt(value.value) : undefined;
}

export function toNumber(value: Value): number | undefined {
  if (typeof value === 'number') return value;
  return value instanceof Unsigned || value instanceof Long || value instanceof Real ? Number(value.value) : undefined;
}

export function sizeValue(size: number): Long {
  return new Long(BigInt(size), true);
}

export function same(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (a instanceof Pointer) return b instanceof Pointer && a.cell === b.cell && a.index === b.index;
  if (a instanceof Long) return b instanceof Long && a.value === b.value;
  return a instanceof Unsigned && b instanceof Unsigned && a.value === b.value;
}
