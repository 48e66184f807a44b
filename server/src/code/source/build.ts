import { Meter } from '../budgets';
import type { CParser } from '../parser';
import type { Sources } from './sources';

/** One guess at how the build sets the macros that the tree leaves open. */
export class Build {
  /** The conditions that were asked, in order, with the answers given. */
  readonly answers = new Map<string, boolean>();

  constructor(
    readonly sources: Sources,
    readonly parser: CParser,
    readonly meter: Meter,
    /** Collects the files that were looked at. */
    readonly dependencies: Set<string>,
    private readonly script: readonly boolean[] = [],
  ) {}

  decide(condition: string): boolean {
    if (!this.answers.has(condition)) this.answers.set(condition, this.script[this.answers.size] ?? false);
    return this.answers.get(condition)!;
  }

  /** A build whose guesses are not followed up. */
  aside(): Build {
    return new Build(this.sources, this.parser, new Meter(), this.dependencies);
  }

  /** The next guess in a walk over all combinations of the conditions that matter, or undefined after the last. */
  next(): Build | undefined {
    const given = [...this.answers.values()];
    const last = given.lastIndexOf(false);
    if (last < 0) return undefined;
    return new Build(this.sources, this.parser, this.meter, this.dependencies, [...given.slice(0, last), true]);
  }
}
