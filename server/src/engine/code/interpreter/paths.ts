import type { Label } from '../syntax/ast';
import type { Memory } from './memory';

/** Where control goes instead of the next statement: `break`, `continue`, `return`, `goto name`, or a case. */
export type Jump = string | Label;
export type Flow = Jump | undefined;

/**
 * Follows every path at once where a condition is unknown. One path is run; each jump that may have been taken
 * instead waits until its target is reached, and there all that was written in between becomes unknown.
 */
export class Paths {
  private readonly waiting: { to: Jump; mark: number }[] = [];
  private openBranches = 0;

  constructor(private readonly memory: Memory) {}

  /** Whether the code now being run might not run at all. */
  get inDoubt(): boolean {
    return this.openBranches > 0 || this.waiting.length > 0;
  }

  /** The jumps that wait from here on belong to the construct that starts here. */
  get level(): number {
    return this.waiting.length;
  }

  mayJump(to: Jump, mark = this.memory.mark()): void {
    this.waiting.push({ to, mark });
    this.memory.recorders++;
  }

  awaits(target: Jump, level: number): boolean {
    return this.waiting.some(({ to }, index) => index >= level && to === target);
  }

  /** Runs both arms of an unknown condition. */
  either(first: () => Flow, second?: () => Flow): Flow {
    const mark = this.memory.mark();
    this.memory.recorders++;
    this.openBranches++;
    const firstFlow = first();
    if (firstFlow) this.mayJump(firstFlow, mark);
    if (firstFlow || second) this.memory.rollBack(mark);
    let flow = second?.();
    if (!firstFlow) {
      this.memory.forgetSince(mark);
      if (flow) this.mayJump(flow, mark);
      flow = undefined;
    }
    this.openBranches--;
    this.memory.recorders--;
    return flow;
  }

  /** Reaches the target of a jump, and gives the flow from there on. */
  arrive(target: Jump, level: number, flow: Flow): Flow {
    const elsewhere = flow === target ? undefined : flow;
    return this.waiting.length === level ? elsewhere : this.join(target, level, elsewhere);
  }

  private join(target: Jump, level: number, elsewhere: Flow): Flow {
    const own = this.waiting.splice(level);
    const arrived = own.filter(({ to }) => to === target);
    for (const jump of own) if (jump.to !== target) this.waiting.push(jump);
    if (arrived.length === 0) return elsewhere;
    const mark = arrived.reduce((first, jump) => Math.min(first, jump.mark), Infinity);
    this.memory.forgetSince(mark);
    if (elsewhere) this.mayJump(elsewhere, mark);
    this.memory.recorders -= arrived.length;
    return undefined;
  }

  /** Gives a function that drops whatever an abandoned call leaves open. */
  checkpoint(): () => void {
    const { level, openBranches } = this;
    const { recorders } = this.memory;
    return () => {
      this.waiting.length = level;
      this.openBranches = openBranches;
      this.memory.recorders = recorders;
    };
  }
}
