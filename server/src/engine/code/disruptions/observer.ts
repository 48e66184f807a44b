import { BUDGETS } from '../budgets';
import type { Disruption } from '../model';
import { NameSet } from '../interpreter/patterns';
import { stuckOrRethrow } from '../interpreter/program';
import { definitionOf } from '../interpreter/calls';
import { runBody } from '../interpreter/control';
import type { Globals } from '../interpreter/globals';
import type { Observer } from '../interpreter/machine';
import { Cell, type Memory } from '../interpreter/memory';
import type { Scope } from '../interpreter/scope';
import { stringAtPointer } from '../interpreter/strings';
import { isAggregate } from '../interpreter/types';
import { FunctionValue, Pointer, type Value } from '../interpreter/values';
import { Kind } from '../source/scanner';
import type { Text } from '../source/text';
import type { Token } from '../source/tokens';
import type { IgtBlock } from '../syntax/ast';
import { effectsOfString, type Reach, type Reached } from './reach';

type Effects = Set<Disruption>;

/** Subtests share their helpers, so after this many that cannot be followed the rest are not tried. */
const MAX_LOSSES = 8;

interface Run {
  effects: Effects;
  lost: boolean;
}

/**
 * Runs fixtures and subtests with the arguments that they really get, so that `run(IDLE)` is told from `run(SUSPEND)`.
 * It enters only the test's functions that can reach a disruption. Where it fails, all that a body can reach counts.
 */
export class DisruptionObserver implements Observer {
  /** Every fixture runs, whichever subtest is asked for. */
  readonly shared: Effects = new Set();
  readonly subtests = new Map<Disruption, NameSet>();
  private readonly variables = new Map<Reached, [string, Cell][]>();
  private losses = 0;
  private current: Run | undefined;

  constructor(private readonly reach: Reach) {}

  get inBody(): boolean {
    return this.current !== undefined;
  }

  block(block: IgtBlock, name: Text | undefined, scope: Scope): boolean {
    if (block.block === 'group') return false;
    if (this.current) {
      scope.machine.paths.either(() => runBody(block, scope));
      return true;
    }
    const reachable = this.reachable(block.bodyTokens, scope);
    if (name && reachable.size === 0) return true;
    // Half of the steps are kept for listing the rest.
    const spent = name !== undefined && (this.losses >= MAX_LOSSES || scope.machine.meter.steps > BUDGETS.steps / 2);
    const effects = (spent ? undefined : this.run(block, scope, name !== undefined)) ?? reachable;
    for (const effect of effects) {
      if (!name) this.shared.add(effect);
      else
        this.subtests
          .set(effect, this.subtests.get(effect) ?? new NameSet())
          .get(effect)!
          .add(name.pieces);
    }
    return true;
  }

  /** Undefined if the body could not be followed. */
  private run(block: IgtBlock, scope: Scope, undo: boolean): Effects | undefined {
    const { memory, paths, frames, meter } = scope.machine;
    const current: Run = (this.current = { effects: new Set(), lost: false });
    const [restore, mark, depth, steps] = [paths.checkpoint(), memory.mark(), frames.length, meter.steps];
    memory.recorders++;
    meter.stepLimit = Math.min(BUDGETS.steps, steps + BUDGETS.librarySteps);
    try {
      runBody(block, scope);
    } catch (error) {
      stuckOrRethrow(error);
      current.lost = true;
      this.losses++;
    }
    meter.stepLimit = BUDGETS.steps;
    frames.length = depth;
    this.current = undefined;
    if (undo) memory.rollBack(mark);
    else if (current.lost) {
      for (const token of flatten(block.bodyTokens)) {
        const variable = token.kind === Kind.word ? scope.find(token.text) : undefined;
        if (variable instanceof Cell) memory.forget(variable);
      }
    }
    restore();
    return current.lost ? undefined : current.effects;
  }

