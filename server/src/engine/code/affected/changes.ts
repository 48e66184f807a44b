// The parts that differ between two versions of a file: in their tokens, or in what the preprocessor knows there.
import { groupBy } from '../../text/collections';
import type { FileIndex, Include } from '../source/fileIndex';
import { Kind } from '../source/scanner';
import { codeOf, definedBy, includedFile, plainDirective } from './mentions';
import type { Module } from './module';
import { conditionsOf, EVERYTHING, type Part, STARTUP, textOf, wholeFile } from './parts';

/** Undefined for a version that lacks the file. */
export type FileVersions = [before: Module | undefined, now: Module | undefined];

/** The build sets these, and no header of the system does. */
const SET_BY_BUILD = /^(?:HAVE_|__|defined$|(?:el)?if(?:n?def)?$|else$|endif$)/;

/** Those that were changed, added or removed. */
export function changedParts(versions: FileVersions): Part[] {
  const [old, current] = versions.map((module) => module?.unit.file);
  const file = (current ?? old)!;
  if (old?.text === current?.text && !file.damage.length) return [];
  if (old?.damage.length || current?.damage.length) return [wholeFile(file, [EVERYTHING], 'which could not be read')];
  if (!/\.[ch]$/.test(file.path)) return [wholeFile(file, [EVERYTHING])];

  const isKept = ({ name }: Include): boolean =>
    [old, current].every((each) => each?.includes.some((other) => other.name === name));
  const [before, now] = versions.map((module) => (module ? keyed(module, isKept) : []));
  const changed = [...without(now, before), ...without(before, now)];
  // Inside a table or a function, the order of a file's parts counts too.
  const isSame = !changed.length && now.every(({ key }, at) => key === before[at].key);
  return isSame ? [] : [...changed, wholeFile(file, [includedFile(file.path)])];
}

interface Keyed {
  part: Part;
  key: string;
}

function without(some: Keyed[], others: Keyed[]): Part[] {
  const pool = groupBy(others, ({ key }) => key);
  return some.filter(({ key }) => !pool.get(key)?.pop()).map(({ part }) => part);
}

/** Two parts with one key do the same, unless a name that they use has changed. */
function keyed(module: Module, isKept: (include: Include) => boolean): Keyed[] {
  const { file, build } = module.unit;
  const parts = module.parts.filter((part) => part.path === file.path && !onlyAnnounces(part, file));
  const inOrder = (some: Part[]): Part[] => some.toSorted((a, b) => a.start - b.start);
  const directives = inOrder(parts.filter(({ kind }) => kind === 'directive'));
  const startups = inOrder(parts.filter(({ names }) => names.includes(STARTUP)));
  const includes = file.includes.filter(isKept);
  const systemHeaders = file.includes
    .filter((each) => !build.sources.resolve(each, build.meter))
    .map(({ name }) => name);
  const definedBefore = (name: string, offset: number): number =>
    file.macros.get(name)?.filter(({ start }) => start < offset).length ?? 0;

  return parts.map((part) => {
    const { kind, names, start } = part;
    const { tested } = module.mentionsOf(part);
    const conditions = conditionsOf(part.placed);
    // A macro's words get their meaning where it is used.
    const words = kind === 'macro' ? new Set([...tested, ...module.macros.wordsBehind(tested)]) : module.wordsOf(part);
    const isMet = (macro: string): boolean =>
      words.has(macro) || (module.usesOf(part).pastes.length > 0 && module.canPaste(part, macro));
    const met = (module.usesOf(part).pastes.length ? [...file.macros.keys()] : [...words]).filter(
      (word) => file.macros.has(word) && isMet(word),
    );
    const state = [
      met.sort().map((macro) => [start, ...conditions.map((each) => each.start)].map((at) => definedBefore(macro, at))),
      kind === 'macro' && definedBefore(names[0], start),
      includes
        .filter((each) => each.start > start)
        .map(({ name }) => name)
        .sort(),
      directives.filter((each) => each.start < start).length,
      startups.indexOf(part),
      [...tested].some((word) => !SET_BY_BUILD.test(word)) && systemHeaders.toSorted(),
    ];
    const guards = conditions.map(
      (each) => each.directive + plainDirective(` ${file.text.slice(each.start, each.end)}`),
    );
    return { part, key: JSON.stringify([kind, names, tokensOf(part, isMet), guards, state]) };
  });
}

/** A `#define` inside it is a part of its own, whose place matters only if this one uses it. */
function tokensOf(part: Part, isMet: (macro: string) => boolean): string[] {
  const code = codeOf(part);
  const tokens = code.texts(code.all).flatMap((text, at) => {
    if (code.kinds[at] !== Kind.directive) return text;
    const macro = definedBy(text);
    return macro === undefined ? plainDirective(text) : isMet(macro) ? `#${macro}` : [];
  });
  // A blank before the bracket makes a macro's parameters its value.
  return part.kind === 'macro' && textOf(part)[0] === '(' ? ['(', ...tokens] : tokens;
}

/** Such a prototype only says that a function comes later in this file. */
function onlyAnnounces(part: Part, file: FileIndex): boolean {
  const isDefinedHere = file.items.get(part.names[0])?.some(({ body }) => body);
  return part.kind === 'prototype' && Boolean(isDefinedHere) && !textOf(part).includes('__');
}
