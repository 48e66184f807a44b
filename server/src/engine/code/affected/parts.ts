// A file as its macros, functions, variables, types and directives. Each of its tokens is in one of them.
import { getOrSet } from '../../text/collections';
import type { FileSpan } from '../../text/span';
import { Stuck } from '../budgets';
import { MAINS, words } from '../igtMacros';
import { expandSource } from '../source/expander';
import { type Branch, type FileIndex, indexFile, type Item, type Placed } from '../source/fileIndex';
import { Kind } from '../source/scanner';
import { Code } from '../view/code';
import { splitEnums } from './enums';
import type { Macros } from './macros';

// Names that no C code has.
export const MAIN = 'the main function';
export const STARTUP = 'a constructor';
/** What a part has if it is not known whom it concerns. All code that can see its file uses this name. */
export const EVERYTHING = 'everything';
/** A variable's declaration without its value counts as a part of its own, under this name. */
export const typePartName = (variable: string): string => `the type of ${variable}`;

export interface Part extends FileSpan {
  kind: 'macro' | 'function' | 'prototype' | 'variable' | 'type' | 'directive';
  names: string[];
  /** Whether other C files can link to it. */
  exported: boolean;
  placed: Placed;
  /** Its code, where that is not all of `placed`. */
  text?: string;
  /** Ends a reason, in place of "which changed". */
  how?: string;
}

const HARMLESS_DIRECTIVE = /^#\s*(?:$|error|warning|pragma\s+(?:once|message|(?:GCC|clang)\s+diagnostic))/;
const HARMLESS_ITEM = /^(?:;|(?:IGT_TEST_DESCRIPTION|static_assert|_Static_assert)\s*\([^]*\)\s*;)$/;
/** The C library's headers read these. */
const FEATURE_MACRO = /^(?:NDEBUG|_\w+_(?:SOURCE|BITS)|__(?:USE|STDC_WANT)_\w+)$/;
const RUNS_UNCALLED = words(
  'constructor destructor __constructor__ __destructor__ igt_constructor section __section__',
);
const QUALIFIERS = words('static extern typedef const volatile inline');
const KEYWORDS = words('void char short int long signed unsigned float double bool const');

export const textOf = ({ text, placed: { file, start, end } }: Part): string => text ?? file.text.slice(start, end);

export function partAt(placed: Placed, kind: Part['kind'], names: string[], exported = false): Part {
  return { path: placed.file.path, start: placed.start, end: placed.end, kind, names, exported, placed };
}

export function wholeFile(file: FileIndex, names: string[], how?: string): Part {
  return { ...partAt({ file, start: 0, end: 0, guard: undefined }, 'directive', names), how };
}

/** The arms that decide whether it is compiled, less the guard of a header. */
export function conditionsOf({ file, guard }: Placed): Branch[] {
  const found: Branch[] = [];
  for (let branch = guard; branch; branch = branch.previous ?? branch.outer) {
    const [, word = ''] = /^\s*(\w+)/.exec(file.text.slice(branch.start, branch.end)) ?? [];
    const isFirst = branch.directive === 'ifndef' && branch === file.guards.values().next().value;
    const [own, rival] = (isFirst && file.macros.get(word)) || [];
    if (!own || rival || /[^\s]/.test(file.text.slice(own.start, own.end).replace(/\/\*.*\*\/|\b1\b/g, '')))
      found.push(branch);
  }
  return found;
}

export function partsOf(file: FileIndex, macros: Macros): Part[] {
  const names = new Map<Item, string[]>(file.allItems.map((item) => [item, []]));
  for (const [name, items] of file.items) for (const item of items) names.get(item)!.push(name);
  const { unit } = macros;
  const directives = [
    ...file.otherDirectives.filter(({ start, end }) => !HARMLESS_DIRECTIVE.test(file.text.slice(start, end))),
    ...file.includes.filter((each) => conditionsOf(each).length && unit.build.sources.resolve(each, unit.build.meter)),
  ];
  return [
    ...[...file.macros].flatMap(([name, definitions]) =>
      definitions.map((placed) => partAt(placed, 'macro', FEATURE_MACRO.test(name) ? [name, EVERYTHING] : [name])),
    ),
    ...directives.map((placed) => partAt(placed, 'directive', [EVERYTHING])),
    ...[...names].flatMap(([item, candidates]) => partsOfItem(item, candidates, macros)),
  ];
}