  skipsCall(name: string | undefined, callee: FunctionValue | undefined, args: Value[], scope: Scope): boolean {
    const { machine } = scope;
    const { current } = this;
    const definition = callee && definitionOf(callee);
    const inTest = definition !== undefined && !machine.inLibrary(definition.item);
    if (!current) {
      // Outside all blocks, a library call runs for every subtest. Module tests do their work in their own.
      if (
        name &&
        !inTest &&
        !machine.inLibraryCall &&
        !machine.listing.isTrusting &&
        !/^igt_k(?:unit|selftests)$/.test(name)
      ) {
        for (const effect of this.reach.from(name, scope.globals.unit).effects) this.shared.add(effect);
      }
      return false;
    }
    if (name === undefined || (!callee && scope.find(name))) {
      // The library's own function pointers, such as igt_ioctl, are not the test's to aim.
      current.lost ||=
        name === undefined || scope.local(name) !== undefined || scope.globals.variable(name) !== undefined;
      machine.clobber(args);
      return true;
    }
    if (/^str|printf$/.test(name) && !definition) {
      if (name.endsWith('printf')) for (const argument of args) this.addValue(current.effects, argument, scope);
      return false;
    }

    const reached = this.reach.from(name, callee?.globals.unit ?? scope.globals.unit);
    const found = new Set(reached.effects);
    for (const argument of args) this.addValue(found, argument, scope);
    const variables = inTest ? this.variablesOf(reached, callee!.globals) : [];
    for (const [, variable] of variables) this.addValue(found, variable, scope);
    if (inTest && found.size > 0) return false;
    for (const effect of found) current.effects.add(effect);
    if (!inTest) machine.clobber(args);
    else {
      for (const [key, variable] of variables) forgetAssigned(machine.memory, variable, key, reached.assigned);
      for (const argument of args) {
        if (!(argument instanceof Pointer)) continue;
        forgetAssigned(machine.memory, argument.cell, undefined, reached.assigned);
      }
    }
    return true;
  }

  /** The test's own variables among the names that some code reaches. */
  private variablesOf(reached: Reached, globals: Globals): [string, Cell][] {
    let variables = this.variables.get(reached);
    if (!variables) {
      variables = [...reached.names].flatMap((name): [string, Cell][] => {
        const cell = globals.variable(name);
        return cell && !cell.constant ? [[name, cell]] : [];
      });
      this.variables.set(reached, variables);
    }
    return variables;
  }

  private reachable(body: readonly Token[], scope: Scope): Effects {
    const effects: Effects = new Set();
    const words = new Set<string>();
    for (const token of flatten(body)) {
      if (token.kind === Kind.word) words.add(token.text);
      for (const effect of effectsOfString(token.pieces?.map(({ text }) => text).join('') ?? '')) effects.add(effect);
    }
    for (const word of words) {
      const local = scope.local(word);
      if (local instanceof Cell) this.addValue(effects, local, scope);
      if (local) continue;
      const reached = this.reach.from(word, scope.globals.unit);
      for (const effect of reached.effects) effects.add(effect);
      for (const [, variable] of this.variablesOf(reached, scope.globals)) this.addValue(effects, variable, scope);
    }
    return effects;
  }

  /** A value can carry a function to call, or the name of an attribute to write. */
  private addValue(effects: Effects, value: Value, scope: Scope, seen = new Set<Cell>()): void {
    if (value instanceof FunctionValue) {
      for (const effect of this.reach.from(value.name, value.globals.unit).effects) effects.add(effect);
    } else if (value instanceof Pointer) {
      // A string inside a struct is more likely the subtest's own name.
      const pieces = seen.size < 2 ? stringAtPointer(scope.machine, value).pieces : [];
      for (const effect of effectsOfString(pieces.map(({ text, gap }) => (gap ? '?' : text)).join('')))
        effects.add(effect);
      if (!value.cell.literal) this.addValue(effects, scope.machine.memory.target(value), scope, seen);
    } else if (value instanceof Cell && !seen.has(value)) {
      value.settle();
      this.addValue(effects, value.value, scope, seen.add(value));
      for (const child of value.children?.values() ?? []) this.addValue(effects, child, scope, seen);
    }
  }
}

/** What a function that is not entered does to an object: the flags that it only reads stay known. */
function forgetAssigned(memory: Memory, cell: Cell, name: string | undefined, assigned: ReadonlySet<string>): void {
  if (cell.constant) return;
  cell.settle();
  const { type } = cell;
  if (type.kind === 'record' && !type.union) {
    for (const member of type.members()) forgetAssigned(memory, memory.field(cell, member), member.name, assigned);
  } else if (
    type.kind === 'array' &&
    type.of.kind === 'record' &&
    cell.children &&
    cell.children.size === type.length
  ) {
    for (const element of cell.children.values()) forgetAssigned(memory, element, undefined, assigned);
  } else if (name === undefined || isAggregate(type) || type.kind === 'opaque' || assigned.has(name))
    memory.forget(cell);
}

function flatten(tokens: readonly Token[]): Token[] {
  return tokens.flatMap((token) => (token.inner ? flatten(token.inner) : token));
}
