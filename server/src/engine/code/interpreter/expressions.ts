import { plainText, Text } from '../source/text';
import type { Expression, MemberAccess } from '../syntax/ast';
import { advance, binary, convertNumber, fromTruth, narrow, unary } from './arithmetic';
import { call } from './calls';
import { runStatementExpression } from './control';
import { compoundLiteral } from './declarations';
import type { Machine } from './machine';
import { addressOf, Cell, literalCell } from './memory';
import { Constant, type Scope } from './scope';
import { stringAtPointer } from './strings';
import { arrayOf, compatible, layoutOf, type Type } from './types';
import { resolveType, sizeOf, typeOf } from './typing';
import { FunctionValue, Pointer, same, toNumber, truth, type Value } from './values';

export function evaluate(node: Expression, scope: Scope): Value {
  switch (node.kind) {
    case 'name': {
      const binding = scope.resolve(node);
      if (binding instanceof Constant) return binding.value;
      if (binding instanceof Cell) return load(binding);
      if (binding instanceof FunctionValue) return binding;
      return node.name === '__func__' && scope.frame ? load(literalCell(plainText(scope.frame.name))) : undefined;
    }
    case 'member':
      return load(member(node, scope));
    case 'binary':
      return operate(scope.machine, node.operator, evaluate(node.left, scope), evaluate(node.right, scope));
    case 'logical':
      return logical(node, scope);
    case 'constant':
      return node.value;
    case 'unary':
      return unary(node.operator, evaluate(node.operand, scope));
    case 'index':
    case 'string':
    case 'compound':
      return load(locate(node, scope));
    case 'update': {
      const cell = locate(node.operand, scope);
      const old = load(cell);
      const updated = store(scope.machine, cell, operate(scope.machine, node.operator, old, 1));
      return node.prefix ? updated : old;
    }
    case 'assign': {
      const cell = locate(node.left, scope);
      const right = evaluate(node.right, scope);
      return store(
        scope.machine,
        cell,
        node.operator ? operate(scope.machine, node.operator, load(cell), right) : right,
      );
    }
    case 'call':
      return call(node, scope, true);
    case 'dereference': {
      const pointer = evaluate(node.operand, scope);
      return pointer instanceof FunctionValue ? pointer : load(scope.machine.memory.target(pointer));
    }
    case 'address':
      return address(node.operand, scope);
    case 'comma':
      discard(node.left, scope);
      return evaluate(node.right, scope);
    case 'conditional':
      return conditional(node, scope);
    case 'cast': {
      const type = resolveType(node.type, scope);
      if (type.kind !== 'void') return convert(scope.machine, evaluate(node.operand, scope), type);
      discard(node.operand, scope);
      return undefined;
    }
    case 'sizeof':
      return sizeOf(resolveType(node.type, scope));
    case 'statements':
      return runStatementExpression(node.block, scope);
  }
}

/** Evaluates an expression whose value is not used. */
export function discard(node: Expression, scope: Scope): void {
  if (node.kind === 'call') call(node, scope, false);
  // A lone unknown word is a name half typed, or a macro that the tree lacks.
  else if (node.kind === 'name' && !scope.find(node.name)) scope.machine.lose();
  else evaluate(node, scope);
}

function load(cell: Cell | undefined): Value {
  if (!cell) return undefined;
  const { kind } = cell.type;
  if (kind === 'array') return new Pointer(cell, 0);
  return kind === 'record' || cell.children ? cell : cell.value;
}

/** The object that an expression names, if known. */
function locate(node: Expression, scope: Scope): Cell | undefined {
  const { memory } = scope.machine;
  switch (node.kind) {
    case 'name': {
      const binding = scope.resolve(node);
      return binding instanceof Cell ? binding : undefined;
    }
    case 'member':
      return member(node, scope);
    case 'dereference':
      return memory.target(evaluate(node.operand, scope));
    case 'index':
      return memory.target(elementAddress(node, scope));
    case 'string':
      return (node.cell ??= literalCell(node.text));
    case 'compound':
      return compoundLiteral(node.type, node.list, scope);
    default: {
      const value = evaluate(node, scope);
      return value instanceof Cell ? value : undefined;
    }
  }
}

function member(node: MemberAccess, scope: Scope): Cell | undefined {
  const record = locate(node.object, scope);
  if (!record) return undefined;
  // Loops ask for the same member again and again. In a union, asking has an effect.
  if (node.cell?.parent === record && record.active === undefined && record.children) return node.cell;
  return (node.cell = scope.machine.memory.member(record, node.name));
}

function elementAddress(node: Expression & { kind: 'index' }, scope: Scope): Value {
  const array = evaluate(node.array, scope);
  const index = evaluate(node.index, scope);
  return (array instanceof Pointer && advance(array, toNumber(index))) || operate(scope.machine, '+', array, index);
}