function partsOfItem(item: Item, candidates: string[], macros: Macros): Part[] {
  const { file, start, end, body, callable = '' } = item;
  if (!body && HARMLESS_ITEM.test(file.text.slice(start, end))) return [];
  const head = Code.written(file.text, start, body || item.list || end);
  const outer = outerTexts(head);
  const hasValue = outer.includes('=');
  const declaring = hasValue ? outer.slice(0, outer.indexOf('=')) : outer;
  const isMain = body > 0 && [...MAINS, 'main'].includes(callable);
  const isCall = (word: string, at: number): boolean => declaring[at + 1] === '(' && word !== '__attribute__';
  const isGenerated =
    (!body && !callable && file.generated.includes(item)) ||
    declaring.some((word, at) =>
      word === callable
        ? !isMain && (macros.has(word) || (at === 0 && word !== 'igt_constructor'))
        : (isCall(word, at) && macros.has(word)) || macros.declares(word) || word === '_Pragma',
    );
  const own = callable && !item.isTypedef ? [callable] : declaredNames(outer, candidates);
  const made = isGenerated ? generatedNames(isMain ? { ...item, end: item.callableStart } : item, macros) : own;
  const all = head.texts(head.all);
  const isStartup = !isMain && [...all, ...macros.wordsBehind(all)].some((word) => RUNS_UNCALLED.has(word));
  const names = [...(isMain ? [MAIN, ...(isGenerated ? made : [])] : made), ...(isStartup ? [STARTUP] : [])];
  // The members or enumerators of a type can come from a file.
  if (!names.length || (!body && file.includes.some((each) => start < each.start && each.start < (item.list || end))))
    names.push(EVERYTHING);
  const exported = !isMain && !item.isStatic && !item.isTypedef && outer[0] !== 'extern' && file.path.endsWith('.c');

  if (body || (isGenerated && callable)) return [partAt(item, 'function', names, exported)];
  // An attribute may give a prototype its code.
  if (callable && !item.isTypedef && !hasValue)
    return [partAt(item, outer.includes('__attribute__') && exported ? 'function' : 'prototype', names, exported)];
  if (item.isTypedef || (!hasValue && outer.at(-2) === '{') || names[0].startsWith('the name '))
    return splitEnums(partAt(item, 'type', names), head);
  const declaration = { ...item, end: item.list || (hasValue ? file.text.indexOf('=', start) : end) };
  const ofType = names.map((name) => (name.startsWith('tag ') ? name : typePartName(name)));
  return [partAt(item, 'variable', names, exported), partAt(declaration, 'type', ofType, exported)];
}

/** The tokens outside all brackets. Each pair of brackets is given as its first. */
function outerTexts(code: Code): string[] {
  const texts: string[] = [];
  for (let at = 0; at < code.count; at = code.after(at))
    if (code.kinds[at] !== Kind.directive) texts.push(code.text(at));
  return texts;
}

/** A file index also files an item under its type. A macro can put `struct` before a tag, so the bare tag counts too. */
function declaredNames(outer: string[], candidates: string[]): string[] {
  const type = outer.find((token) => !QUALIFIERS.has(token));
  const isForward = outer.length === 3 && /^(?:struct|union|enum)$/.test(outer[0]);
  const names = isForward
    ? [`the name ${outer[1]}`]
    : candidates.filter((name) => name !== type && !KEYWORDS.has(name));
  return names.flatMap((name) => (name.startsWith('tag ') ? [name, name.slice('tag '.length)] : name));
}

/** The names that an item declares once its macros are expanded. */
function generatedNames(item: Item, { unit }: Macros): string[] {
  try {
    const tokens = expandSource(item, unit, false).map(({ text }) => text);
    const expanded = indexFile('', tokens.join(' '));
    const names = new Map<Item, string[]>();
    for (const [name, items] of expanded.items) for (const each of items) getOrSet(names, each, () => []).push(name);
    return expanded.allItems.flatMap((each) => {
      const { callable, isTypedef, start, end, body } = each;
      const outer = outerTexts(Code.written(expanded.text, start, body || end));
      if (HARMLESS_ITEM.test(expanded.text.slice(start, end))) return [];
      // Such as `asm(…)`, or a macro that the tree does not define.
      if (outer[1] === '(' && outer[0] !== '__attribute__') return EVERYTHING;
      return callable && !isTypedef ? callable : declaredNames(outer, names.get(each) ?? []);
    });
  } catch (error) {
    if (error instanceof Stuck) return [EVERYTHING];
    throw error;
  }
}
