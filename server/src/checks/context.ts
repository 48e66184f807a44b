import type { CodeReading, CodeSubtest } from '../code/model';
import type { Config } from '../testplan/config';
import type { FileDoc } from '../testplan/model';
import { getOrSet } from '../text/collections';
import type { Source } from '../text/source';

export interface ConfigFile {
  source: Source;
  /** Its file name, for messages. */
  label: string;
  config: Config;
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
}

const indexes = new WeakMap<CodeSubtest[], Map<string, CodeSubtest>>();

export function subtestsByName({ subtests }: CodeReading): ReadonlyMap<string, CodeSubtest> {
  return getOrSet(indexes, subtests, () => new Map(subtests.map((subtest) => [subtest.name, subtest])));
}
