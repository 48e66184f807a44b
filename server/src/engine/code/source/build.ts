import { Meter } from '../budgets';
import type { CParser } from '../parser';
import type { Branch, FileIndex } from './fileIndex';
import type { Sources } from './sources';
import type { Unit } from './unit';

/** What all readings of a tree share. */
export interface Tools {
  sources: Sources;
  parser: CParser;
  /** Whether the condition of an `#if` holds. It is passed in because that takes the parser and the interpreter. */
  holds(branch: Branch, file: FileIndex, unit: Unit): boolean;
  /** Takes the tree's own `igt_assert_eq` and its kin, which are otherwise replaced by simpler ones. */
  expandsChecks?: boolean;
}

/** Whether a condition asks for an optional library or header, which some builds have and others lack. */
export function isOptionalFeature(condition: string): boolean {
  return /^(?:#if )?HAVE_/.test(condition);
}

/** One guess at how the build sets the macros that the tree leaves open. */
export class BuildGuess {
  /** The conditions that were asked, in order, with the answers given. */
  readonly answers = new Map<string, boolean>();
  readonly sources: Sources;

  constructor(
    readonly tools: Tools,
    readonly meter: Meter,
    /** Collects the files that were looked at. */
    readonly dependencies: Set<string>,
    private readonly guess: (condition: string, asked: number) => boolean = () => false,
  ) {
    this.sources = tools.sources;
  }

  decide(condition: string): boolean {
    if (!this.answers.has(condition)) this.answers.set(condition, this.guess(condition, this.answers.size));
    return this.answers.get(condition)!;
  }

  /** A build whose guesses are not followed up. */
  aside(guess?: (condition: string) => boolean): BuildGuess {
    return new BuildGuess(this.tools, new Meter(), this.dependencies, guess);
  }

  /** The next guess in a walk over all combinations of the conditions that matter, or undefined after the last. */
  next(): BuildGuess | undefined {
    const given = [...this.answers.values()];
    const last = given.lastIndexOf(false);
    if (last < 0) return undefined;
    return new BuildGuess(
      this.tools,
      this.meter,
      this.dependencies,
      (_, asked) => asked === last || (asked < last && given[asked]),
    );
  }
}
