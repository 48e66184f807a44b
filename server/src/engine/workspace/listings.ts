// What each test binary lists: by its code and, where that leaves doubt, by a fresh build.
import path from 'node:path';
import { splitName } from '../../../../common/src/names';
import type { CodeReading, SourceTree } from '../code/model';
import type { CParser } from '../code/parser';
import { type CodeReader, createCodeReader } from '../code/reader/reader';
import type { Listing } from '../commentContext';
import { getOrSet, sorted } from '../text/collections';
import { decode } from '../../../../common/src/encoding';
import type { OnFault } from '../text/fault';
import { withoutBareCr } from '../text/lines';
import type { FolderEntry } from './disk';
import type { Files } from './files';
import { isSource } from './layout';

export interface BuiltListing extends Listing {
  /** Its code or a fresh build gives all of the names that this build has. */
  complete: boolean;
}

export class Listings {
  readonly reader: CodeReader;
  private readonly readings = new Map<string, CodeReading>();
  private readonly nameSets = new WeakMap<CodeReading['subtests'], Set<string>>();
  private readonly built = new Map<string, { modified: number; names: Set<string> }>();

  constructor(
    root: string,
    private readonly files: Files,
    parser: CParser,
    onFault?: OnFault,
  ) {
    this.reader = createCodeReader(sourceTreeOf(root, files), parser, onFault);
  }

  /** Undefined if `shouldStop` ended the work. */
  read(file: string, shouldStop?: () => boolean): CodeReading | undefined {
    // Loading it first lets the evaluator share its text.
    this.files.load(file);
    const reading = this.reader.read(file, shouldStop);
    if (reading) this.readings.set(file, reading);
    return reading;
  }

  wasRead(file: string): boolean {
    return this.readings.has(file);
  }

  /** Gives the tests whose readings may change with these files. One that came or went may change any include. */
  changed(files: string[], someCameOrWent: boolean, tests: ReadonlySet<string>): string[] {
    // A folder is a dependency where a helper function was looked for in it, and no test is a helper.
    const causes = files.flatMap((file) => (this.readings.get(file)?.hasMain ? [file] : [file, path.dirname(file)]));
    for (const file of files) {
      this.reader.changed(file);
      if (!tests.has(file)) this.readings.delete(file);
    }
    return [...this.readings]
      .filter(([, { dependencies }]) => someCameOrWent || causes.some((cause) => dependencies.has(cause)))
      .map(([dependent]) => dependent);
  }

  of(file: string, binary: string, buildDir: string | undefined): BuiltListing | undefined {
    const reading = this.read(file)!;
    if (!reading.hasMain) return undefined;
    const names = getOrSet(this.nameSets, reading.subtests, () => new Set(reading.subtests.map(({ name }) => name)));
    const built =
      !reading.complete &&
      buildDir &&
      this.builtNames(buildDir, binary, () => [file, ...reading.dependencies].filter((each) => /\.\w+$/.test(each)));
    // A build adds names, but rules out none: one with other options may have them.
    const mayHave = (name: string): boolean => (built && built.has(name)) || reading.mayHave(name);
    return { reading, names: built || names, complete: Boolean(built) || reading.complete, mayHave };
  }

  /** The names in a build's `.testlist`, unless one of the sources is newer. */
  builtNames(buildDir: string, binary: string, sources: () => string[]): Set<string> | undefined {
    const file = path.join(buildDir, 'tests', `${binary}.testlist`);
    const modified = this.files.modified(file);
    if (modified === undefined || sources().some((source) => (this.files.modified(source) ?? 0) > modified))
      return undefined;
    if (this.built.get(file)?.modified !== modified) {
      const bytes = this.files.read(file);
      const lines = 'failure' in bytes ? [] : (decode(bytes).text.match(/^igt@\S+/gm) ?? []);
      this.built.set(file, { modified, names: new Set(lines.map((line) => splitName(line).subtest ?? '')) });
    }
    // An empty list is what a failed or unfinished build leaves.
    const { names } = this.built.get(file)!;
    return names.size ? names : undefined;
  }
}

export function sourceTreeOf(root: string, files: Files): SourceTree {
  const inside = (folder: string, wanted: (entry: FolderEntry) => boolean): string[] =>
    sorted(files.entries(folder).flatMap((entry) => (wanted(entry) ? [path.join(folder, entry.name)] : [])));
  return {
    root,
    read: (file) => withoutBareCr(files.peek(file)),
    list: (folder) => inside(folder, ({ kind, name }) => kind === 'file' && isSource(name)),
    folders: (folder) => inside(folder, ({ kind, link }) => kind === 'folder' && !link),
  };
}
