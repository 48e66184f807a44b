// A file as its macros, functions, variables and types.
import { getOrSet } from '../../text/collections';
import type { FileSpan } from '../../text/span';
import { Stuck } from '../budgets';
import { expandSource } from '../source/expander';
import { type Branch, type Item, type FileIndex, indexFile, type Placed } from '../source/fileIndex';
import type { Unit } from '../source/unit';
import { MAINS, words } from '../igtMacros';
import { isWord, outermost, type Spelling, spellText } from './spelling';

/** Two names that no C code has: the test's main, and all that runs without being called. */
export const MAIN = 'the main function';
export const STARTUP = 'a constructor';

/** A variable's declaration without its value counts as a part of its own, under this name. */
export const typePartName = (variable: string): string => `the type of ${variable}`;

export interface Part extends FileSpan {
  kind: 'macro' | 'function' | 'prototype' | 'variable' | 'type';
  names: string[];
  /** Whether other C files can link to it. */
  exported: boolean;
  /** The text that it is in, and the `#if` around it. */
  placed: Placed;
}

export function partsOf(file: FileIndex, unit: Unit): Part[] {
  const macros = [...file.macros].flatMap(([name, definitions]) =>
    definitions.map((placed) => partAt(placed, 'macro', [name], false)),
  );
  return [...macros, ...[...namesByItem(file)].flatMap(([item, names]) => partsOfItem(item, names, unit))];
}

/** The conditions of the `#if` around it come last. */
export function spellPart({ placed, kind }: Part): string[] {
  const { file, start, end, guard } = placed;
  const spelling = spellText(file.text, start, end);
  // A blank before the bracket makes a macro's parameters its value.
  if (kind === 'macro' && file.text[start] !== '(') spelling.unshift(' ');
  const addCondition = (branch: Branch | undefined): void => {
    if (!branch) return;
    spelling.push('#', branch.directive, ...spellText(file.text, branch.start, branch.end));
    addCondition(branch.previous ?? branch.outer);
  };
  addCondition(guard);
  return spelling;
}

function partAt(placed: Placed, kind: Part['kind'], names: string[], exported: boolean): Part {
  return { path: placed.file.path, start: placed.start, end: placed.end, kind, names, exported, placed };
}

function namesByItem(file: FileIndex): Map<Item, string[]> {
  const found = new Map<Item, string[]>(file.generated.map((item) => [item, []]));
  for (const [name, items] of file.items) for (const item of items) getOrSet(found, item, () => []).push(name);
  return found;
}

function partsOfItem(item: Item, candidates: string[], unit: Unit): Part[] {
  const { file, start, end, body, callable = '' } = item;
  if (callable === 'IGT_TEST_DESCRIPTION') return [];
  if (body && [...MAINS, 'main'].includes(callable)) return [partAt(item, 'function', [MAIN], false)];
  const head = spellText(file.text, start, body || item.list || end);
  const isStartup = head.some((token) => /^(?:igt_con|_*con|_*de)structor_*$/.test(token));
  const isGenerated = callable ? unit.definitionsOf(callable).length > 0 : file.generated.includes(item);
  const own = callable && !item.isTypedef ? [callable] : declaredNames(head, candidates);
  const names = isGenerated ? (generatedNames(item, unit) ?? head.filter(isWord)) : own;
  const exported = !item.isStatic && !item.isTypedef && head[0] !== 'extern' && file.path.endsWith('.c');

  if (body) return [partAt(item, 'function', isStartup ? [...names, STARTUP] : names, exported)];
  if (item.isTypedef) return [partAt(item, 'type', names, false)];
  const hasValue = outermost(head, (token) => token === '=').length > 0;
  // An attribute may give a prototype its code.
  if (callable && !isGenerated && !hasValue)
    return [partAt(item, head.includes('__attribute__') && exported ? 'function' : 'prototype', names, exported)];
  if (!hasValue && head.at(-2) === '}') return [partAt(item, 'type', names, false)];
  const declaration = { ...item, end: item.list || (hasValue ? file.text.indexOf('=', start) : end) };
  return [partAt(item, 'variable', names, exported), partAt(declaration, 'type', names.map(typePartName), exported)];
}

const QUALIFIERS = words('static extern typedef const volatile inline');
const KEYWORDS = words('void char short int long signed unsigned float double bool const');

/** A file index also files an item under its type, where a name or a bracket that follows could make that a name. */
function declaredNames(head: Spelling, candidates: string[]): string[] {
  const type = head.find((token) => !QUALIFIERS.has(token));
  return candidates.filter((name) => name !== type && !KEYWORDS.has(name));
}

/** The names that an item declares once its macros are expanded. Undefined if they cannot be. */
function generatedNames(item: Item, unit: Unit): string[] | undefined {
  try {
    const tokens = expandSource(item, unit, false).map(({ text }) => text);
    const expanded = indexFile('', tokens.join(' '));
    return [...namesByItem(expanded)].flatMap(([{ callable, isTypedef, start, end }, names]) =>
      callable && !isTypedef ? callable : declaredNames(spellText(expanded.text, start, end), names),
    );
  } catch (error) {
    if (error instanceof Stuck) return undefined;
    throw error;
  }
}
