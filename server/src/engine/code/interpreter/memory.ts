import type { Meter } from '../budgets';
import { Text } from '../source/text';
import { convertNumber } from './arithmetic';
import { arrayOf, CHAR, isAggregate, type StructMember, memberPath, OPAQUE, type Type } from './types';
import { Pointer, same, type Value } from './values';

/** An object of the program. Elements and members come into being when first used, so a huge array costs nothing. */
export class Cell {
  children: Map<number | string, Cell> | undefined = undefined;
  /** The member of a union that was used last. */
  active: StructMember | undefined = undefined;
  literal = false;
  /** Whether an unknown pointer may point to it. */
  escaped = false;
  /** Gives a static struct its first value. Tests point to colour tables far larger than all else that they list. */
  deferred: (() => void) | undefined = undefined;

  constructor(
    public type: Type,
    /** For an array or struct, what the children that do not exist yet hold: zero, unknown or a string. */
    public value: Value,
    readonly constant: boolean,
    /** When it was made, on the memory's clock. */
    readonly birth: number,
    readonly parent?: Cell,
    readonly index?: number,
  ) {}

  settle(): void {
    const { deferred } = this;
    if (!deferred) return;
    this.deferred = undefined;
    try {
      deferred();
    } catch (error) {
      this.value = this.children = undefined;
      throw error;
    }
  }

  get root(): Cell {
    return this.parent?.root ?? this;
  }

  mayOverlap(other: Cell): boolean {
    if (!this.literal || !other.literal) return this.root === other.root;
    const [a, b] = [(this.value as Text).known, (other.value as Text).known];
    return a.endsWith(b) || b.endsWith(a);
  }
}

export function literalCell(text: Text): Cell {
  const cell = new Cell(arrayOf(CHAR, text.exact ? text.known.length + 1 : undefined), text, true, 0);
  cell.literal = true;
  return cell;
}

export function addressOf(cell: Cell): Pointer {
  return cell.parent && cell.index !== undefined ? new Pointer(cell.parent, cell.index) : new Pointer(cell, undefined);
}

function initial(type: Type, fill: Value): Value {
  return convertNumber(fill, type) ?? fill;
}

/**
 * The program's objects. While the path through the code is in doubt, writes go into a journal, so that they can be
 * taken back for the other arm of a branch, and made unknown where the paths meet again.
 */
export class Memory {
  clock = 1;
  /** The journal is kept while this is above zero. */
  recorders = 0;
  private journal: { cell: Cell; old: Value }[] = [];
  /** The escaped objects of which something is still known. */
  private readonly exposed = new Set<Cell>();

  constructor(private readonly meter: Meter) {}

  allocate(type: Type, fill: 0 | undefined, constant = false, birth = this.clock++): Cell {
    return new Cell(type, initial(type, fill), constant, birth);
  }

  element(array: Cell, index: number): Cell | undefined {
    const known = array.children?.get(index);
    if (known) return known;
    const { type } = array;
    if (type.kind !== 'array' || index < 0 || index >= (type.length ?? Infinity)) return undefined;
    let fill = array.value;
    if (fill instanceof Text) {
      const { known, exact, padded } = fill;
      fill =
        index < known.length ? known.charCodeAt(index) : exact && (padded || index === known.length) ? 0 : undefined;
    }
    return this.adopt(array, index, type.of, fill);
  }

  member(record: Cell, name: string): Cell {
    record.settle();
    const { type } = record;
    const known = record.children?.get(name);
    if (known && (record.active === undefined || record.active.name === name)) return known;
    // A struct from a system header has whatever members are asked for.
    if (type.kind === 'opaque') return this.adopt(record, name, OPAQUE, record.value === 0 ? 0 : undefined);
    const path = type.kind === 'record' ? memberPath(type, name) : undefined;
    return path ? path.reduce((cell, member) => this.field(cell, member), record) : this.allocate(OPAQUE, undefined);
  }

  field(record: Cell, member: StructMember): Cell {
    if (record.type.kind === 'record' && record.type.union) {
      if (record.active && record.active.name !== member.name) this.forget(record, true);
      record.active = member;
    }
    return record.children?.get(member.name) ?? this.adopt(record, member.name, member.type, record.value);
  }

