// Rules out what stands behind `if (flags & FLAG)` for the subtests that cannot have that flag. The interpreter loses
// a set of flags as soon as any one of its bits is in doubt, as most large tests make one.
import { getOrSet } from '../../text/collections';
import { Stuck } from '../budgets';
import type { Disruption } from '../model';
import { findMain, type Main, runMain, stuckOrRethrow } from '../interpreter/program';
import { evaluate } from '../interpreter/expressions';
import { Machine, type Observer } from '../interpreter/machine';
import { Cell } from '../interpreter/memory';
import { Constant, type Scope } from '../interpreter/scope';
import { Pointer, toBigInt, type Value } from '../interpreter/values';
import type { BuildGuess } from '../source/build';
import type { FileIndex } from '../source/fileIndex';
import { Kind } from '../source/scanner';
import type { Text } from '../source/text';
import type { IgtBlock } from '../syntax/ast';
import { isAssigned } from '../view/access';
import { unwrapped, variableAt } from '../view/variables';
import { FlagSources, keyAt } from './flagSources';
import type { Reach } from './reach';
import { type BodyRange, SubtestCode } from './subtestCode';

/** For each subtest by name, the most that it and the fixtures can do. A subtest that is missing may do anything. */
export function boundsByFlags(file: FileIndex, build: BuildGuess, reach: Reach): Map<string, Set<Disruption>> {
  try {
    const observer = new FlagObserver(reach);
    const machine = new Machine(file, build, observer);
    const main = (observer.main = findMain(machine.root.unit));
    const followed = main && !main.simple && !runMain(machine, main) && !machine.ranDamaged && !machine.listing.anyName;
    if (followed) return observer.bounds;
  } catch (error) {
    stuckOrRethrow(error);
  }
  return new Map();
}

/** Lists the subtests without running any fixture, so that every table is as it is written. */
class FlagObserver implements Observer {
  readonly inBody = false;
  readonly bounds = new Map<string, Set<Disruption>>();
  main?: Main;
  private readonly sites = new Map<IgtBlock, { code: SubtestCode; sources: FlagSources }>();

  constructor(private readonly reach: Reach) {}

  skipsCall(): boolean {
    return false;
  }

  block(block: IgtBlock, name: Text | undefined, scope: Scope): boolean {
    if (!name) return block.block !== 'group';
    const { code, sources } = getOrSet(this.sites, block, () => {
      const code = new SubtestCode(block, this.main!, scope.machine.root.unit, this.reach);
      const listing = new Set([this.main!.name, ...scope.machine.frames.map((frame) => frame.name)]);
      return { code, sources: new FlagSources(code, listing) };
    });
    if (!name.exact || !code.own) throw new Stuck('a subtest whose name or code is not known');
    const bits = new PossibleBits(code, sources, scope);
    const skipped = [...(code.effects.size ? code.guards : [])].filter(([, guards]) =>
      guards.some(({ variable, mask }) => !bits.mayShare(variable, mask)),
    );
    const bound = getOrSet(this.bounds, name.known, () => new Set());
    for (const effect of code.effectsWithout(new Set(skipped.map(([call]) => call)))) bound.add(effect);
    return true;
  }
}

const ALL_BITS = -1n;

/** The bits that variables can have while one subtest runs. `scope` is that of the listing, at that subtest. */
class PossibleBits {
  private readonly byVariable = new Map<string, bigint>();
  private handedOn?: Value[];

  constructor(
    private readonly code: SubtestCode,
    private readonly sources: FlagSources,
    private readonly scope: Scope,
  ) {}

  mayShare(variable: BodyRange, mask: BodyRange): boolean {
    const wanted = this.constant(mask);
    if (wanted === undefined) return true;
    const key = [
      ...variableAt(variable.body, variable)!,
      this.isInSubtest(variable),
      this.code.isShared(variable),
    ].join(' ');
    return (getOrSet(this.byVariable, key, () => this.of(variable, new Set())) & wanted) !== 0n;
  }

  /** `seen` are the names whose assignments are counted already. */
  private of(expression: BodyRange, seen: Set<string>): bigint {
    const { body } = expression;
    const range = { ...unwrapped(body, expression), body };
    this.scope.machine.meter.step();
    const constant = this.constant(range);
    if (constant !== undefined) return constant;
    if (variableAt(body, range)) return this.ofVariable(range, seen);
    if (['?', '||', '&&', '^', '='].some((operator) => body.split(range, operator).length > 1)) return ALL_BITS;
    const either = body.split(range, '|');
    if (either.length > 1) return either.reduce((bits, part) => bits | this.of({ ...part, body }, seen), 0n);
    const [first, second] = body.split(range, '&');
    return second && variableAt(body, first) ? this.ofVariable({ ...first, body }, seen) : ALL_BITS;
  }

