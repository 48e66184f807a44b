// What the editor's context actions on a test need to know.
import { fullName, splitName, subtestPart } from '../../../../common/src/names';
import { addToList } from '../../edits/addToList';
import { listKind, readTestlist, type TestlistEntry } from '../../lists/format';
import { isWildmat } from '../../../../common/src/wildmat';
import type { ListInfo, Requests, TestlistLine } from '../../protocol';
import { expandAll } from '../../testplan/expansion';
import { unique } from '../../text/collections';
import type { Source } from '../../text/source';
import { type FileSpan, overlaps, type Span, touches } from '../../text/span';
import type { Project } from '../../workspace/project';
import { runnableNames } from '../../workspace/subtests';
import type { Folder } from '../folder';
import { entriesOf, testsOf } from './listSubject';
import { callsOf, namesOf, rowOfName, subjectAt } from './subject';

/** Bare binaries and globs are spelt out, so that what is about to run can be seen and vetted. */
export function namesToRun({ known }: Project, entry: TestlistEntry): string[] {
  const { dynamic } = splitName(entry.text);
  const names = testsOf(known, entry).map((name) => (dynamic === undefined ? name : `${name}@${dynamic}`));
  if (names.length || !entry.subtest || isWildmat(entry.subtest)) return names;
  return known.get(entry.binary!)?.mayHave(entry.subtest) ? [entry.text] : [];
}

export function testlistLines(project: Project, source: Source): TestlistLine[] {
  return (listKind(source.path) === 'testlist' ? readTestlist(source) : [])
    .map((entry) => {
      const { line } = source.lines.position(entry.span.start);
      return { line, text: entry.text, tests: namesToRun(project, entry) };
    })
    .filter(({ tests }) => tests.length);
}

/** The tests that a place stands for: a line of a list, any line of an entry, a value, a call or a table's string. */
export function testsAt(project: Project, source: Source, offset: number): string[] {
  const line = source.lines.span(source.lines.position(offset).line);
  const test = project.test(source.path);
  if (!test) {
    const entry = entriesOf(source).find(({ span }) => overlaps(span, line));
    return !entry ? [] : 'pattern' in entry ? testsOf(project.known, entry) : namesToRun(project, entry);
  }
  const full = (names: string[]): string[] => unique(names).map((name) => fullName(test.binary, name));
  const subject = subjectAt(project, test, offset);
  if (subject?.kind === 'value' || subject?.kind === 'string') return full(namesOf(test, subject));
  const isHere = ({ lines }: { lines: Span[] }): boolean => lines.some((each) => touches(each, offset));
  const expansion = [...expandAll(test.doc)].find(([section]) => isHere(section))?.[1];
  if (expansion) return runnableNames(project, test, expansion.names);
  if (test.doc.tests.some(isHere)) return [fullName(test.binary)];
  const call = callsOf(project, test).find(({ span }) => overlaps(span, line));
  return full(call?.subtests.map(({ name }) => name) ?? []);
}

/** A name's row in a table, or else its call. For a bare binary, its main. */
export function codeOf(project: Project, name: string): FileSpan | undefined {
  const { binary, subtest } = splitName(name);
  const test = project.known.testOf(binary);
  const reading = test && project.listing(test)?.reading;
  if (!test || !reading) return undefined;
  if (!subtest) return reading.main && { ...reading.main, path: test.path };
  const call = reading.subtests.find((each) => each.name === subtestPart(subtest))?.call;
  return call && (rowOfName(project, test, subtest) ?? { ...call.anchor, path: test.path });
}

export function listsOf(folder: Folder): ListInfo[] {
  return folder.project.layout.lists.map((file) => ({ path: folder.shownPath(file), kind: listKind(file)! }));
}

export function listAddition(folder: Folder, list: Source, tests: string[]): Requests['igt/addToList']['result'] {
  const { edits, present } = addToList(list, folder.project.known, tests);
  return {
    insertions: edits.map(({ start, text }) => ({ ...list.lines.position(start), text })),
    present: present.map(({ test, line }) => ({ test, line: list.lines.position(line.span.start).line })),
  };
}
