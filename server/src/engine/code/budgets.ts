/** What one reading may use. Past any of these the reading ends, and is incomplete. */
export const BUDGETS = {
  /** Characters in one file. */
  fileSize: 8_000_000,
  /** Files that one source includes, directly or not. */
  includes: 2_000,
  /** Tokens that the source and its macros yield. */
  tokens: 1_000_000,
  /** Tokens in one expression or declaration, not counting what is in braces. */
  phraseTokens: 5_000,
  /** Levels of brackets, statements, macro arguments or calls. */
  depth: 200,
  /** Statements, loop rounds and bulk memory operations. */
  steps: 3_000_000,
  /** The share of `steps` for one call into the library. Past it, only that call's result is unknown. */
  librarySteps: 50_000,
  /** The same for `tokens`. */
  libraryTokens: 50_000,
  /** Array elements and struct members in use. */
  cells: 500_000,
  /** Characters in one string that the code builds. */
  stringLength: 65_536,
  /** Subtest names, certain or possible. */
  names: 20_000,
  /** Combinations of the `#if` conditions that only the build can decide. */
  configurations: 64,
} as const;

/** Ends an evaluation that cannot go on: broken code, an unsupported construct or a spent budget. */
export class Stuck {
  constructor(readonly reason: string) {}
}

/** Not even a call into the library may recover from this one. */
export class OverBudget extends Stuck {}

/** The caller has newer work. */
export class Cancelled {}

const WORK_BETWEEN_POLLS = 2_000;

/** Counts the work of one reading, over all its configurations. */
export class Meter {
  steps = 0;
  /** Lowered during a call into the library. */
  stepLimit: number = BUDGETS.steps;
  tokens = 0;
  tokenLimit: number = BUDGETS.tokens;
  private cells = 0;
  private untilPoll = WORK_BETWEEN_POLLS;

  constructor(private readonly shouldStop?: () => boolean) {}

  step(count = 1): void {
    if ((this.steps += count) > this.stepLimit) {
      throw this.steps > BUDGETS.steps ? new OverBudget('too many steps') : new Stuck('a long library call');
    }
    if ((this.untilPoll -= count) < 0) this.poll();
  }

  token(count = 1): void {
    if ((this.tokens += count) > this.tokenLimit) {
      throw this.tokens > BUDGETS.tokens ? new OverBudget('too many tokens') : new Stuck('a long library call');
    }
    if ((this.untilPoll -= count) < 0) this.poll();
  }

  /** Gives a call into the library its share of what is left, or lifts that limit. */
  limitLibraryCall(limited: boolean): void {
    this.stepLimit = Math.min(BUDGETS.steps, limited ? this.steps + BUDGETS.librarySteps : Infinity);
    this.tokenLimit = Math.min(BUDGETS.tokens, limited ? this.tokens + BUDGETS.libraryTokens : Infinity);
  }

  get isOverLibraryLimit(): boolean {
    return this.steps > this.stepLimit || this.tokens > this.tokenLimit;
  }

  cell(): void {
    if (++this.cells > BUDGETS.cells) throw new OverBudget('too much memory');
  }

  poll(): void {
    this.untilPoll = WORK_BETWEEN_POLLS;
    if (this.shouldStop?.()) throw new Cancelled();
  }
}
