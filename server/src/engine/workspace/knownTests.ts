import path from 'node:path';
import { fullName, hasDynamicPart, isDynamic, isValidName, subtestPart } from '../../../../common/src/names';
import type { TestIndex, KnownBinary } from '../lists/testIndex';
import { listKind, readTestlist } from '../lists/format';
import { documentedIn } from '../testplan/expansion';
import { getOrSet, sorted } from '../text/collections';
import type { Source } from '../text/source';
import type { ProjectFiles } from './projectFiles';
import type { TestFile } from './testFile';

// A cheap look that spares evaluating every file just to learn which binaries there are.
const MAY_HAVE_MAIN = /main(?:_args)?\s*[({]|#\s*include\s*"[^"\n]*\.c"/;
const PLAIN_MAIN = /\bint\s+main\s*\(/;

/** Every test of a tree, from comments, code and build. */
export class KnownTests implements TestIndex {
  private index?: { binaries: string[]; sources: Map<string, string | undefined> };
  private dynamic?: string[];
  private readonly known = new Map<string, KnownBinary>();
  private readonly mains = new WeakMap<Source, boolean>();

  constructor(private readonly project: ProjectFiles) {}

  /** Without an argument, forgets everything. */
  forget(binaries?: Iterable<string>): void {
    this.index = this.dynamic = undefined;
    if (!binaries) this.known.clear();
    for (const binary of binaries ?? []) this.known.delete(binary);
  }

  get binaries(): string[] {
    return this.indexed().binaries;
  }

  /** Absent for a binary known only from the build. */
  testOf(binary: string): TestFile | undefined {
    const file = this.indexed().sources.get(binary);
    return file === undefined ? undefined : this.project.test(file);
  }

  get(binary: string): KnownBinary | undefined {
    return this.indexed().sources.has(binary) ? getOrSet(this.known, binary, () => this.learn(binary)) : undefined;
  }

  isRead(binary: string): boolean {
    return this.known.has(binary);
  }

  dynamicInLists(): string[] {
    const { files, layout } = this.project;
    return (this.dynamic ??= layout.lists
      .filter((file) => listKind(file) === 'testlist')
      .flatMap((file) => files.source(file) ?? [])
      .flatMap(readTestlist)
      .filter(({ text, binary, subtest }) => isDynamic(text) && this.get(binary!)?.subtests.includes(subtest!))
      .map(({ text }) => text));
  }

  private indexed(): NonNullable<KnownTests['index']> {
    if (this.index) return this.index;
    const { project } = this;
    const sources = new Map<string, string | undefined>();
    const sourceNames = new Set<string>();
    for (const file of project.testPaths) {
      const source = project.files.source(file);
      const binary = project.binaryOf(file);
      sourceNames.add(binary);
      // A file that cannot be read may hold any test.
      const mayBeTest = !source || getOrSet(this.mains, source, () => MAY_HAVE_MAIN.test(source.text));
      if (mayBeTest && !sources.has(binary)) sources.set(binary, file);
    }
    for (const binary of this.builtBinaries()) if (!sourceNames.has(binary)) sources.set(binary, undefined);
    return (this.index = { binaries: sorted(sources.keys()), sources });
  }

  /** A build keeps the `.testlist` of a test that is long gone, but not its line in `test-list.txt`. */
  private builtBinaries(): string[] {
    const { buildDir, files } = this.project;
    if (!buildDir) return [];
    const index = files.peek(path.join(buildDir, 'tests/test-list.txt'));
    if (index) return index.split(/\s+/).filter((word) => word && word !== 'TESTLIST' && word !== 'END');
    return files.entries(path.join(buildDir, 'tests')).flatMap(({ name }) => /^(.+)\.testlist$/.exec(name)?.[1] ?? []);
  }

  private learn(binary: string): KnownBinary {
    const { project } = this;
    const test = this.testOf(binary);
    const listing = test && project.listing(test);
    const built =
      !test && project.buildDir ? project.listings?.builtNames(project.buildDir, binary, () => []) : undefined;
    const documented = test?.configs.length ? documentedIn(test.doc).map(({ name }) => name) : [];
    const subtests = sorted(
      new Set([
        ...(listing?.names ?? built ?? []),
        ...(listing?.reading.subtests.map(({ name }) => name) ?? []),
        ...documented.map(subtestPart).filter((name) => isValidName(name) || (!name && !listing)),
      ]),
    );
    const isHelper = test && !listing && !documented.length && !PLAIN_MAIN.test(test.source.text);
    const closed = listing ? listing.reading.complete || listing.reading.closed : Boolean(isHelper);
    return {
      binary,
      subtests,
      names: subtests.map((subtest) => fullName(binary, subtest)),
      otherNames: [...documented.filter(hasDynamicPart), ...(listing?.reading.possible ?? [])].map((name) =>
        fullName(binary, name),
      ),
      complete: closed || Boolean(listing?.complete || built),
      closed,
      mayHave: (subtest) => listing?.mayHave(subtest) ?? true,
    };
  }
}
