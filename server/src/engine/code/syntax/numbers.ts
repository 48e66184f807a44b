// The numbers that a plain JavaScript number, which stands for an `int`, cannot hold.

/** An `unsigned int`. */
export class Unsigned {
  constructor(readonly value: number) {}
}

/** A 64-bit integer. */
export class Long {
  readonly value: bigint;

  constructor(
    value: bigint,
    readonly unsigned: boolean,
  ) {
    this.value = unsigned ? BigInt.asUintN(64, value) : BigInt.asIntN(64, value);
  }
}

export class Real {
  readonly value: number;

  constructor(
    value: number,
    readonly single = false,
  ) {
    this.value = single ? Math.fround(value) : value;
  }
}

/** The value of a literal. Undefined if it is not known. */
export type Literal = undefined | number | Unsigned | Long | Real;
