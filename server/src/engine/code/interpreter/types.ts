import type { Lazy } from '../syntax/ast';

export interface IntegerType {
  kind: 'integer';
  /** 1 only for `_Bool` and bit-fields. */
  bits: number;
  unsigned: boolean;
  boolean?: boolean;
}

export interface StructMember {
  /** Anonymous structs and unions get a name that starts with `#`. */
  name: string;
  type: Type;
}

export interface RecordType {
  kind: 'record';
  union: boolean;
  members: Lazy<StructMember[]>;
  /** Whether an attribute may change its layout. */
  attributed: boolean;
}

export interface ArrayType {
  kind: 'array';
  of: Type;
  length: number | undefined;
}

export type Type =
  | IntegerType
  | RecordType
  | ArrayType
  | { kind: 'real'; single: boolean }
  | { kind: 'pointer'; to: Lazy<Type> }
  | { kind: 'function'; returns: Type }
  | { kind: 'void' }
  /** Declared outside the tree. */
  | { kind: 'opaque' };

const integer = (bits: number, unsigned: boolean): IntegerType => ({ kind: 'integer', bits, unsigned });

export const CHAR = integer(8, false);
export const INT = integer(32, false);
export const UINT = integer(32, true);
export const LONG = integer(64, false);
export const ULONG = integer(64, true);
export const DOUBLE: Type = { kind: 'real', single: false };
export const FLOAT: Type = { kind: 'real', single: true };
export const VOID: Type = { kind: 'void' };
export const OPAQUE: Type = { kind: 'opaque' };

export function pointerTo(type: Type): Type {
  return { kind: 'pointer', to: () => type };
}

export function arrayOf(of: Type, length: number | undefined): ArrayType {
  return { kind: 'array', of, length };
}

const keywordTypes = new Map<string, Type | undefined>();

/** The type that keywords such as `unsigned long` name, if they are keywords. */
export function keywordType(name: string): Type | undefined {
  if (!/^(?:void|char|short|int|long|signed|__signed__|unsigned|float|double|_Bool|__int128)\b/.test(name)) return;
  if (!keywordTypes.has(name)) keywordTypes.set(name, fromKeywords(new Set(name.split(' '))));
  return keywordTypes.get(name);
}

function fromKeywords(keywords: Set<string>): Type {
  if (keywords.has('void')) return VOID;
  if (keywords.has('_Bool')) return { ...integer(1, true), boolean: true };
  if (keywords.has('__int128') || (keywords.has('long') && keywords.has('double'))) return OPAQUE;
  if (keywords.has('float')) return FLOAT;
  if (keywords.has('double')) return DOUBLE;
  const bits = keywords.has('char') ? 8 : keywords.has('short') ? 16 : keywords.has('long') ? 64 : 32;
  return integer(bits, keywords.has('unsigned'));
}

export function isAggregate(type: Type): type is ArrayType | RecordType {
  return type.kind === 'array' || type.kind === 'record';
}

export function isCharacter(type: Type): boolean {
  return type.kind === 'integer' && type.bits === 8;
}

/** Whether memory of one type can be read as the other. Signs and what pointers point to do not matter. */
export function compatible(a: Type, b: Type): boolean {
  if (a === b) return true;
  if (a.kind === 'integer')
    return b.kind === 'integer' && a.bits === b.bits && (a.bits === 8 || a.unsigned === b.unsigned);
  if (a.kind === 'array') return b.kind === 'array' && a.length === b.length && compatible(a.of, b.of);
  if (a.kind === 'record' && b.kind === 'record') {
    // Each unit has its own copy of a header's struct.
    const [left, right] = [a.members(), b.members()];
    return left.length === right.length && left.every((member, index) => member.name === right[index].name);
  }
  return a.kind === b.kind && a.kind !== 'real';
}

/** The members that lead to a name, through anonymous structs and unions. */
export function memberPath(record: RecordType, name: string): StructMember[] | undefined {
  for (const member of record.members()) {
    if (member.name === name) return [member];
    const inner = member.name.startsWith('#') && member.type.kind === 'record' && memberPath(member.type, name);
    if (inner) return [member, ...inner];
  }
  return undefined;
}

interface Layout {
  size: number;
  alignment: number;
}

/** Bit-fields are integer types of their own, and are told by this set. */
export const BIT_FIELDS = new WeakSet<Type>();
const layouts = new WeakMap<RecordType, Layout | undefined>();

export function layoutOf(type: Type): Layout | undefined {
  const scalar = (size: number): Layout => ({ size, alignment: size });
  switch (type.kind) {
    case 'integer':
      return BIT_FIELDS.has(type) ? undefined : scalar(Math.ceil(type.bits / 8));
    case 'real':
      return scalar(type.single ? 4 : 8);
    case 'pointer':
      return scalar(8);
    case 'array': {
      const element = layoutOf(type.of);
      return element && type.length !== undefined ? { ...element, size: element.size * type.length } : undefined;
    }
    case 'record':
      if (!layouts.has(type)) layouts.set(type, undefined).set(type, recordLayout(type));
      return layouts.get(type);
    default:
      return undefined;
  }
}

function recordLayout(record: RecordType): Layout | undefined {
  if (record.attributed) return undefined;
  let size = 0;
  let alignment = 1;
  for (const member of record.members()) {
    const layout = layoutOf(member.type);
    if (!layout) return undefined;
    alignment = Math.max(alignment, layout.alignment);
    size = Math.max(size, (record.union ? 0 : Math.ceil(size / layout.alignment) * layout.alignment) + layout.size);
  }
  return { size: Math.ceil(size / alignment) * alignment, alignment };
}
