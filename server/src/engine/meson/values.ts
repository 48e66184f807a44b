// The values of meson's language, as far as names of files are made of them.
import path from 'node:path';
import type { MesonString } from './model';

export interface MesonText {
  kind: 'text';
  text: string;
  origin?: MesonString;
}

/** What meson makes itself, such as a generated source. It names no file of the tree. */
export const GENERATED = { kind: 'generated' } as const;

/** Undefined is unknown. A list or dictionary holds what it may have in any configuration. */
export type MesonValue =
  undefined | boolean | number | MesonText | typeof GENERATED | MesonValue[] | Map<string, MesonValue>;

export function isText(value: MesonValue): value is MesonText {
  return typeof value === 'object' && 'kind' in value && value.kind === 'text';
}

export function flattenValue(value: MesonValue): MesonValue[] {
  return Array.isArray(value) ? value.flatMap(flattenValue) : [value];
}

/** A text made from others. It comes from the one that a list names, if there is one. */
export function derived(parts: MesonValue[], make: (texts: string[]) => string): MesonValue {
  if (!parts.every(isText)) return undefined;
  const origins = parts.map(({ origin }) => origin);
  const origin = origins.findLast((each) => each?.looped) ?? origins.findLast((each) => each?.list) ?? origins.at(-1);
  return { kind: 'text', text: make(parts.map(({ text }) => text)), origin };
}

export function joinPaths(parts: MesonValue[]): MesonValue {
  return derived(parts, (texts) => path.join(...texts.slice(Math.max(texts.findLastIndex(path.isAbsolute), 0))));
}

/** A value that is one of two, depending on the configuration. */
export function either(a: MesonValue, b: MesonValue): MesonValue {
  if (a === b || (isText(a) && isText(b) && a.text === b.text)) return a;
  if (Array.isArray(a) && Array.isArray(b)) return [...new Set([...a, ...b])];
  if (!(a instanceof Map && b instanceof Map)) return undefined;
  const merged = new Map(a);
  b.forEach((value, key) => {
    if (!a.has(key)) merged.set(key, value);
    else if (a.get(key) !== value) merged.set(key, either(a.get(key), value));
  });
  return merged;
}

export function operate(operator: string, [a, b, c]: MesonValue[]): MesonValue {
  switch (operator) {
    case '+':
      if (Array.isArray(a)) return a.concat(Array.isArray(b) ? b : [b]);
      if (a instanceof Map && b instanceof Map) return new Map([...a, ...b]);
      // What was added to an unknown list is still known to be in it.
      return a === undefined && Array.isArray(b) ? [a, ...b] : derived([a, b], (texts) => texts.join(''));
    case '/':
      return joinPaths([a, b]);
    case '?':
      return a === true ? b : a === false ? c : either(b, c);
    case 'not':
      return typeof a === 'boolean' ? !a : undefined;
    case 'and':
      return a === false || b === false ? false : a === true && b === true ? true : undefined;
    case 'or':
      return a === true || b === true ? true : a === false && b === false ? false : undefined;
    case '==':
    case '!=':
      return isText(a) && isText(b) ? (a.text === b.text) === (operator === '==') : undefined;
    case 'negate':
      return typeof a === 'number' ? -a : undefined;
    case '[]':
      return method(a, 'get', [b]);
    default:
      return undefined;
  }
}

export function method(object: MesonValue, name: string, args: MesonValue[]): MesonValue {
  const [first, second] = args;
  if (object instanceof Map) {
    if (name === 'keys') return [...object.keys()].map((text) => ({ kind: 'text', text }));
    return name === 'get' && isText(first) ? (object.has(first.text) ? object.get(first.text) : second) : undefined;
  }
  if (Array.isArray(object)) return name === 'get' && typeof first === 'number' ? object.at(first) : undefined;
  if (!isText(object)) return undefined;
  if (name === 'format')
    return derived([object, ...args], ([format, ...texts]) => format.replace(/@(\d+)@/g, (_, at) => texts[at]));
  if (name === 'replace') return derived([first, second, object], ([from, to, text]) => text.split(from).join(to));
  if (name === 'underscorify') return derived([object], ([text]) => text.replace(/\W/g, '_'));
  if (name === 'split' && isText(first)) return object.text.split(first.text).map((text) => ({ ...object, text }));
  return undefined;
}
