// Which files a change can give new findings. After the usual edit, to tests and lists, those are few.
import path from 'node:path';
import { binaryOf, fullName, isDynamic, withoutDynamic } from '../../../../common/src/names';
import { valueSpelling } from '../checks/comments/valueSpelling';
import type { ListReader } from '../checks/context';
import type { Code } from '../checks/registry';
import { MAIN_LINE } from '../code/reader/reading';
import { blockPattern, listKind, readTestlist } from '../lists/format';
import { documentedIn } from '../testplan/expansion';
import { scriptEntries, scriptPattern } from '../testplan/listMatcher';
import { DESCRIPTION, type Section } from '../testplan/model';
import { termsOf } from '../testplan/vocabulary';
import { unique } from '../text/collections';
import { decode } from '../../../../common/src/encoding';
import { Source } from '../text/source';
import type { CheckScope } from './findings';
import { isConfigName, isSource } from './layout';
import type { Project } from './project';
import type { Revision } from './revision';
import { TestFile } from './testFile';

/** No such edit changes whether a test is built, and asking would read every `meson.build`. */
const UNCHANGED_BY_EDITS: Code[] = ['not-built', 'not-listed'];

/** Gives, for a file that has to be checked, how much of it. Its new findings are then those of a whole check. */
export function recheckedAfter(
  project: Project,
  revision: Revision,
  spelling: boolean,
): (file: string) => CheckScope | undefined {
  const edits = editsOnly(project, revision);
  if (!edits) return () => ({});
  const tests = edits.filter(({ path }) => project.testPaths.has(path));
  const pairs = tests.map((before) => {
    const now = project.test(before.path)!;
    return [now, new TestFile(before, now.binary, now.configs)];
  });
  const differIn = (summary: (test: TestFile) => unknown): TestFile[] =>
    pairs.filter(([now, before]) => summary(now) !== summary(before)).map(([now]) => now);

  const regrouped = unique(differIn(fieldsOf).flatMap(({ configs }) => configs));
  const respelt = spelling && differIn(wordsOf).length > 0;
  const others = new Set([...project.surveys.misplacedFiles(regrouped), ...(respelt ? misspeltFiles(project) : [])]);
  // Where what is counted over the tree is the same, so are the findings that come of it.
  const ofTest = { hierarchy: regrouped.length > 0, spelling: respelt, unwanted: UNCHANGED_BY_EDITS };

  const oldLists = new Map(edits.filter(({ path }) => listKind(path)).map((source) => [source.path, source]));
  const change = namesChanged(project, revision, tests);
  // A blocklist's pattern may match nothing but a dynamic subtest that a testlist names.
  const parents = new Set(change.names);
  for (const file of project.layout.lists.filter((each) => listKind(each) === 'testlist')) {
    const now = dynamicEntries(project.files.source(file));
    change.names.push(...now.filter((name) => parents.has(withoutDynamic(name))));
    if (oldLists.has(file)) change.names.push(...inOneOnly(now, dynamicEntries(oldLists.get(file))));
  }

  return (file) => {
    if (others.has(file) || tests.some(({ path }) => path === file)) return ofTest;
    const kind = listKind(file);
    const oldList = oldLists.get(file);
    if (!kind || !(oldList || change.names.length || change.binaries.length)) return undefined;
    const edited = oldList ? inOneOnly(linesOf(oldList), linesOf(project.files.source(file)!)) : [];
    const readers = project.surveys.readersOf(file);
    const isReached = (text: string): boolean =>
      kind === 'testlist' ? namesBinaryOf(text, change) : matchesSome(text, readers, change);
    return { isJudged: ({ text }) => edited.some((line) => line.includes(text)) || isReached(text) };
  };
}

const INCLUDES_SOURCE = /^\s*#\s*include\s*["<][^">\n]*\.c[">]/m;

