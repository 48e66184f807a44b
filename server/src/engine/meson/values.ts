// The values of meson's language, as far as names of files are made of them.
import path from 'node:path';
import { ALWAYS, both, type Conditions, holdsInSomeBuild } from './conditions';
import type { MesonString } from './model';

export interface MesonText {
  kind: 'text';
  text: string;
  origin?: MesonString;
}

/** What meson makes itself, such as a target or a generated source. It names no file of the tree. */
export const GENERATED = { kind: 'generated' } as const;

/** What the build's options or machine decide. */
export const CONFIGURED = { kind: 'configured' } as const;

/** An item of a list or dictionary, which only some configurations may have. */
export interface Entry {
  value: MesonValue;
  when: Conditions;
}

/** Undefined is what was not understood. A list or dictionary holds what it may have in any configuration. */
export type MesonValue =
  undefined | boolean | number | MesonText | typeof GENERATED | typeof CONFIGURED | Entry[] | Map<string, Entry>;

export function isText(value: MesonValue): value is MesonText {
  return typeof value === 'object' && 'kind' in value && value.kind === 'text';
}

export const textValue = (text: string): MesonText => ({ kind: 'text', text });

export const listOf = (values: MesonValue[]): Entry[] => values.map((value) => ({ value, when: ALWAYS }));

export function flattened(value: MesonValue, when = ALWAYS): Entry[] {
  return Array.isArray(value)
    ? value.flatMap((entry) => flattened(entry.value, both(when, entry.when)))
    : [{ value, when }];
}

/** What comes of values from which nothing exact follows. */
function unknownFrom(...values: MesonValue[]): MesonValue {
  const isUnderstood = (value: MesonValue): boolean =>
    Array.isArray(value) || value instanceof Map
      ? [...value.values()].every((entry) => holdsInSomeBuild(entry.when) && entry.value !== undefined)
      : value !== undefined;
  const varies = (value: MesonValue): boolean =>
    Array.isArray(value) || value instanceof Map
      ? [...value.values()].some((entry) => entry.when.length > 0 || entry.value === CONFIGURED)
      : value === CONFIGURED;
  return values.every(isUnderstood) && values.some(varies) ? CONFIGURED : undefined;
}

/** A text made from others. It comes from the one that a list names, if there is one. */
export function derived(parts: MesonValue[], make: (texts: string[]) => string): MesonValue {
  if (!parts.every(isText)) return unknownFrom(...parts);
  const origins = parts.map(({ origin }) => origin);
  const origin = origins.findLast((each) => each?.looped) ?? origins.findLast((each) => each?.list) ?? origins.at(-1);
  return { kind: 'text', text: make(parts.map(({ text }) => text)), origin };
}

/** As `format` and f-strings show a value. */
export function shown(value: MesonValue): MesonValue {
  return typeof value === 'number' || typeof value === 'boolean' ? textValue(String(value)) : value;
}

export function joinPaths(parts: MesonValue[]): MesonValue {
  return derived(parts, (texts) => path.join(...texts.slice(Math.max(texts.findLastIndex(path.isAbsolute), 0))));
}

/** The items of a list, if it has the same in every configuration. */
export function exactItems(list: Entry[]): MesonValue[] | undefined {
  return list.every(({ when }) => !when.length) ? list.map(({ value }) => value) : undefined;
}

const under = (when: Conditions, entry: Entry): Entry => ({ value: entry.value, when: both(entry.when, when) });

/** A value that is `a` in some configurations, and `b` in others. */
export function either(a: MesonValue, whenA: Conditions, b: MesonValue, whenB: Conditions): MesonValue {
  if (a === b || (isText(a) && isText(b) && a.text === b.text)) return a;
  if (Array.isArray(a) && Array.isArray(b)) {
    let shared = 0;
    while (shared < a.length && a[shared] === b[shared]) shared++;
    const rest = (list: Entry[], when: Conditions): Entry[] => list.slice(shared).map((entry) => under(when, entry));
    return a.slice(0, shared).concat(rest(a, whenA), rest(b, whenB));
  }
  if (a instanceof Map && b instanceof Map) {
    const merged = new Map([...a].map(([key, entry]) => [key, b.has(key) ? entry : under(whenA, entry)]));
    for (const [key, entry] of b) {
      const own = a.get(key);
      if (!own) merged.set(key, under(whenB, entry));
      else if (own !== entry) {
        const value = either(own.value, whenA, entry.value, whenB);
        merged.set(key, { value, when: own.when.length + entry.when.length ? [{ configured: false }] : ALWAYS });
      }
    }
    return merged;
  }
  return a !== undefined && b !== undefined && holdsInSomeBuild(both(whenA, whenB)) ? CONFIGURED : undefined;
}

/** An unknown value that is added to a list may be a list itself, of any length. */
const spliced = (value: MesonValue): Entry[] =>
  Array.isArray(value)
    ? value
    : [{ value, when: value === undefined || value === CONFIGURED ? [{ configured: value === CONFIGURED }] : ALWAYS }];