function address(operand: Expression, scope: Scope): Value {
  if (operand.kind === 'index') return elementAddress(operand, scope);
  const binding = operand.kind === 'name' ? scope.find(operand.name) : undefined;
  if (binding instanceof FunctionValue) return binding;
  const cell = locate(operand, scope);
  return cell && addressOf(cell);
}

function operate(machine: Machine, operator: string, left: Value, right: Value): Value {
  if (typeof left === 'number' && typeof right === 'number') return narrow(operator, left, right, false);
  const result = binary(operator, left, right);
  if (result === undefined && (operator === '+' || operator === '-')) {
    machine.memory.escape(left);
    machine.memory.escape(right);
  }
  return result;
}

function logical({ and, left, right }: Expression & { kind: 'logical' }, scope: Scope): Value {
  const first = truth(evaluate(left, scope));
  if (first === undefined) return doubtfulLogical(and, right, scope);
  return first === and ? fromTruth(truth(evaluate(right, scope))) : first ? 1 : 0;
}

/** Apart from `logical`, so that its usual path allocates nothing for a closure. */
function doubtfulLogical(and: boolean, right: Expression, scope: Scope): Value {
  let second: boolean | undefined;
  scope.machine.paths.either(() => void (second = truth(evaluate(right, scope))));
  return second === !and ? Number(second) : undefined;
}

function conditional(node: Expression & { kind: 'conditional' }, scope: Scope): Value {
  const { machine } = scope;
  const tested = evaluate(node.test, scope);
  const then = (): Value => (node.then ? evaluate(node.then, scope) : tested);
  const holds = truth(tested);
  if (holds !== undefined) {
    const value = holds ? then() : evaluate(node.otherwise, scope);
    // Both arms decide the type of a number.
    const number = toNumber(value);
    if (number === undefined) return value;
    // The other arm may be unsigned, if its type is unknown.
    return convertNumber(value, (node.type ??= typeOf(node, scope))) ?? (number < 0 ? undefined : value);
  }
  const arms: Value[] = [];
  machine.paths.either(
    () => void arms.push(then()),
    () => void arms.push(evaluate(node.otherwise, scope)),
  );
  return merge(machine, arms);
}

/** A value that is one of several. Of constant strings, the choices are kept. */
export function merge(machine: Machine, values: readonly Value[]): Value {
  if (values.every((value) => same(value, values[0]))) return values[0];
  for (const value of values) machine.memory.escape(value);
  const choices: string[] = [];
  for (const value of values) {
    const text = value instanceof Pointer && value.cell.literal ? stringAtPointer(machine, value) : undefined;
    const gap = text?.pieces.length === 1 ? text.pieces[0].gap : undefined;
    if (!text?.exact && !Array.isArray(gap)) return undefined;
    choices.push(...(Array.isArray(gap) ? gap : [text!.known]));
  }
  return load(literalCell(new Text([{ text: '', gap: [...new Set(choices)] }])));
}

export function convert(machine: Machine, value: Value, type: Type): Value {
  if (value === undefined) return undefined;
  if (type.kind === 'pointer') {
    if (value instanceof Pointer) return convertPointer(machine, value, type.to());
    return value instanceof FunctionValue ? value : toNumber(value) === 0 ? 0 : undefined;
  }
  if (type.kind === 'record') return value instanceof Cell ? value : undefined;
  // A type from outside the tree may be narrower than the number, but holds a pointer whole.
  if (type.kind === 'opaque' && (value instanceof Pointer || value instanceof FunctionValue)) return value;
  const number = convertNumber(value, type);
  if (number === undefined) machine.memory.escape(value);
  return number;
}

function convertPointer(machine: Machine, pointer: Pointer, to: Type): Value {
  const { cell, index } = pointer;
  if (to.kind === 'void') return pointer.untyped ? pointer : new Pointer(cell, index, true);
  let from = index !== undefined && cell.type.kind === 'array' ? cell.type.of : cell.type;
  if (from.kind === 'void' && cell.type.kind === 'array') {
    // Fresh memory from malloc takes the type of the first pointer to it.
    const [bytes, size] = [cell.type.length, layoutOf(to)?.size];
    cell.type = arrayOf((from = to), bytes && size ? Math.floor(bytes / size) : undefined);
  }
  if (compatible(from, to)) return pointer.untyped ? new Pointer(cell, index) : pointer;
  machine.memory.escape(new Pointer(cell.root, undefined));
  return undefined;
}

/** Assigns to an object, or to an unknown one, and gives the value that it then holds. */
export function store(machine: Machine, cell: Cell | undefined, value: Value): Value {
  const { memory } = machine;
  if (!cell) {
    memory.escape(value);
    memory.forgetEscaped();
    return undefined;
  }
  if (cell.type.kind === 'record' || cell.type.kind === 'array' || cell.children) {
    if (value instanceof Cell) memory.copy(cell, value);
    else memory.forget(cell, true);
    return cell;
  }
  const converted = convert(machine, value, cell.type);
  memory.set(cell, converted);
  return converted;
}
