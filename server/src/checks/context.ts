import type { CodeReading, CodeSubtest } from '../code/model';
import type { Functions } from '../code/view/functions';
import type { Catalogue } from '../lists/catalogue';
import type { ListKind } from '../lists/format';
import type { Config } from '../testplan/config';
import type { FileDoc } from '../testplan/model';
import type { Vocabulary } from '../testplan/vocabulary';
import { getOrSet } from '../text/collections';
import type { Source } from '../text/source';

/** `test` is a C file under a config. IGT's scripts do not read a file whose role is `other`. */
export type FileRole = 'test' | 'config' | 'list' | 'other';

export interface FileContext {
  source: Source;
  role: FileRole;
}

export interface Unreadable {
  failure: 'missing' | 'too-large' | 'link-loop' | 'unreadable';
  detail: string;
}

export interface ConfigFile {
  source: Source;
  /** Its file name, for messages. */
  label: string;
  config: Config;
}

/** A config, with what its paths lead to. They are relative to the config. */
export interface ConfigContext extends ConfigFile {
  matchesAnything(glob: string): boolean;
  /** Why a file cannot be read, if it cannot. */
  whyUnreadable(file: string): string | undefined;
}

export interface ListContext {
  source: Source;
  kind: ListKind;
  catalogue: Catalogue;
}

export interface CodeContext {
  source: Source;
  configs: ConfigFile[];
  reading: CodeReading;
  functions: Functions;
}

/** What a binary lists, as far as its code and a fresh build tell. */
export interface Listing {
  reading: CodeReading;
  /** The certain subtests. A test without subtests has the empty name. */
  names: ReadonlySet<string>;
  mayHave(name: string): boolean;
}

/** A C file under one of its configs. */
export interface CommentContext {
  source: Source;
  binary: string;
  doc: FileDoc;
  under: ConfigFile;
  /** All of the file's configs. */
  configs: ConfigFile[];
  /** Absent for a file without a main, or whose code was not read. */
  listing?: Listing;
  /** The values in use in the whole tree. Absent where spelling is not judged. */
  vocabulary?: Vocabulary;
}

/** An open comment or a merge conflict hides code from the compiler too, so code and comments cannot be compared. */
export function hidesCode({ source, doc }: CommentContext): boolean {
  return source.conflicts.length > 0 || doc.blocks.some(({ comment }) => comment.closing === 'missing');
}

const indexes = new WeakMap<CodeSubtest[], Map<string, CodeSubtest>>();

export function subtestsByName({ subtests }: CodeReading): ReadonlyMap<string, CodeSubtest> {
  return getOrSet(indexes, subtests, () => new Map(subtests.map((subtest) => [subtest.name, subtest])));
}
