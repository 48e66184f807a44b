// What libigt does for every test: the functions behind its macros for a main, a fixture and a subtest.
import { BLOCKS, MAINS } from '../igtMacros';
import type { Module } from './module';
import type { Part } from './parts';

export const FRAME_MACROS = [
  ...MAINS,
  ...[...BLOCKS].flatMap(([name, kind]) => (/^(?:subtest|container|dynamic|fixture|group)$/.test(kind) ? name : [])),
];

/** Only within the files that define those functions. What they call elsewhere, a test may well call too. */
export function runsForEveryTest(library: Module[]): Set<Part> {
  const headers = library.filter(({ unit }) => FRAME_MACROS.some((name) => unit.file.macros.has(name)));
  const entries = new Set(headers.flatMap(({ macros }) => [...macros.wordsBehind(FRAME_MACROS)]));
  const found = new Set(headers.flatMap((header) => FRAME_MACROS.flatMap((name) => header.partsNamed(name))));
  for (const module of library) {
    const isEntry = ({ exported, kind, names }: Part): boolean =>
      exported && kind === 'function' && entries.has(names[0]);
    const reached = new Set(module.parts.filter(isEntry));
    for (const part of reached) {
      if (part.kind === 'function') found.add(part);
      for (const name of module.usesOf(part).names) for (const next of module.partsNamed(name)) reached.add(next);
    }
  }
  return found;
}
