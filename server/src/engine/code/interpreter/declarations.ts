import { Stuck } from '../budgets';
import type { Declaration, Declarator, Designator, Initializer, InitializerList, TypeSyntax } from '../syntax/ast';
import { evaluate, store } from './expressions';
import { Cell } from './memory';
import { type Scope, TypeName } from './scope';
import { arrayOf, isAggregate, isCharacter, memberPath, type Type } from './types';
import { decayed, resolveType, typeOf } from './typing';
import { toNumber, type Value } from './values';

/** Runs a declaration in a function. A jump over it declares the names but skips the initializers. */
export function declare({ base, storage, declarators }: Declaration, scope: Scope, jumpedOver = false): void {
  if (base.kind === 'record' || base.kind === 'enum') resolveType(base, scope);
  for (const declarator of declarators) {
    if (storage === 'typedef') scope.define(declarator.name, new TypeName(resolveType(declarator.type, scope)));
    else if (storage === 'extern' || declarator.type.kind === 'function') continue;
    else if (storage !== 'static')
      declareVariable(jumpedOver ? { ...declarator, initializer: undefined } : declarator, scope, false);
    else if (declarator.cell) scope.define(declarator.name, declarator.cell);
    else declarator.cell = declareVariable(declarator, scope, true);
  }
}

export function declareVariable(
  { name, type: syntax, initializer }: Declarator,
  scope: Scope,
  isStatic: boolean,
): Cell {
  const { machine } = scope;
  const { memory } = machine;
  const inferred = syntax.kind === 'named' && syntax.name === '__auto_type' && initializer?.kind !== 'list';
  const type = inferred && initializer ? decayed(typeOf(initializer, scope)) : resolveType(syntax, scope);
  const zeroed = isStatic || (initializer !== undefined && isAggregate(type));
  const cell = memory.allocate(type, zeroed ? 0 : undefined, isConstant(syntax), isStatic ? 0 : undefined);
  scope.define(name, cell);
  if (!isStatic) initializeWhole(cell, syntax, initializer, scope);
  else {
    cell.deferred = () => machine.beforeMain(() => initializeWhole(cell, syntax, initializer, scope));
    if (type.kind !== 'record') cell.settle();
    machine.beforeMain(() => scope.globals.adopt(cell));
  }
  return cell;
}

export function compoundLiteral(syntax: TypeSyntax, list: InitializerList, scope: Scope): Cell {
  const cell = scope.machine.memory.allocate(resolveType(syntax, scope), 0, isConstant(syntax));
  initializeWhole(cell, syntax, list, scope);
  return cell;
}

function isConstant(syntax: TypeSyntax): boolean {
  return syntax.kind === 'array' ? isConstant(syntax.of) : syntax.kind === 'const';
}

/** An array declared with `[]` takes its length from its initializer. */
function initializeWhole(cell: Cell, syntax: TypeSyntax, initializer: Initializer | undefined, scope: Scope): void {
  if (!initializer) return;
  const length = initialize(cell, initializer, scope);
  if (cell.type.kind === 'array' && syntax.kind === 'array' && !syntax.length)
    cell.type = arrayOf(cell.type.of, length);
}

function holdsCharacters(type: Type): boolean {
  return type.kind === 'array' && isCharacter(type.of);
}

/** Gives the number of elements that were set, if that is known. */
function initialize(cell: Cell, initializer: Initializer, scope: Scope): number | undefined {
  const { machine } = scope;
  if (initializer.kind === 'string' && holdsCharacters(cell.type)) {
    machine.memory.set(cell, initializer.text);
    return initializer.text.exact ? initializer.text.known.length + 1 : undefined;
  }
  if (initializer.kind !== 'list') {
    store(machine, cell, evaluate(initializer, scope));
    return undefined;
  }
  const elements = initializer.elements();
  if (cell.type.kind === 'opaque') return void initializeOpaque(cell, elements, scope);
  const first = elements.at(0)?.value;
  if (!isAggregate(cell.type) || (first?.kind === 'string' && holdsCharacters(cell.type))) {
    return initialize(cell, first ?? { kind: 'constant', value: 0 }, scope);
  }
  if (cell.children) machine.memory.fill(cell, 0);
  const cursor = new Cursor(cell, scope);
  for (const { designators, value } of elements) {
    machine.meter.step();
    if (!cursor.put(designators, value)) {
      machine.memory.forget(cell, true);
      return undefined;
    }
  }
  return cursor.length;
}

