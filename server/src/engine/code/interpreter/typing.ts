import { type Enumerator, type Expression, lazy, type TypeSyntax } from '../syntax/ast';
import { Long, Real, Unsigned } from '../syntax/numbers';
import { binary, convertNumber } from './arithmetic';
import { returnTypeOf } from './calls';
import { compoundLiteral } from './declarations';
import { evaluate } from './expressions';
import { Cell } from './memory';
import { Constant, type Scope, TypeName } from './scope';
import { arrayOf, BIT_FIELDS, CHAR, DOUBLE, FLOAT, INT, keywordType, layoutOf, LONG, memberPath } from './types';
import { type StructMember, OPAQUE, pointerTo, type Type, UINT, ULONG } from './types';
import { FunctionValue, Size, sizeValue, toBigInt, toNumber, type Value } from './values';

/** The type that some syntax names. Declares the tags and enumerators in it. */
export function resolveType(syntax: TypeSyntax, scope: Scope): Type {
  switch (syntax.kind) {
    case 'named':
      return (syntax.keyword ??= keywordType(syntax.name)) ?? namedType(syntax.name, scope);
    case 'typeof':
      return typeOf(syntax.operand, scope);
    case 'const':
      return resolveType(syntax.of, scope);
    case 'pointer':
      return { kind: 'pointer', to: lazy(() => resolveType(syntax.to, scope)) };
    case 'array':
      return arrayOf(resolveType(syntax.of, scope), syntax.length && toNumber(evaluate(syntax.length, scope)));
    case 'function':
      return { kind: 'function', returns: resolveType(syntax.returns, scope) };
    case 'record': {
      const { members, union, tag } = syntax;
      if (!members) return namedType(`tag ${tag}`, scope);
      syntax.type ??= {
        kind: 'record',
        union,
        attributed: syntax.attributed,
        members: lazy(() => membersOf(syntax, scope)),
      };
      if (tag) scope.define(`tag ${tag}`, new TypeName(syntax.type));
      return syntax.type;
    }
    case 'enum': {
      if (!syntax.enumerators) return namedType(`tag ${syntax.tag}`, scope);
      if (syntax.type && syntax.scope === scope) return syntax.type;
      syntax.scope = scope;
      syntax.type = UINT;
      syntax.type = declareEnumerators(syntax.enumerators, scope);
      if (syntax.tag) scope.define(`tag ${syntax.tag}`, new TypeName(syntax.type));
      return syntax.type;
    }
  }
}

function namedType(name: string, scope: Scope): Type {
  const binding = scope.find(name);
  return binding instanceof TypeName ? binding.type : OPAQUE;
}

function membersOf(record: TypeSyntax & { kind: 'record' }, scope: Scope): StructMember[] {
  return record.members!().flatMap(({ base, declarators }, index): StructMember[] => {
    if (declarators.length === 0) {
      return base.kind === 'record' && !base.tag ? [{ name: `#${index}`, type: resolveType(base, scope) }] : [];
    }
    return declarators.map(({ name, type: syntax, bits }) => {
      const type = resolveType(syntax, scope);
      if (!bits) return { name, type };
      const width = toNumber(evaluate(bits, scope));
      if (type.kind !== 'integer' || !width || width > 64) return { name, type: OPAQUE };
      const narrowed = { ...type, bits: width };
      BIT_FIELDS.add(narrowed);
      return { name, type: narrowed };
    });
  });
}

/** Gives the enum's type, which for GCC is unsigned unless an enumerator is negative. */
function declareEnumerators(enumerators: readonly Enumerator[], scope: Scope): Type {
  let value: Value = -1;
  let negative = false;
  let wide = false;
  scope.machine.meter.step(enumerators.length >> 2);
  for (const enumerator of enumerators) {
    value = enumerator.value ? evaluate(enumerator.value(), scope) : binary('+', value, 1);
    const whole = toBigInt(value);
    if (whole !== undefined) {
      if (BigInt.asIntN(32, whole) === whole) value = convertNumber(value, INT);
      negative ||= whole < 0n;
      wide ||= whole >= 2n ** 32n || whole < -(2n ** 31n);
    }
    scope.define(enumerator.name, new Constant(value));
  }
  return negative ? (wide ? LONG : INT) : wide ? ULONG : UINT;
}

