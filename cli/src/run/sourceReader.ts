import type { ChangedFile } from '../../../client/src/runner/build/changedCode';
import type { AffectedTests, TestRisk } from '../../../common/src/protocol';
import type { BinaryNames } from '../../../client/src/runner/knownNames';

/** What the editor would ask the language server. The command line's entry point hands it in. */
export interface SourceReader {
  affected(since: string): Promise<AffectedTests>;
  /** The files that differ from a revision, each with its binary if it is a test. */
  changedSince(since: string): ChangedFile[];
  /** Those that a name, a wildcard, a file or a folder stands for. */
  binariesFor(word: string): string[];
  /** Why no build of the tree has this test, with a suggestion. Undefined if one may. */
  whyAbsent(test: string): string | undefined;
  risks(tests: string[]): Promise<TestRisk[]>;
  /** Those of the binaries that the tree has, whatever the letter case. */
  namesOf(binaries: string[]): Promise<BinaryNames[]>;
}

/** Reading a tree takes time, and most runs need none. */
export type OpenSource = () => Promise<SourceReader>;