function equals(a: MesonValue, b: MesonValue): MesonValue {
  if (isText(a) && isText(b)) return a.text === b.text;
  return typeof a === typeof b && (typeof a === 'number' || typeof a === 'boolean') ? a === b : unknownFrom(a, b);
}

function contains(whole: MesonValue, part: MesonValue): MesonValue {
  if (!isText(part)) return unknownFrom(whole, part);
  if (isText(whole)) return whole.text.includes(part.text);
  const entries = whole instanceof Map ? [...whole].map(([key, { when }]) => ({ value: textValue(key), when })) : whole;
  if (!Array.isArray(entries)) return unknownFrom(whole);
  const candidates = entries.filter(({ value }) => !isText(value) || value.text === part.text);
  if (candidates.some(({ value, when }) => isText(value) && !when.length)) return true;
  return candidates.length ? unknownFrom(candidates) : false;
}

const not = (value: MesonValue): MesonValue => (typeof value === 'boolean' ? !value : unknownFrom(value));

export function operate(operator: string, [a, b]: MesonValue[]): MesonValue {
  switch (operator) {
    case '+':
      // What was added to an unknown list is still known to be in it.
      if (Array.isArray(a) || Array.isArray(b)) return spliced(a).concat(spliced(b));
      if (a instanceof Map && b instanceof Map) return overlaid(a, b);
      return typeof a === 'number' && typeof b === 'number' ? a + b : derived([a, b], (texts) => texts.join(''));
    case '/':
      return joinPaths([a, b]);
    case 'not':
      return not(a);
    case 'and':
      return a === false || b === false ? false : a === true ? b : unknownFrom(a, b);
    case 'or':
      return a === true || b === true ? true : a === false ? b : unknownFrom(a, b);
    case '==':
      return equals(a, b);
    case '!=':
      return not(equals(a, b));
    case 'in':
      return contains(b, a);
    case 'not in':
      return not(contains(b, a));
    case 'negate':
      return typeof a === 'number' ? -a : unknownFrom(a);
    case '[]':
      return method(a, 'get', [b]);
    default:
      return unknownFrom(a, b);
  }
}

function overlaid(a: Map<string, Entry>, b: Map<string, Entry>): Map<string, Entry> {
  const merged = new Map(a);
  for (const [key, entry] of b) {
    const old = a.get(key);
    merged.set(
      key,
      old && entry.when.length
        ? { value: orElse(entry, old.value), when: old.when.length ? [{ configured: false }] : ALWAYS }
        : entry,
    );
  }
  return merged;
}

/** An entry's value where it is there, and another elsewhere. */
function orElse({ value, when }: Entry, fallback: MesonValue): MesonValue {
  return when.length ? either(value, when, fallback, [{ configured: holdsInSomeBuild(when) }]) : value;
}

export function method(object: MesonValue, name: string, args: MesonValue[]): MesonValue {
  const [first, second] = args;
  if (name === 'found') return CONFIGURED;
  if (object === CONFIGURED) return CONFIGURED;
  if (name === 'contains' || name === 'has_key') {
    const isNested = Array.isArray(object) && name === 'contains';
    return contains(isNested ? flattened(object) : object, first);
  }
  if (object instanceof Map) {
    if (name === 'keys') {
      const entries = [...object].sort(([a], [b]) => (a < b ? -1 : 1));
      return entries.map(([key, { when }]) => ({ value: textValue(key), when }));
    }
    if (name !== 'get' || !isText(first)) return undefined;
    const entry = object.get(first.text);
    return !entry ? second : args.length > 1 ? orElse(entry, second) : entry.value;
  }
  if (Array.isArray(object)) {
    const items = exactItems(object);
    if (!items) return name === 'length' ? unknownFrom(object) : undefined;
    if (name === 'length') return items.length;
    if (name !== 'get' || typeof first !== 'number') return undefined;
    return -items.length <= first && first < items.length ? items.at(first) : second;
  }
  return isText(object) ? textMethod(object, name, args) : undefined;
}

function textMethod(object: MesonText, name: string, args: MesonValue[]): MesonValue {
  const [first, second] = args;
  switch (name) {
    case 'format':
      return derived([object, ...args.map(shown)], ([format, ...texts]) =>
        format.replace(/@(\d+)@/g, (_, at) => texts[at]),
      );
    case 'replace':
      return derived([first, second, object], ([from, to, text]) => text.split(from).join(to));
    case 'underscorify':
      return derived([object], ([text]) => text.replace(/\W/g, '_'));
    case 'to_lower':
      return derived([object], ([text]) => text.toLowerCase());
    case 'to_upper':
      return derived([object], ([text]) => text.toUpperCase());
    case 'join': {
      const items = exactItems(flattened(listOf(args)));
      return items && derived([object, ...items], ([separator, ...texts]) => texts.join(separator));
    }
    case 'startswith':
      return isText(first) ? object.text.startsWith(first.text) : undefined;
    case 'endswith':
      return isText(first) ? object.text.endsWith(first.text) : undefined;
    case 'split':
      return isText(first) ? listOf(object.text.split(first.text).map((text) => ({ ...object, text }))) : undefined;
    default:
      return undefined;
  }
}
