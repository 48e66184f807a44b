import type { KnownNames } from '../../runner/knownNames';
import type { TestTree } from './testTree';

/** The tests of one IGT tree, as the Test Explorer has them. */
export interface ShownTests {
  readonly root: string;
  readonly tree: TestTree;
  settled(): Promise<void>;
  namesOf(binaries: string[]): Promise<KnownNames>;
}
