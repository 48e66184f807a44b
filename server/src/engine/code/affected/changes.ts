// The parts that differ between two versions of some files.
import { groupBy } from '../../text/collections';
import type { FileIndex } from '../source/fileIndex';
import { includedFile } from './mentions';
import type { Module } from './module';
import { type Part, spellPart } from './parts';
import { spellText } from './spelling';

/** Undefined for a version that lacks the file. */
export type FileVersions = [before: Module | undefined, now: Module | undefined];

/** Those that were changed, added or removed. A part that only moved, within its file or to another, is not. */
export function changedParts(files: FileVersions[]): Part[] {
  const keys = new Map<Part, string>();
  const keyOf = (part: Part): string => keys.get(part)!;
  const [gone, added]: Part[][] = [[], []];
  for (const versions of files) {
    const [before, now] = versions.map(ownParts);
    for (const parts of [before, now]) {
      // Where a macro is defined again, each definition holds in its own stretch of the file.
      const rivals = groupBy(parts, ({ kind, names }) => `${kind} ${names}`);
      for (const [name, alike] of rivals)
        alike.forEach((part, at) =>
          keys.set(part, `${name} ${part.kind === 'macro' ? at : ''} ${spellPart(part).join(' ')}`),
        );
    }
    gone.push(...without(before, now, keyOf));
    added.push(...without(now, before, keyOf));
  }
  return [...without(added, gone, keyOf), ...without(gone, added, keyOf), ...files.flatMap(changesOfWholeFile)];
}

/** A prototype in a C file only says that a function comes later. */
function ownParts(module: Module | undefined): Part[] {
  return (module?.parts ?? []).filter(
    ({ path, kind }) => path === module!.path && (kind !== 'prototype' || path.endsWith('.h')),
  );
}

function without(parts: Part[], others: Part[], keyOf: (part: Part) => string): Part[] {
  const pool = groupBy(others, keyOf);
  return parts.filter((part) => !pool.get(keyOf(part))?.pop());
}

/** The file as the target of an `#include`, and the names that it now takes from another header. */
function changesOfWholeFile([before, now]: FileVersions): Part[] {
  const [old, current] = [before, now].map((module) => {
    const text = module?.unit.file.text ?? '';
    return spellText(text, 0, text.length).join(' ');
  });
  if (old === current) return [];
  const { file } = (now ?? before)!.unit;
  const placed = { file, start: 0, end: 0, guard: undefined };
  const whole: Part = { path: file.path, start: 0, end: 0, kind: 'type', names: [], exported: false, placed };
  const lost = new Set(namesOnlyIn(before, now));
  const swapped = lost.size ? namesOnlyIn(now, before).filter((name) => lost.has(name)) : [];
  return [
    { ...whole, kind: 'function', names: [includedFile(file.path)], exported: true },
    ...(swapped.length ? [{ ...whole, names: swapped }] : []),
  ];
}

/** The macros of the headers that one version includes and the other does not. */
function namesOnlyIn(module: Module | undefined, other: Module | undefined): string[] {
  const headers: FileIndex[] = module && other ? [...module.unit.included.keys()] : [];
  return headers.filter(({ path }) => !other!.sees.has(path)).flatMap(({ macros }) => [...macros.keys()]);
}
