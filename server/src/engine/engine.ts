// The facade: all that the language server and the command line may ask of a tree.
import type { Fingerprint } from './checks/fingerprints';
import type { Severity } from './checks/finding';
import type { Finding } from './checks/registry';
import type { Rated, Rules } from './checks/severity';
import type { CommentContext } from './commentContext';
import type { ListKind } from './lists/format';
import type { TestIndex } from './lists/testIndex';
import type { TestRisk } from '../../../common/src/protocol';
import type { ConfigField } from './testplan/config';
import type { Documented, Section } from './testplan/model';
import type { Source } from './text/source';
import type { FileSpan } from './text/span';
import { addedFindings, type FileFindings, fingerprintsIn, sourceOf } from './workspace/addedFindings';
import { type Affected, affectedSubtests } from './workspace/affectedSubtests';
import type { TreeConfig } from './workspace/configs';
import type { Disk, ReadFailure } from './workspace/disk';
import { valuesInUse } from './workspace/fieldValues';
import { type CheckScope, findingsIn } from './workspace/findings';
import { fixAll, fixAllUnlessCancelled, type Fixed } from './workspace/fixAll';
import type { TreeLayout } from './workspace/layout';
import type { BuiltListing } from './workspace/listings';
import { type ListUse, listUses } from './workspace/listUses';
import { type Outdated, Project, type ProjectOptions } from './workspace/project';
import { renameString, renameSubtests, type Renaming } from './workspace/rename';
import { readRevision, type Revision } from './workspace/revision';
import { risksOf } from './workspace/risks';
import { storedSeverities } from './workspace/storedSettings';
import { runnableNames, type Subtest, subtestsOf } from './workspace/subtests';
import type { TestFile } from './workspace/testFile';

export type { CheckScope, FileFindings, ListUse, Outdated, ProjectOptions, Renaming, Revision, Subtest };
export type { TestFile, TreeConfig };
export { asAffectedTests } from './workspace/affectedSubtests';
export { loadBundledParser } from './workspace/cParser';
export { type Base, branchBase, commitsBeingMerged, headBase, mergeBase } from './workspace/base';
export { repositoryRoot, treesBelow, UNTRUSTED_VARIABLE } from './workspace/git';
export { findRoot, hasConfigNearby, isConfigName, isSource } from './workspace/layout';
export { RenameRefusal } from './workspace/rename';
export { readIndex, readRevision, revisionOfTexts } from './workspace/revision';
export { SETTINGS_FILE } from './workspace/storedSettings';
export { entriesByName } from './workspace/subtests';

/** One IGT tree. Paths are absolute. Answers are worked out when first asked for, and kept until a file changes. */
export class Engine {
  private readonly project: Project;

  /** `root` is a real path. */
  constructor(
    readonly root: string,
    disk: Disk,
    options: ProjectOptions = {},
  ) {
    this.project = new Project(root, disk, options);
  }

  // Changes

  /** An editor's text for a file, or undefined once it is closed. */
  setText(file: string, text: string | undefined): Outdated {
    return this.project.setText(file, text);
  }

  /** These files or folders were changed, created or deleted on disk. */
  refresh(paths: Iterable<string>): Outdated {
    return this.project.refresh(paths);
  }

  useBuild(buildDir: string | undefined): void {
    this.project.useBuild(buildDir);
  }

  // Files

  get buildDir(): string | undefined {
    return this.project.buildDir;
  }

  get layout(): Readonly<TreeLayout> {
    return this.project.layout;
  }

  /** Every file that can have findings. */
  get checkedPaths(): string[] {
    return this.project.checkedPaths;
  }

  /** The C files that may be tests. */
  get testPaths(): ReadonlySet<string> {
    return this.project.testPaths;
  }

  get configPaths(): string[] {
    return this.project.configPaths;
  }

  /** The one path under which a file is known, whatever links lead to it. */
  canonical(file: string): string {
    return this.project.canonical(file);
  }

  isFolder(file: string): boolean {
    return this.project.files.kind(file) === 'folder';
  }

  load(file: string): Source | ReadFailure {
    return this.project.files.load(file);
  }

  source(file: string): Source | undefined {
    return this.project.files.source(file);
  }

  /** For placing findings, which a file that cannot be read has too. */
  sourceOrEmpty(file: string): Source {
    return sourceOf(this.project, file);
  }

