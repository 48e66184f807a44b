// What the editor's context actions on a test need to know.
import { fullName, splitName, subtestPart } from '../../../../common/src/names';
import { addToList } from '../../engine/edits/addToList';
import type { Engine, TreeConfig } from '../../engine/engine';
import { listKind, readTestlist, type TestlistEntry } from '../../engine/lists/format';
import { isWildmat } from '../../../../common/src/wildmat';
import type { ListInfo, Requests, TestlistLine } from '../../../../common/src/protocol';
import type { ListReference } from '../../engine/testplan/config';
import { splitValues } from '../../engine/testplan/fill';
import { expandAll } from '../../engine/testplan/expansion';
import { unique } from '../../engine/text/collections';
import type { Source } from '../../engine/text/source';
import { type FileSpan, overlaps, type Span, touches } from '../../engine/text/span';
import type { Folder } from '../folder';
import { runsOf } from './ciRuns';
import { entriesOf, testsOf } from './listSubject';
import { callsOf, namesOf, rowOfName, subjectAt } from './subject';

/** Bare binaries and globs are spelt out, so that what is about to run can be seen and vetted. */
export function namesToRun({ testIndex }: Engine, entry: TestlistEntry): string[] {
  const { dynamic } = splitName(entry.text);
  const names = testsOf(testIndex, entry).map((name) => (dynamic === undefined ? name : `${name}@${dynamic}`));
  if (names.length || !entry.subtest || isWildmat(entry.subtest)) return names;
  return testIndex.get(entry.binary!)?.mayHave(entry.subtest) ? [entry.text] : [];
}

export function testlistLines(engine: Engine, source: Source): TestlistLine[] {
  return (listKind(source.path) === 'testlist' ? readTestlist(source) : [])
    .map((entry) => {
      const { line } = source.lines.position(entry.span.start);
      return { line, text: entry.text, tests: namesToRun(engine, entry) };
    })
    .filter(({ tests }) => tests.length);
}

/** The tests that a place stands for: a line of a list, any line of an entry, a value, a call or a table's string. */
export function testsAt(engine: Engine, source: Source, offset: number): string[] {
  const line = source.lines.span(source.lines.position(offset).line);
  const test = engine.test(source.path);
  if (!test) {
    const entry = entriesOf(source).find(({ span }) => overlaps(span, line));
    return !entry ? [] : 'pattern' in entry ? testsOf(engine.testIndex, entry) : namesToRun(engine, entry);
  }
  const full = (names: string[]): string[] => unique(names).map((name) => fullName(test.binary, name));
  const subject = subjectAt(engine, test, offset);
  if (subject?.kind === 'value' || subject?.kind === 'string') return full(namesOf(test, subject));
  const isHere = ({ lines }: { lines: Span[] }): boolean => lines.some((each) => touches(each, offset));
  const expansion = [...expandAll(test.doc)].find(([section]) => isHere(section))?.[1];
  if (expansion) return engine.runnableNames(test, expansion.names);
  if (test.doc.tests.some(isHere)) return [fullName(test.binary)];
  const call = callsOf(engine, test).find(({ span }) => overlaps(span, line));
  return full(call?.subtests.map(({ name }) => name) ?? []);
}

/** A name's row in a table, or else its call. For a bare binary, its main. */
export function codeOf(engine: Engine, name: string): FileSpan | undefined {
  const { binary, subtest } = splitName(name);
  const test = engine.testOf(binary);
  const reading = test && engine.listing(test)?.reading;
  if (!test || !reading) return undefined;
  if (!subtest) return reading.main && { ...reading.main, path: test.path };
  const call = reading.subtests.find((each) => each.name === subtestPart(subtest))?.call;
  return call && (rowOfName(engine, test, subtest) ?? { ...call.anchor, path: test.path });
}

/** Each list that the configs name, with its runs. A config names its main blocklist among those that exclude. */
function namedLists(configs: readonly TreeConfig[]): { file: string; runs: string[] }[] {
  return configs.flatMap((config) => {
    const fills = [...config.config.fields.values()].flatMap(({ fill }) => fill ?? []);
    const named = ({ file }: ListReference, runs: string[]): { file: string; runs: string[] } => ({
      file: config.resolve(file.value),
      runs,
    });
    return [
      ...fills.flatMap((fill) => fill.exclude.map((list) => named(list, runsOf(fill, list)))),
      ...fills.flatMap((fill) => fill.include.map((list) => named(list, splitValues(list.values)))),
    ];
  });
}

/** First those that the binary's configs name, in their order. Then those with the most lines for it, or for its family. */
export function listsOf(folder: Folder, binary?: string): ListInfo[] {
  const { engine } = folder;
  const own = namedLists((binary && engine.testOf(binary)?.configs) || []);
  const all = namedLists(engine.configs);
  const starts = binary ? [`${fullName(binary)}@`, fullName(/^[^_/]*[_/]?/.exec(binary)![0])] : [];
  const lists = engine.layout.lists.map((file) => {
    const place = own.findIndex((list) => list.file === file);
    const text = engine.source(file)?.text ?? '';
    const [ofBinary = 0, ofFamily = 0] = starts.map((start) => text.split(start).length);
    const runs = unique((place < 0 ? all : own).flatMap((list) => (list.file === file ? list.runs : [])));
    return { file, runs, place: place < 0 ? own.length : place, ofBinary, ofFamily };
  });
  return lists
    .sort((a, b) => a.place - b.place || b.ofBinary - a.ofBinary || b.ofFamily - a.ofFamily)
    .map(({ file, runs }) => ({ path: folder.shownPath(file), kind: listKind(file)!, runs }));
}

export function listAddition(folder: Folder, list: Source, tests: string[]): Requests['igt/addToList']['result'] {
  const { edits, present } = addToList(list, folder.engine.testIndex, tests);
  return {
    insertions: edits.map(({ start, text }) => ({ ...list.lines.position(start), text })),
    present: present.map(({ test, line }) => ({ test, line: list.lines.position(line.span.start).line })),
  };
}
