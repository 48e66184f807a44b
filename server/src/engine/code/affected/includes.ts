// What other `#include` lines, or another order of them, change for one file.
import { getOrSet } from '../../text/collections';
import type { FileIndex } from '../source/fileIndex';
import { Unit } from '../source/unit';
import { type Module, wordsOutsideMacros } from './module';
import { EVERYTHING, partsOf } from './parts';

export class Includes {
  private readonly closures = new Map<FileIndex, Set<string>>();
  private readonly clashes = new Map<string, boolean>();
  private readonly provided = new Map<FileIndex, string[]>();

  /** The names that may mean something else in a module now. */
  reboundIn(before: Module, now: Module): Set<string> {
    const [old, current] = [before, now].map(({ unit }) => [...unit.included.keys()]);
    const [oldPlaces, places] = [old, current].map((files) => new Map(files.map(({ path }, at) => [path, at])));
    const gained = current.filter(({ path }) => !oldPlaces.has(path));
    const lost = old.filter(({ path }) => !places.has(path));
    const [newNames, oldNames] = [this.namesIn(gained, now), this.namesIn(lost, before)];
    // What a header now includes itself, its users had to include for it.
    if (now.path.endsWith('.h')) {
      const tested = new Set(now.parts.flatMap((part) => [...now.mentionsOf(part).tested]));
      return new Set(
        [...newNames, ...oldNames].filter((name) => tested.has(name) || (newNames.has(name) && oldNames.has(name))),
      );
    }
    const kept = current.filter(({ path }) => oldPlaces.has(path));
    const comesFirst = (a: FileIndex, b: FileIndex, order: Map<string, number>): boolean =>
      (order.get(a.path) ?? Infinity) < order.get(b.path)!;
    const isClash = (a: FileIndex, b: FileIndex): boolean => {
      const hasMoved = comesFirst(a, b, oldPlaces) !== comesFirst(a, b, places);
      const isNewRival =
        oldPlaces.has(a.path) !== places.has(a.path) && [...a.macros.keys()].some((name) => b.macros.has(name));
      return (hasMoved || isNewRival) && this.dependsOn(b, a, now);
    };
    const clashes = [...current, ...lost].some((a) => kept.some((b) => isClash(a, b)));
    return new Set([...newNames, ...oldNames, ...(clashes ? [EVERYTHING] : [])]);
  }

  private namesIn(files: FileIndex[], { macros }: Module): Set<string> {
    const namesOf = (file: FileIndex): string[] =>
      partsOf(file, macros).flatMap(({ names, kind, placed }) =>
        // What a conditional `#include` brings is among the files.
        kind === 'directive' && file.includes.some((each) => each === placed) ? [] : names,
      );
    return new Set(files.flatMap((file) => getOrSet(this.provided, file, () => namesOf(file))));
  }

  /** Whether one header uses, tests or defines a macro of another, which it does not include. */
  private dependsOn(user: FileIndex, other: FileIndex, { unit }: Module): boolean {
    return getOrSet(this.clashes, `${user.path} ${other.path}`, () => {
      const included = (): Set<string> =>
        new Set([...new Unit(user, unit.build).included.keys()].map(({ path }) => path));
      const words = wordsOutsideMacros(user);
      return (
        [...other.macros.keys()].some((name) => words.has(name)) &&
        !getOrSet(this.closures, user, included).has(other.path)
      );
    });
  }
}
