import { binaryOf, isBare, withoutDynamic } from '../../../common/src/names';

export interface BinaryNames {
  binary: string;
  /** It is known to have no other subtest. */
  complete: boolean;
  /** Full names. For a test without subtests, its bare name. */
  subtests: string[];
}

/** The names that a tree's source gives some binaries. Letter case does not count, as in results. */
export class KnownNames {
  private readonly binaries: Map<string, BinaryNames>;
  private readonly subtests: Map<string, string>;

  constructor(binaries: BinaryNames[]) {
    this.binaries = new Map(binaries.map((each) => [each.binary.toLowerCase(), each]));
    this.subtests = new Map(binaries.flatMap(({ subtests }) => subtests.map((name) => [name.toLowerCase(), name])));
  }

  binaryOf(test: string): BinaryNames | undefined {
    return this.binaries.get(binaryOf(test).toLowerCase());
  }

  /** The test or subtest that a name belongs to, as the source spells it. Undefined if the tree cannot have it. */
  spellingOf(test: string): string | undefined {
    const [binary, name] = [this.binaryOf(test), withoutDynamic(test)];
    if (!binary) return undefined;
    return this.subtests.get(name.toLowerCase()) ?? (isBare(name) || !binary.complete ? name : undefined);
  }
}
