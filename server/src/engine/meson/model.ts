import type { FileSpan } from '../text/span';
import type { Conditions } from './conditions';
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

/** A file or program that a `meson.build` hands to one of meson's functions. */
export interface Use {
  path: string;
  origin?: MesonString;
  when: Conditions;
}

/** Its path is the one that it would have if it were built in the source tree. */
export interface Program extends Use {
  sources: string[];
}

/** How `test-list.txt`, from which the runner learns of the tests, misses a program. */
export type Omission = { expected: string } & ({ why: 'absent' | 'late' } | { why: 'misnamed'; listed: string });

/** A reason why `meson setup` fails, other than a file that is not there. */
export interface MesonFault extends FileSpan {
  reason: string;
}

/** What the `meson.build` files of a tree do, in any configuration. */
export interface MesonTree {
  programs: readonly Program[];
  /** The sources of programs, by path. */
  compiled: ReadonlyMap<string, Use>;
  installed: ReadonlyMap<string, Use>;
  /** The files that go into anything else, such as a library. */
  otherwiseUsed: ReadonlySet<string>;
  /** The files without which `meson setup` fails in some configuration. */
  needed: readonly Use[];
  /** What `meson test` is told to run, and nothing builds. */
  unbuiltTests: readonly Use[];
  faults: readonly MesonFault[];
  omissionOf(program: Program): Omission | undefined;
  /** False where there is no `meson.build` above a file, or where one of them could not be followed. */
  knowsAbout(path: string): boolean;
  /** The `meson.build` above a file that no `subdir()` enters, if there is one. */
  notEntered(path: string): string | undefined;
  textOf(path: string): string | undefined;
}