  private ofVariable(variable: BodyRange, seen: Set<string>): bigint {
    const { body, from, to } = variable;
    const name = body.text(to - 1);
    const key = keyAt(body, to - 1);
    const { values, unknown } = this.sources;
    if (name === ']' || unknown.has(key) || body.unit.definitionsOf(name).length) return ALL_BITS;
    const root = this.scope.find(body.text(from));
    const isMember = to > from + 1;
    let bits = 0n;
    if (root instanceof Cell) {
      const exact = toBigInt(this.valueInListing(variable));
      // The library's variables, and ours of unknown value, can hold anything unless our code is what sets them.
      const unset = values.has(key) ? 0n : ALL_BITS;
      bits = exact ?? (isMember ? bitsOfMembers([root], name) : (toBigInt(root.value) ?? 0n)) | unset;
    } else if (!values.has(key) && !isMember) return ALL_BITS;
    if (isMember) {
      const handed = bitsOfMembers(this.valuesHandedOn(), name);
      // A member that nothing of ours sets is the library's or the kernel's.
      if (!(root instanceof Cell) && !handed && !values.has(key)) return ALL_BITS;
      bits |= handed;
    }
    // Code that only the subtest runs sees what the listing assigned last, and not each value that it ever assigns.
    const seesLast = isMember && !this.code.isShared(variable);
    if (seen.has(`${key} ${seesLast}`)) return bits;
    seen.add(`${key} ${seesLast}`);
    for (const value of values.get(key) ?? []) {
      const last = seesLast && value.listedTarget ? this.lastListed(value.listedTarget) : undefined;
      bits |= last ?? this.of(value, seen);
    }
    for (const item of isMember ? this.sources.itemsFor(name) : []) bits |= this.of(item, seen);
    return bits;
  }

  /** The value that a variable of the subtest's own function has where the subtest starts. */
  private lastListed(target: BodyRange): bigint | undefined {
    const { body, from } = target;
    const own = this.code.own!;
    if (body !== own.body || from > own.at || !(this.scope.find(body.text(from)) instanceof Cell)) return undefined;
    return toBigInt(evaluate(this.scope.globals.phrases.expression(body.expanded(target)), this.scope));
  }

  /** The listing's tables and structs that code uses whole, so that a pointer may lead into them. */
  private valuesHandedOn(): Value[] {
    return (this.handedOn ??= this.sources.uses.flatMap((use) => {
      const name = use.body.text(use.from);
      const root = this.scope.local(name) ?? this.scope.machine.root.variable(name);
      if (!(root instanceof Cell) || /^[&|]?=$/.test(use.body.text(use.to))) return [];
      const value = this.valueInListing(use);
      return [value === undefined || use.body.is(use.from - 1, '&') ? root : value];
    }));
  }

  private isInSubtest({ body, from }: BodyRange): boolean {
    const own = this.code.own!;
    return body === own.body && own.end < from && from <= own.block!.last;
  }

  /** Of a variable such as `tests[i].flags`, if it stands in the subtest and that leaves `i` alone. */
  private valueInListing(variable: BodyRange): Value {
    if (!this.isInSubtest(variable)) return undefined;
    const { body, from, to } = variable;
    const own = this.code.own!;
    const names = new Set<string>();
    for (let at = from; at < to; at++) {
      if (body.kinds[at] === Kind.word && !body.isMember(at)) names.add(body.text(at));
      else if (!/^(?:\w+|\.|->|\[|\])$/.test(body.text(at))) return undefined;
    }
    for (let at = own.end; at < own.block!.last; at++)
      if (names.has(body.text(at)) && isAssigned(body, at)) return undefined;
    return evaluate(this.scope.globals.phrases.expression(body.expanded(variable)), this.scope);
  }

  private constant(expression: BodyRange): bigint | undefined {
    const { root } = this.scope.machine;
    const tokens = expression.body.expanded(expression);
    const isConstant = ({ kind, text }: (typeof tokens)[number]): boolean =>
      kind === Kind.word ? root.find(text) instanceof Constant : kind === Kind.number || /^[()|&~<>+*-]+$/.test(text);
    if (!tokens.length || !tokens.every(isConstant)) return undefined;
    return toBigInt(evaluate(root.phrases.expression(tokens), root.scope));
  }
}

/** The bits of every member of that name that can be reached from some values. */
function bitsOfMembers(values: Value[], name: string): bigint {
  let bits = 0n;
  const seen = new Set(values);
  for (const value of seen) {
    if (value instanceof Pointer) seen.add(value.cell);
    if (!(value instanceof Cell)) continue;
    value.settle();
    seen.add(value.value);
    for (const [key, child] of value.children ?? []) {
      if (key === name) bits |= toBigInt(child.value) ?? ALL_BITS;
      seen.add(child);
    }
  }
  return bits;
}
