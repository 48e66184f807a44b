export function getOrSet<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) getOrSet(groups, keyOf(item), () => []).push(item);
  return groups;
}

/** As `flat()`, which is many times slower on long arrays. */
export function flatten<T>(lists: readonly (readonly T[])[]): T[] {
  const all: T[] = [];
  for (const list of lists) for (let at = 0; at < list.length; at++) all.push(list[at]);
  return all;
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

const SURROGATE = /[\ud800-\udfff]/;

/** Python's order for strings. JavaScript's differs only where a character lies beyond 16 bits. */
export function byCodePoint(a: string, b: string): number {
  if (a === b) return 0;
  if (SURROGATE.test(a) || SURROGATE.test(b)) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return a < b ? -1 : 1;
}

export function sorted(strings: Iterable<string>): string[] {
  const all = [...strings];
  return all.some((text) => SURROGATE.test(text)) ? all.sort(byCodePoint) : all.sort();
}

/** Equals keep their order. */
export function sortedByKey<T extends { key: string }>(items: readonly T[]): T[] {
  if (items.some(({ key }) => SURROGATE.test(key))) return items.toSorted((a, b) => byCodePoint(a.key, b.key));
  return items.toSorted((a, b) => (a.key < b.key ? -1 : a.key === b.key ? 0 : 1));
}

/** Python's `len`. */
export function codePoints(text: string): number {
  return SURROGATE.test(text) ? [...text].length : text.length;
}

/** A binary search for the first index that `holds` accepts, as it does all later ones. Gives `length` if there is none. */
export function firstIndexWhere(length: number, holds: (index: number) => boolean): number {
  let low = 0;
  for (let high = length; low < high;) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Gives each list of pieces a number, the same for equal lists. So a value can stand for all that it was made from. */
export class Numbering {
  private readonly numbers = new Map<string, number>();

  of(...pieces: readonly (string | number)[]): number {
    return getOrSet(this.numbers, pieces.join('\0'), () => this.numbers.size);
  }
}
