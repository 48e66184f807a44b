import type { CodeReading, CodeSubtest } from '../code/model';
import type { Functions } from '../code/view/functions';
import type { CommentContext, ConfigFile } from '../commentContext';
import type { TestIndex } from '../lists/testIndex';
import type { ListKind, ListLine } from '../lists/format';
import type { MesonTree } from '../meson/model';
import type { Comment } from '../testplan/comments';
import type { MatchType } from '../testplan/config';
import { getOrSet } from '../text/collections';
import type { Source } from '../text/source';

/** A `test` is a C file under a config, and a `named-list` one that a config names. IGT's scripts read those. */
export type FileRole = 'test' | 'config' | 'named-list' | 'list' | 'other';

export interface FileContext {
  source: Source;
  role: FileRole;
}

export interface Unreadable {
  failure: 'missing' | 'too-large' | 'link-loop' | 'unreadable';
  detail: string;
}

/** A config, with what its paths lead to. They are relative to the config. */
export interface ConfigContext extends ConfigFile {
  matchesAnything(glob: string): boolean;
  /** Why a file cannot be read, if it cannot. */
  whyUnreadable(file: string): string | undefined;
}

export interface ListContext {
  source: Source;
  /** Absent for a list with an unusual name, which only a config reads. */
  kind?: ListKind;
  testIndex: TestIndex;
  /** Each way in which a config reads it. */
  readers: ListReader[];
  /** The list's own path, and those of the links to it. */
  paths: string[];
  meson: MesonTree;
  /** Spares the rules from looking up the tests of the other lines. */
  isJudged?(line: ListLine): boolean;
}

export interface ListReader {
  /** The config's file name. */
  label: string;
  matchType: MatchType;
  /** The config's tests, with the full names that they document. */
  tests(): { binary: string; names: readonly string[] }[];
}

/** A `meson.build`. */
export interface MesonContext {
  source: Source;
  meson: MesonTree;
  exists(path: string): boolean;
}

export interface CommitContext {
  /** Its message. */
  source: Source;
  author: { name: string; email: string };
  /** Those that it changes, from the top of the tree. */
  files: string[];
  /** Those of the last commits before the series. */
  earlierSubjects: string[];
}

export interface CodeContext {
  source: Source;
  configs: ConfigFile[];
  reading: CodeReading;
  functions: Functions;
  meson(): MesonTree;
  /** Whether another C file has an `#include` of this one. */
  isIncluded(): boolean;
}

/** An open comment or a merge conflict hides code from the compiler too, so code and comments cannot be compared. */
export function hidesCode({ source, doc }: CommentContext): boolean {
  return source.conflicts.length > 0 || doc.blocks.some(({ comment }) => swallowsCode(source, comment));
}

/** A comment without its end goes on to the end of the next one. */
export function swallowsCode({ text }: Source, { closing, end }: Comment): boolean {
  return closing === 'missing' && !text.slice(end).trimStart().startsWith('/*');
}

const indexes = new WeakMap<CodeSubtest[], Map<string, CodeSubtest>>();

export function subtestsByName({ subtests }: CodeReading): ReadonlyMap<string, CodeSubtest> {
  return getOrSet(indexes, subtests, () => new Map(subtests.map((subtest) => [subtest.name, subtest])));
}
