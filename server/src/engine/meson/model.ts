import type { FileSpan } from '../text/span';
import type { ArrayNode } from './parser';

/** A list of names as it is written. */
export interface NameList {
  path: string;
  node: ArrayNode;
  /** The variable that it is assigned or added to. */
  variable?: string;
}

/** The string from which a path was made: the `'xe_vm'` of `prog + '.c'`. */
export interface MesonString extends FileSpan {
  text: string;
  /** The list that has the string as an item. */
  list?: NameList;
  /** A `foreach` has gone over that list. */
  looped?: boolean;
}

/** A file that a `meson.build` hands to one of meson's functions. */
export interface Use {
  path: string;
  origin?: MesonString;
  /** The build may look first whether the file exists, or leave it out of a loop. */
  guarded: boolean;
}

/** What the `meson.build` files of a tree do with its tests and lists, in any configuration. */
export interface MesonTree {
  /** The sources of programs, by path. */
  compiled: ReadonlyMap<string, Use>;
  installed: ReadonlyMap<string, Use>;
  /** The files that go into anything else, such as a library. */
  otherwiseUsed: ReadonlySet<string>;
  /** False where there is no `meson.build` above a file, or where one of them could not be followed. */
  knowsAbout(path: string): boolean;
  /** The `meson.build` above a file that no `subdir()` enters, if there is one. */
  notEntered(path: string): string | undefined;
  textOf(path: string): string | undefined;
}