  openText(file: string): string | undefined {
    return this.project.files.openText(file);
  }

  storedSeverities(): unknown {
    return storedSeverities(this.project);
  }

  // Configs and tests

  get configs(): readonly TreeConfig[] {
    return this.project.configs.all;
  }

  configAt(file: string): TreeConfig | undefined {
    return this.project.configs.at(file);
  }

  /** Those that cover a C file. */
  configsOf(file: string): TreeConfig[] {
    return this.project.configs.of(file);
  }

  get testIndex(): TestIndex {
    return this.project.known;
  }

  binaryOf(file: string): string {
    return this.project.binaryOf(file);
  }

  test(file: string): TestFile | undefined {
    return this.project.test(file);
  }

  /** Absent for a binary known only from the build. */
  testOf(binary: string): TestFile | undefined {
    return this.project.known.testOf(binary);
  }

  allTests(): TestFile[] {
    return this.project.allTests();
  }

  /** Absent for a file without a main. */
  listing(test: TestFile): BuiltListing | undefined {
    return this.project.listing(test);
  }

  commentContext(test: TestFile, under: TreeConfig): CommentContext {
    return this.project.context(test, under);
  }

  subtestsOf(binary: string): Subtest[] {
    return subtestsOf(this.project, binary);
  }

  runnableNames(test: TestFile, documented: readonly Documented[]): string[] {
    return runnableNames(this.project, test, documented);
  }

  listUses(binary: string, subtests: readonly string[], only?: ListKind): ListUse[] {
    return listUses(this.project, binary, subtests, only);
  }

  valuesInUse(test: TestFile, field: ConfigField, section?: Section): { value: string; files: number }[] {
    return valuesInUse(this.project, test, field, section);
  }

  /** What a test may do to the machine, such as suspend it. */
  risksOf(test: string): TestRisk[] {
    return risksOf(this.project, test);
  }

  // Findings and edits

  findingsIn(file: string, scope?: CheckScope): Finding[] {
    return findingsIn(this.project, file, scope);
  }

  /** The files with a `two-parents` finding, which an edit to any other file can change. */
  misplacedFiles(): string[] {
    return this.project.surveys.misplacedFiles();
  }

  /** `old` are findings to leave alone. */
  fixAll(file: string, rules: Rules, least: Severity, old?: Fingerprint[]): Fixed | undefined {
    return fixAll(this.project, file, rules, least, old);
  }

  fixAllUnlessCancelled(file: string, rules: Rules, isCancelled: () => boolean): Promise<Fixed | undefined> {
    return fixAllUnlessCancelled(this.project, file, rules, isCancelled);
  }

  renameSubtests(test: TestFile, wanted: Map<string, string>, prefer?: 'fixed' | 'value'): Renaming {
    return renameSubtests(this.project, test, wanted, prefer);
  }

  renameString(test: TestFile, origin: FileSpan, text: string): Renaming {
    return renameString(this.project, test, origin, text);
  }

  // Against a git revision

  changesSince(commit: string, staged?: boolean): Revision {
    return readRevision(this.root, commit, this.project.files.disk, staged);
  }

  fingerprintsIn(file: string, scope: CheckScope): Fingerprint[] {
    return fingerprintsIn(this.project, file, scope);
  }

  addedFindings(
    revision: Revision,
    files: string[],
    findIn: (file: string, scope: CheckScope) => Rated[],
    options: { spelling: boolean; wholeFiles?: boolean },
  ): FileFindings[] {
    return addedFindings(this.project, revision, files, findIn, options);
  }

  /** `wanted` are the C files to judge, by default all. */
  affectedSubtests(revision: Revision, wanted?: Iterable<string>): Affected {
    return affectedSubtests(this.project, revision, wanted);
  }

  // Work ahead, which the language server does between requests

  /** False if `shouldStop` ended the work, which then starts from the beginning next time. */
  readCode(file: string, shouldStop: () => boolean): boolean {
    return this.project.listings?.read(file, shouldStop) !== undefined;
  }

  wasCodeRead(file: string): boolean {
    return this.project.listings?.wasRead(file) ?? false;
  }

  /** Counts a file's field values, which the spelling rule needs of every file. */
  countValues(file: string): void {
    this.project.words.update(file);
  }
}
