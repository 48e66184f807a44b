// Pieces of the code around the subtests, and the variables that they see.
import { mentionsIn } from './mentions';
import type { Spelling } from './spelling';

/** A statement, condition, argument or declaration. */
export interface Phrase {
  tokens: Spelling;
  mentions: ReadonlySet<string>;
  place: FunctionPoint;
}

export function phraseOf(tokens: Spelling, place: FunctionPoint): Phrase {
  return { tokens, mentions: mentionsIn(tokens), place };
}

/** A local type or enumerator is one too, and only has a declaration. */
export class Variable {
  /** What assigns to the whole of it, its initializer included. */
  readonly writers: Phrase[] = [];
  /** For a parameter, the argument of each call. */
  readonly passed: Phrase[] = [];
  /** The members that are assigned through it. */
  readonly members = new Set<string>();

  /** A global's declaration is a part of its module. */
  constructor(
    readonly name: string,
    readonly declaration?: Phrase,
    readonly isArray = declaration?.tokens.at(-1) === ']',
    readonly isConstant = false,
  ) {}

  get isGlobal(): boolean {
    return !this.declaration;
  }
}

/** A point in a function: the variables in scope there, and the conditions that lead to it. */
export class FunctionPoint {
  constructor(
    readonly find: (name: string) => Variable | undefined,
    readonly guards: readonly Phrase[] = [],
  ) {}

  with(variable: Variable): FunctionPoint {
    return new FunctionPoint((name) => (name === variable.name ? variable : this.find(name)), this.guards);
  }

  under(guard: Phrase): FunctionPoint {
    return new FunctionPoint(this.find, [...this.guards, guard]);
  }

  get unguarded(): FunctionPoint {
    return new FunctionPoint(this.find);
  }
}
