import path from 'node:path';
import type { CParser } from '../code/parser';
import type { CommentContext } from '../commentContext';
import { groupBy, sorted, unique } from '../text/collections';
import { applyEdits, type Edit } from '../text/edit';
import type { OnFault } from '../text/fault';
import { Configs, type TreeConfig } from './configs';
import type { Disk } from './disk';
import { Files } from './files';
import { KeptCodeFindings } from './keptCodeFindings';
import { KnownTests } from './knownTests';
import { binaryName, inTree, isIgtRoot, isSource, type TreeLayout, readLayout } from './layout';
import { type BuiltListing, Listings } from './listings';
import { Surveys } from './surveys';
import { TestFile } from './testFile';
import { TreeVocabulary } from './treeVocabulary';

export interface ProjectOptions {
  /** Without it, no code is read. */
  parser?: CParser;
  /** In place of the tree's own. */
  configs?: string[];
  /** Hears of a fault of ours in the reading of a file, which then counts as unknown. Without it, the fault is thrown. */
  onFault?: OnFault;
}

/** What a change touches. Any list may have changed with it. */
export interface Outdated {
  /** Those whose findings may differ, deleted ones included. */
  files: Set<string>;
  /** More than the text of C files changed. */
  wide: boolean;
}

/** One tree: its files, and each reading of them, kept until what it was read from changes. */
export class Project {
  readonly files: Files;
  readonly configs: Configs;
  readonly known = new KnownTests(this);
  readonly words = new TreeVocabulary((file) => this.test(file));
  readonly surveys = new Surveys(this);
  readonly codeFindings = new KeptCodeFindings();
  readonly listings?: Listings;
  layout: TreeLayout;
  /** The C files that may be tests. */
  testPaths = new Set<string>();
  private build?: string;
  private readonly tests = new Map<string, TestFile>();

  /** `root` is a real path. */
  constructor(
    readonly root: string,
    disk: Disk,
    readonly options: ProjectOptions = {},
  ) {
    this.files = new Files(disk);
    this.configs = new Configs(this.files, (file) => this.canonical(file));
    this.listings = options.parser && new Listings(root, this.files, options.parser, options.onFault);
    this.layout = readLayout(this.files, root);
    for (const file of this.readConfigs()) this.words.outdate(file);
  }

  /** The one path under which a file is known, whatever links lead to it. */
  canonical(file: string): string {
    const spelt = inTree(this.files, this.layout, file);
    return this.layout.aliases.get(spelt) ?? spelt;
  }

  get configPaths(): string[] {
    return this.options.configs?.map((file) => this.canonical(file)) ?? this.layout.configs;
  }

  /** Every file that can have findings. */
  get checkedPaths(): string[] {
    return unique([...this.configPaths, ...this.testPaths, ...this.listPaths, ...this.surveys.mesonPaths]);
  }

  /** The CI lists, and the other lists that configs name. */
  get listPaths(): string[] {
    const named = this.configs.all.flatMap((config) => config.listPaths()).filter((file) => this.files.source(file));
    return unique([...this.layout.lists, ...named]);
  }

  get buildDir(): string | undefined {
    return this.build;
  }

  useBuild(buildDir: string | undefined): void {
    this.build = buildDir;
    this.known.forget();
  }

  binaryOf(file: string): string {
    return binaryName(this.root, this.layout, file);
  }

  test(file: string): TestFile | undefined {
    const source = this.testPaths.has(file) ? this.files.source(file) : undefined;
    if (source && !this.tests.has(file))
      this.tests.set(file, new TestFile(source, this.binaryOf(file), this.configs.of(file), this.options.onFault));
    return source && this.tests.get(file);
  }

  allTests(): TestFile[] {
    return [...this.testPaths].flatMap((file) => this.test(file) ?? []);
  }

  listing(test: TestFile): BuiltListing | undefined {
    return this.listings?.of(test.path, test.binary, this.build);
  }

  context(test: TestFile, under: TreeConfig, withCode = true): CommentContext {
    const { source, binary, configs } = test;
    return {
      source,
      binary,
      configs,
      under,
      doc: test.docUnder(under),
      listing: withCode ? this.listing(test) : undefined,
      matchesPlaceholders: this.surveys.matchesPlaceholders,
    };
  }

  /** An editor's text for a file, or undefined once it is closed. */
  setText(file: string, text: string | undefined): Outdated {
    const existed = this.files.kind(file) !== undefined;
    const changed = this.files.setText(file, text);
    return this.invalidate(changed ? [file] : [], existed !== (this.files.kind(file) !== undefined));
  }