/** Of a struct from a system header, only an all-zero value and the strings given to named members can be known. */
function initializeOpaque(cell: Cell, elements: ReturnType<InitializerList['elements']>, scope: Scope): void {
  const { machine } = scope;
  machine.memory.fill(
    cell,
    elements.every(({ value }) => value.kind === 'constant' && value.value === 0) ? 0 : undefined,
  );
  for (const { designators, value } of elements) {
    const given = value.kind === 'list' ? undefined : evaluate(value, scope);
    const [first] = designators;
    if (designators.length === 1 && 'member' in first) store(machine, machine.memory.member(cell, first.member), given);
    else machine.memory.escape(given);
  }
}

/** Walks an array or struct as an initializer list does, inner braces left out or not. */
class Cursor {
  length = 0;
  private levels: { cell: Cell; position: number }[];

  constructor(
    private readonly whole: Cell,
    private readonly scope: Scope,
  ) {
    this.levels = [{ cell: whole, position: 0 }];
  }

  /** False if it cannot be known where the value goes. */
  put(designators: readonly Designator[], value: Initializer): boolean {
    if (designators.length > 0) this.levels = [{ cell: this.whole, position: 0 }];
    return this.designate(designators, value);
  }

  private designate(designators: readonly Designator[], value: Initializer): boolean {
    if (designators.length === 0) return this.place(value);
    const [designator, ...rest] = designators;
    const next = (): boolean => (rest.length === 0 || this.descend()) && this.designate(rest, value);
    const level = this.levels[this.levels.length - 1];
    if ('member' in designator) {
      const path = level.cell.type.kind === 'record' ? memberPath(level.cell.type, designator.member) : undefined;
      if (!path) return false;
      path.forEach((member, depth) => {
        if (depth > 0) this.descend();
        const inner = this.levels[this.levels.length - 1];
        if (inner.cell.type.kind === 'record') inner.position = inner.cell.type.members().indexOf(member);
      });
      return next();
    }
    const from = toNumber(evaluate(designator.from, this.scope));
    const to = designator.to ? toNumber(evaluate(designator.to, this.scope)) : from;
    if (from === undefined || to === undefined) return false;
    const depth = this.levels.length;
    for (let position = from; position <= to; position++) {
      this.scope.machine.meter.step();
      this.levels.length = depth;
      level.position = position;
      if (!next()) return false;
    }
    return true;
  }

  private current(): Cell | undefined {
    const { memory } = this.scope.machine;
    const { cell, position } = this.levels[this.levels.length - 1];
    if (cell.type.kind !== 'record') return memory.element(cell, position);
    const member = cell.type.members().at(position);
    return member && memory.field(cell, member);
  }

  private descend(): boolean {
    const cell = this.current();
    if (cell) this.levels.push({ cell, position: 0 });
    return cell !== undefined;
  }

  private place(initializer: Initializer): boolean {
    let target = this.current();
    while (!target && this.levels.length > 1) {
      this.levels.pop();
      this.step();
      target = this.current();
    }
    if (!target) throw new Stuck('too many initializers');
    this.length = Math.max(this.length, this.levels[0].position + 1);

    const direct = initializer.kind === 'list' || initializer.kind === 'string';
    const value: Value = direct ? undefined : evaluate(initializer, this.scope);
    while (initializer.kind !== 'list' && isAggregate(target.type)) {
      if (
        initializer.kind === 'string'
          ? holdsCharacters(target.type)
          : value instanceof Cell && value.type === target.type
      )
        break;
      // An unknown value may be a whole struct or only its first member.
      if (!direct && value === undefined && target.type.kind === 'record') return false;
      if (target.type.kind === 'array' && target.type.length === undefined) return false;
      this.descend();
      if (!(target = this.current())) return false;
    }
    if (direct) initialize(target, initializer, this.scope);
    else store(this.scope.machine, target, value);
    this.step();
    return true;
  }

  private step(): void {
    const level = this.levels[this.levels.length - 1];
    level.position = level.cell.type.kind === 'record' && level.cell.type.union ? Infinity : level.position + 1;
  }
}
