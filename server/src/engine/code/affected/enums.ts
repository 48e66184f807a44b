// Each enumerator is a part of its own, so that one more at the end concerns nobody.
import { Kind } from '../source/scanner';
import type { Code, Range } from '../view/code';
import type { Part } from './parts';

/** A value that cannot make its enum signed, or wider than an `int`. `earlier` are the enumerators before it. */
function isSmall(value: string[], earlier: ReadonlySet<string>): boolean {
  const isSmallToken = (text: string, at: number): boolean =>
    /^\d/.test(text)
      ? Number(text.replace(/u$/i, '')) < (value[at - 1] === '<<' ? 31 : 2 ** 31)
      : /^(?:[()|]|<<)$/.test(text) || earlier.has(text);
  return value.every(isSmallToken);
}

/** The lists of enumerators that are plain names with plain values. */
function plainEnums(code: Code): Range[][] {
  const lists: Range[][] = [];
  for (let open = 0; open < code.count; open++) {
    // An attribute can make the type's size depend on its enumerators, and an `#if` their values.
    if (code.is(open, '__attribute__') || /^#\s*(?:if|include)/.test(code.text(open))) return [];
    if (code.kinds[open] !== Kind.openBrace || !(code.is(open - 1, 'enum') || code.is(open - 2, 'enum'))) continue;
    const entries = code.split(code.inside(open), ',').flatMap(({ from, to }) => {
      while (code.kinds[from] === Kind.directive && from < to) from++;
      while (code.kinds[to - 1] === Kind.directive && from < to) to--;
      return from < to ? { from, to } : [];
    });
    if (entries.every(({ from, to }) => to === from + 1 || code.is(from + 1, '='))) lists.push(entries);
  }
  return lists;
}

/** `code` is all of the type. */
export function splitEnums(type: Part, code: Code): Part[] {
  const lists = type.names.length > 1 || code.is(0, 'enum') ? plainEnums(code).filter((list) => list.length) : [];
  if (!lists.length) return [type];
  const parts: Part[] = [];
  const rest: string[] = [];
  const earlier = new Set<string>();
  let next = 0;
  for (const entries of lists) {
    const open = code.parent(entries[0].from);
    rest.push(...code.texts({ from: next, to: open + 1 }));
    next = code.partners[open];
    entries.forEach(({ from, to }, at) => {
      const name = code.text(from);
      const value = code.texts({ from: from + 2, to });
      const text = value.length ? value.join('\n') : at ? `${code.text(entries[at - 1].from)} + 1` : '0';
      parts.push({ ...type, ...code.span(from, to - 1), names: [name], text });
      if (isSmall(value, earlier)) earlier.add(name);
      else rest.push(...value, ',');
    });
  }
  rest.push(...code.texts({ from: next, to: code.count }));
  const own = new Set(parts.map(({ names }) => names[0]));
  return [{ ...type, names: type.names.filter((name) => !own.has(name)), text: rest.join('\n') }, ...parts];
}
