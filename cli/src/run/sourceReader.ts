import type { AffectedTests, TestRisk } from '../../../common/src/protocol';
import type { BinaryNames } from '../../../client/src/runner/knownNames';

/** What the editor would ask the language server. The command line's entry point hands it in. */
export interface SourceReader {
  affected(since: string): Promise<AffectedTests>;
  risks(tests: string[]): Promise<TestRisk[]>;
  /** Those of the binaries that the tree has, whatever the letter case. */
  namesOf(binaries: string[]): Promise<BinaryNames[]>;
}

/** Reading a tree takes time, and most runs need none. */
export type OpenSource = () => Promise<SourceReader>;
