// What a comment's rules, and the edits that fix them, are given.
import type { CodeReading } from './code/model';
import type { Config } from './testplan/config';
import type { FileDoc } from './testplan/model';
import type { Placements } from './testplan/placements';
import type { Vocabulary } from './testplan/vocabulary';
import type { Source } from './text/source';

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
  /** False only if no build, whatever its options, can have this name. */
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
  /** Where all files of the config put each value in its hierarchy. Absent where that is not judged. */
  placements?: Placements;
  /** Whether the tree's build check takes a placeholder for a number, as it did until October 2023. */
  matchesPlaceholders?: boolean;
}
