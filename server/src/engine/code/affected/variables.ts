// What each variable holds while a test lists its subtests: not as a number, but as the code that it came from.
import type { Cell } from '../interpreter/memory';
import { better, type Cause } from './spread';

export interface Value {
  /** Equal in two versions of a test if equal code made it from equal values. */
  id: number;
  /** Set if it was made with a changed function, type or table. */
  cause?: Cause;
  /** A real run may hold another value than the listing, which skips all fixtures and subtests. */
  isUnsure: boolean;
  /** What code can read or write once it has this value. */
  leadsTo: readonly Place[];
  /** The variable whose address it is. */
  pointsAt?: Variable;
}

export function madeFrom(id: number, values: readonly Value[], cause?: Cause): Value {
  return {
    id,
    cause: values.reduce((best, each) => better(best, each.cause), cause),
    isUnsure: values.some(({ isUnsure }) => isUnsure),
    leadsTo: [...new Set(values.flatMap(({ leadsTo }) => leadsTo))],
  };
}

/** A variable, or with a `member` that member of it. */
export class Place {
  constructor(
    readonly variable: Variable,
    readonly member: string,
  ) {}

  /** What has been put there since its declaration. */
  get stored(): Value[] {
    const { stores } = this.variable;
    if (!this.member) return [...stores].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, value]) => value);
    const own = stores.get(this.member) ?? stores.get('');
    return own ? [own] : [];
  }

  /** Whether the value of its declaration may still be there. */
  get isInitial(): boolean {
    return !this.variable.stores.has('') && !this.variable.stores.has(this.member);
  }

  get isDoubted(): boolean {
    const { doubted } = this.variable;
    return this.member ? doubted.has(this.member) || doubted.has('') : doubted.size > 0;
  }

  store(value: Value): void {
    const { stores, doubted, cell } = this.variable;
    if (cell?.constant) return;
    for (const each of [stores, doubted]) {
      if (this.member) each.delete(this.member);
      else each.clear();
    }
    stores.set(this.member, value);
  }
}

/** A local type or enumerator is one too, and has only a declaration. */
export class Variable {
  /** By member, with `''` for the whole. */
  readonly stores = new Map<string, Value>();
  /** The members that a subtest assigns to. */
  readonly doubted = new Set<string>();
  /** The words of its type. */
  typeWords: ReadonlySet<string> = new Set();
  private readonly places = new Map<string, Place>();

  constructor(
    readonly name: string,
    readonly cell: Cell | undefined,
    readonly declared: Value,
    readonly initial: Value,
  ) {}

  /** Members that may overlap count as the whole. */
  place(wanted = ''): Place {
    let place = this.places.get(wanted);
    if (!place) {
      const type = this.cell?.type;
      const members = wanted && type?.kind === 'record' && !type.union ? type.members() : [];
      place = !wanted || members.some(({ name }) => name === wanted) ? new Place(this, wanted) : this.place();
      this.places.set(wanted, place);
    }
    return place;
  }
}