  /** These files or folders were changed, created or deleted on disk. */
  refresh(paths: Iterable<string>, mayHaveMoved = true): Outdated {
    const touched = [...paths].flatMap((file) => [inTree(this.files, this.layout, file), this.canonical(file)]);
    const inside = touched.filter((file) => !path.extname(file)).flatMap((folder) => this.files.loadedUnder(folder));
    return this.invalidate(
      [...new Set([...touched, ...inside])].filter((file) => this.files.reload(file)),
      mayHaveMoved,
    );
  }

  /** Runs `work` on the tree as it would be after some edits, which are to `file` unless they name another. */
  suppose<T>(file: string, edits: Edit[], work: () => T): T {
    const undo = new Map<string, string | undefined>();
    try {
      for (const [target, own] of groupBy(edits, (edit) => edit.path ?? file)) {
        undo.set(target, this.files.openText(target));
        this.setText(target, applyEdits(this.files.source(target)!.text, own));
      }
      return work();
    } finally {
      for (const [target, text] of undo) this.setText(target, text);
    }
  }

  /**
   * Runs `work` on another version of the tree. What does not depend on the files that differ is not read again.
   * `hasSameFiles` spares the search for files that came or went.
   */
  withDisk<T>(other: Disk, differing: string[], work: () => T, hasSameFiles = false): T {
    const { disk } = this.files;
    try {
      this.files.disk = other;
      this.refresh(differing, !hasSameFiles);
      return work();
    } finally {
      this.files.disk = disk;
      this.refresh(differing, !hasSameFiles);
    }
  }

  private invalidate(changed: string[], mayHaveMoved: boolean): Outdated {
    const checkedBefore = new Set(mayHaveMoved ? this.checkedPaths : []);
    const moved = mayHaveMoved ? this.findMoved() : [];
    const texts = new Set([...changed, ...moved]);
    const wide = moved.length > 0 || changed.some((file) => !isSource(file));
    const files = new Set(texts);

    if (mayHaveMoved || wide)
      for (const file of [...this.readConfigs(), ...(wide ? this.configPaths : [])]) files.add(file);
    if (mayHaveMoved) {
      for (const file of this.checkedPaths) if (!checkedBefore.delete(file)) files.add(file);
      for (const file of checkedBefore) files.add(file);
      for (const test of this.tests.values()) if (test.binary !== this.binaryOf(test.path)) files.add(test.path);
    }
    for (const file of files) {
      this.tests.delete(file);
      this.words.outdate(file);
    }

    this.surveys.outdate(wide);
    this.codeFindings.outdate(wide || mayHaveMoved ? undefined : changed[0]);
    if (wide) for (const file of [...this.listPaths, ...this.surveys.mesonPaths]) files.add(file);

    const code = [...texts].filter((file) => isSource(file) || file.endsWith('/meson.build'));
    for (const file of this.listings?.changed(code, moved.some(isSource), this.testPaths) ?? []) files.add(file);
    // Saving a file makes its build stale, even where its text is what the editor had.
    this.known.forget(mayHaveMoved ? undefined : [...files].map((file) => this.binaryOf(file)));
    if (code.some((file) => !isSource(file))) for (const file of this.testPaths) files.add(file);
    return { files, wide };
  }

  /** Searches the tree again, and gives the files that came or went. */
  private findMoved(): string[] {
    const all = ({ sources, configs, lists, withMeson }: TreeLayout): Set<string> =>
      new Set([...sources, ...configs, ...lists, ...[...withMeson].map((folder) => path.join(folder, 'meson.build'))]);
    const old = all(this.layout);
    this.layout = readLayout(this.files, this.root);
    const moved = [...[...all(this.layout)].filter((file) => !old.delete(file)), ...old];
    for (const file of moved) this.files.reload(file);
    return moved;
  }

  /** Gives the files whose configs changed. */
  private readConfigs(): string[] {
    const changed = this.configs.update(this.configPaths);
    // lib/, tools/ and the like use igt_main too, but build nothing that the runner runs.
    const tests = path.join(this.root, 'tests/');
    const lib = path.join(this.root, 'lib/');
    const onlyTests = isIgtRoot(this.files, this.root) && this.files.kind(tests) === 'folder';
    const found = this.layout.sources.filter(
      (file) => file.endsWith('.c') && (onlyTests ? file.startsWith(tests) : !file.startsWith(lib)),
    );
    this.testPaths = new Set(sorted([...found, ...this.configs.coveredFiles()]));
    return changed;
  }
}