/** The earlier text of each changed file, if all are lists or tests that stand alone, and none came or went. */
function editsOnly(project: Project, { changed, disk }: Revision): Source[] | undefined {
  const { files, layout, configs, testPaths, surveys } = project;
  const named = new Set(configs.all.flatMap((config) => config.listPaths()));
  const isRead = (file: string): boolean =>
    [isSource, isConfigName, listKind].some((is) => is(file)) ||
    ['meson.build', 'test_list.py'].includes(path.basename(file)) ||
    testPaths.has(file) ||
    named.has(file) ||
    project.configPaths.includes(file) ||
    files.kind(file) === 'folder';
  // A meson.build may name a file of any kind.
  if (changed.some((file) => !files.kind(file))) return undefined;
  const edits: Source[] = [];
  for (const file of changed.filter(isRead)) {
    const [now, bytes] = [files.source(file), disk.read(file)];
    if (!now || 'failure' in bytes || [files, disk].some((each) => each.realPath(file) !== file)) return undefined;
    const before = new Source(file, decode(bytes).text);
    const standsAlone = ({ text }: Source): boolean => MAIN_LINE.test(text) && !INCLUDES_SOURCE.test(text);
    const isTest = testPaths.has(file) && [now, before].every(standsAlone) && !surveys.isIncluded(file);
    if (!isTest && !layout.lists.includes(file)) return undefined;
    edits.push(before);
  }
  return layout.links.some((link) => isSource(link) && changed.includes(files.realPath(link))) ? undefined : edits;
}

function fieldsOf(test: TestFile): string {
  const values = (section: Section | undefined): string[] =>
    [...(section?.fields.values() ?? [])].flatMap(({ name, value }) => (name === DESCRIPTION ? [] : [name, value]));
  const subtests = test.configs.flatMap((config) => test.docUnder(config).subtests);
  return JSON.stringify(subtests.map((subtest) => [values(subtest), values(subtest.test)]));
}

function wordsOf(test: TestFile): string {
  const { values, words } = termsOf(test.doc);
  return JSON.stringify([[...values].map(([field, all]) => [field, ...all]), [...words].sort(), fieldsOf(test)]);
}

function misspeltFiles(project: Project): string[] {
  const vocabulary = project.words.current();
  const isMisspelt = (test: TestFile): boolean =>
    test.configs.some(
      (config) => valueSpelling.checkComments!({ ...project.context(test, config, false), vocabulary }).length > 0,
    );
  return project.allTests().flatMap((test) => (isMisspelt(test) ? test.path : []));
}

interface NameChange {
  /** The full names that came or went. */
  names: string[];
  /** The binaries that may have lost or gained names that are not known. */
  binaries: string[];
}

function namesChanged(project: Project, revision: Revision, tests: Source[]): NameChange {
  const survey = (): { binary: string; closed: boolean; lists: string[][] }[] =>
    tests.map(({ path }) => {
      const test = project.test(path)!;
      const { names = [], otherNames = [], closed = false } = project.known.get(test.binary) ?? {};
      const documented = test.configs.map((config) =>
        documentedIn(test.docUnder(config)).map(({ name }) => fullName(test.binary, name)),
      );
      return { binary: test.binary, closed, lists: [names, otherNames, ...documented] };
    });
  const before = tests.length
    ? project.withDisk(
        revision.disk,
        tests.map(({ path }) => path),
        survey,
        true,
      )
    : [];
  const now = survey();
  return {
    names: unique(
      now.flatMap(({ lists }, at) => lists.flatMap((names, list) => inOneOnly(names, before[at].lists[list]))),
    ),
    binaries: now.filter(({ closed }, at) => !closed || !before[at].closed).map(({ binary }) => binary),
  };
}

function inOneOnly(some: string[], others: string[]): string[] {
  const [a, b] = [new Set(some), new Set(others)];
  return [...some.filter((each) => !b.has(each)), ...others.filter((each) => !a.has(each))];
}

/** With their comments, which IGT's script reads in its own way. */
function linesOf(list: Source): string[] {
  return list.clean.split(/\r\n?|\n/);
}

function dynamicEntries(testlist: Source | undefined): string[] {
  return (testlist ? readTestlist(testlist) : []).map(({ text }) => text).filter(isDynamic);
}

function namesBinaryOf(entry: string, { names, binaries }: NameChange): boolean {
  const binary = binaryOf(entry);
  return binaries.includes(binary) || names.some((name) => binaryOf(name) === binary);
}

function matchesSome(text: string, readers: ListReader[], { names, binaries }: NameChange): boolean {
  const entries = scriptEntries(text);
  const patterns = [
    blockPattern(text),
    ...readers.flatMap(({ matchType }) => entries.map((entry) => scriptPattern(entry.text, matchType))),
  ];
  const bare = unique(names.map(binaryOf));
  return patterns.some(
    (pattern) =>
      pattern.select(names, bare).length > 0 ||
      binaries.some((binary) => pattern.mayMatchUnder(fullName(binary).toLowerCase())),
  );
}