export function sizeOf(type: Type): Value {
  const layout = layoutOf(type);
  if (layout) return sizeValue(layout.size);
  if (type.kind !== 'array') return new Size(1, type);
  return type.length === undefined ? undefined : binary('*', sizeOf(type.of), sizeValue(type.length));
}

function typeOfValue(value: Value): Type {
  if (typeof value === 'number') return INT;
  if (value instanceof Unsigned) return UINT;
  if (value instanceof Long) return value.unsigned ? ULONG : LONG;
  return value instanceof Real ? (value.single ? FLOAT : DOUBLE) : OPAQUE;
}

export function decayed(type: Type): Type {
  return type.kind === 'array' ? pointerTo(type.of) : type.kind === 'function' ? pointerTo(type) : type;
}

function pointee(type: Type): Type {
  return type.kind === 'array'
    ? type.of
    : type.kind === 'pointer'
      ? type.to()
      : type.kind === 'function'
        ? type
        : OPAQUE;
}

/** The type of an operation, found by trying it on ones. */
function operationType(operator: string, left: Type, right: Type): Type {
  const pointers = [decayed(left), decayed(right)].filter((type) => type.kind === 'pointer');
  if (pointers.length > 0) return pointers.length === 2 && operator === '-' ? LONG : pointers[0];
  return typeOfValue(binary(operator, convertNumber(1, left), convertNumber(1, right)));
}

/** The type of an expression, without running it. */
export function typeOf(node: Expression, scope: Scope): Type {
  scope.machine.meter.step();
  switch (node.kind) {
    case 'constant':
      return typeOfValue(node.value);
    case 'string':
      return arrayOf(CHAR, node.text.exact ? node.text.known.length + 1 : undefined);
    case 'name': {
      const binding = scope.find(node.name);
      if (binding instanceof Cell || binding instanceof TypeName) return binding.type;
      if (binding instanceof FunctionValue) return { kind: 'function', returns: returnTypeOf(binding) };
      return typeOfValue(binding?.value);
    }
    case 'unary':
      return node.operator === '!' ? INT : operationType('+', typeOf(node.operand, scope), INT);
    case 'address':
      return pointerTo(typeOf(node.operand, scope));
    case 'dereference':
      return pointee(typeOf(node.operand, scope));
    case 'index':
      return pointee(typeOf(node.array, scope));
    case 'update':
      return typeOf(node.operand, scope);
    case 'binary':
      if (/^(?:[<>]|[<>=!]=)$/.test(node.operator)) return INT;
      return operationType(node.operator, typeOf(node.left, scope), typeOf(node.right, scope));
    case 'logical':
      return INT;
    case 'assign':
      return typeOf(node.left, scope);
    case 'comma':
      return decayed(typeOf(node.right, scope));
    case 'conditional': {
      const then = typeOf(node.then ?? node.test, scope);
      return then.kind === 'record' ? then : operationType('+', then, typeOf(node.otherwise, scope));
    }
    case 'member': {
      const record = typeOf(node.object, scope);
      return (record.kind === 'record' && memberPath(record, node.name)?.at(-1)?.type) || OPAQUE;
    }
    case 'cast':
      return resolveType(node.type, scope);
    case 'compound':
      return compoundLiteral(node.type, node.list, scope).type;
    case 'sizeof':
      return ULONG;
    case 'call': {
      const callee = pointee(typeOf(node.callee, scope));
      return callee.kind === 'function' ? callee.returns : OPAQUE;
    }
    case 'statements':
      return OPAQUE;
  }
}