  private adopt(parent: Cell, key: number | string, type: Type, fill: Value): Cell {
    this.meter.cell();
    const index = typeof key === 'number' ? key : undefined;
    const cell = new Cell(type, initial(type, fill), parent.constant, parent.birth, parent, index);
    (parent.children ??= new Map()).set(key, cell);
    return cell;
  }

  target(pointer: Value): Cell | undefined {
    if (!(pointer instanceof Pointer)) return undefined;
    return pointer.index === undefined ? pointer.cell : this.element(pointer.cell, pointer.index);
  }

  set(cell: Cell, value: Value): void {
    if (this.recorders > 0 && !same(cell.value, value)) this.journal.push({ cell, old: cell.value });
    cell.value = value;
    if (value === undefined) return;
    for (let whole: Cell | undefined = cell; whole; whole = whole.parent) if (whole.escaped) this.exposed.add(whole);
  }

  /** Makes a whole object zero or unknown. */
  fill(cell: Cell, fill: 0 | undefined): void {
    cell.settle();
    if (fill === undefined) this.escape(cell.value);
    this.set(cell, initial(cell.type, fill));
    if (!cell.children) return;
    this.meter.step(cell.children.size);
    for (const child of cell.children.values()) this.fill(child, fill);
  }

  copy(to: Cell, from: Cell): void {
    if (to === from) return;
    to.settle();
    from.settle();
    this.meter.step();
    if (to.children) this.fill(to, from.value === 0 ? 0 : undefined);
    this.set(to, from.value);
    to.active = from.active;
    for (const [key, child] of from.children ?? []) {
      this.copy(to.children?.get(key) ?? this.adopt(to, key, child.type, undefined), child);
    }
  }

  forget(cell: Cell, evenIfConstant = false): void {
    if (!cell.constant || evenIfConstant) this.fill(cell, undefined);
  }

  /** Notes that the evaluator is losing track of a pointer. */
  escape(value: Value): void {
    if (value instanceof Pointer) {
      if (!value.cell.constant && !value.cell.escaped) this.exposed.add(value.cell);
      value.cell.escaped = true;
    } else if (value instanceof Cell) {
      value.settle();
      this.escape(value.value);
      for (const child of value.children?.values() ?? []) this.escape(child);
    }
  }

  /** A write through an unknown pointer. */
  forgetEscaped(): void {
    for (const cell of this.exposed) this.forget(cell);
    this.exposed.clear();
  }

  /** A place in the journal. */
  mark(): number {
    if (this.recorders === 0 && this.journal.length > 0) this.journal = [];
    return this.journal.length;
  }

  /** Keeps writes out of the journal until the function that it gives is called. */
  suspendJournal(): () => void {
    const { journal, recorders } = this;
    this.journal = [];
    this.recorders = 0;
    return () => Object.assign(this, { journal, recorders });
  }

  /** The cells written since a mark, with what they held then. */
  private writtenSince(mark: number): Map<Cell, Value> {
    this.meter.step((this.journal.length - mark) >> 2);
    const written = new Map<Cell, Value>();
    for (let index = this.journal.length - 1; index >= mark; index--) {
      written.set(this.journal[index].cell, this.journal[index].old);
    }
    return written;
  }

  rollBack(mark: number): void {
    const written = this.writtenSince(mark);
    for (const [cell, old] of written) {
      this.escape(cell.value);
      this.set(cell, old);
    }
    // Children made since then took their value from the content that is now gone.
    for (const cell of written.keys()) if (isAggregate(cell.type) && cell.children) this.forget(cell);
  }

  /** Makes unknown what was written since a mark to objects older than `clock`. Says whether any was known before. */
  forgetSince(mark: number, clock = Infinity): boolean {
    let lost = false;
    for (const [cell, old] of this.writtenSince(mark)) {
      if (cell.birth >= clock) continue;
      lost ||= old !== undefined;
      this.escape(old);
      this.forget(cell);
    }
    return lost;
  }
}
