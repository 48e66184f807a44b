// The lines that add tests to a testlist or a blocklist, and where they go.
import { binaryOf, isBare, splitName } from '../../../../common/src/names';
import { blockedAmong, type TestIndex } from '../lists/testIndex';
import { listKind, type ListLine, readBlocklist, readTestlist, selects } from '../lists/format';
import { groupBy, sorted, unique } from '../text/collections';
import { type Edit, insert } from '../text/edit';
import { endOfLine, lineEnd, lineStart } from '../text/lines';
import type { Source } from '../text/source';

export interface ListAddition {
  edits: Edit[];
  /** The tests that the list runs or blocks already, each with the line that does. */
  present: { test: string; line: ListLine }[];
}

export function addToList(source: Source, testIndex: TestIndex, tests: string[]): ListAddition {
  const isBlocklist = listKind(source.path) === 'blocklist';
  const lineOf = (test: string): ListLine | undefined =>
    isBlocklist ? blockingLine(source, testIndex, test) : runningLine(source, test);
  const found = unique(tests).map((test) => ({ test, line: lineOf(test) }));
  const missing = sorted(found.filter(({ line }) => !line).map(({ test }) => test));
  const patterns = missing.map((test) => exactPattern(testIndex, test));
  return {
    edits: isBlocklist ? blocklistEdits(source, patterns) : testlistEdits(source, missing),
    present: found.flatMap(({ test, line }) => (line ? { test, line } : [])),
  };
}

function runningLine(source: Source, test: string): ListLine | undefined {
  const { binary, subtest = '', dynamic } = splitName(test);
  return readTestlist(source).find(
    (entry) =>
      entry.binary === binary &&
      selects(entry, subtest) &&
      [undefined, dynamic].includes(splitName(entry.text).dynamic),
  );
}

function blockingLine(source: Source, testIndex: TestIndex, test: string): ListLine | undefined {
  const binary = binaryOf(test);
  const known = isBare(test) ? testIndex.get(binary)?.names : undefined;
  const names = known?.length ? known : [test];
  return readBlocklist(source).find(({ pattern }) => blockedAmong(pattern, binary, names).length === names.length);
}

/** The runner searches for a pattern anywhere, and igt_doc.py matches whole names. These mean the same to both. */
function exactPattern(testIndex: TestIndex, test: string): string {
  const literal = test.replace(/[^\w@/-]/g, '\\$&');
  const hasSubtests = isBare(test) && testIndex.get(binaryOf(test))?.subtests[0] !== '';
  return hasSubtests ? `${literal}@.*` : `${literal}$`;
}

function append({ text }: Source, lines: string[]): Edit[] {
  const eol = endOfLine(text);
  const gap = /[^\r\n]$/.test(text) ? eol : '';
  return [insert(text.length, gap + lines.map((line) => line + eol).join(''))];
}

/** A comment gives the reason for the lines below it, so new lines start a paragraph of their own. */
function blocklistEdits(source: Source, patterns: string[]): Edit[] {
  if (!patterns.length) return [];
  const lastParagraph = source.text.split(/\n\s*\n/).at(-1)!;
  return append(source, /^\s*#/m.test(lastParagraph) ? ['', ...patterns] : patterns);
}

function testlistEdits(source: Source, tests: string[]): Edit[] {
  const { text } = source;
  const eol = endOfLine(text);
  const entries = readTestlist(source).filter(({ binary }) => binary !== undefined);
  const part = sortedPart(entries);
  const placed = tests.map((test) => ({ test, edit: slotFor(test) }));
  const rest = placed.filter(({ edit }) => !edit).map(({ test }) => test);
  return [...placed.flatMap(({ edit }) => edit ?? []), ...(rest.length ? append(source, rest) : [])];

  function slotFor(test: string): Edit | undefined {
    const siblings = part.filter((entry) => binaryOf(entry.text) === binaryOf(test));
    const among = siblings.length ? siblings : part;
    const key = (name: string): string => (siblings.length ? name : binaryOf(name)).toLowerCase();
    const before = among.findLast((entry) => key(entry.text) <= key(test));
    if (before) return insert(lineEnd(text, before.span.end), eol + test);
    return among[0] && insert(lineStart(text, among[0].span.start), test + eol);
  }
}

/**
 * The longest stretch whose binaries are in order, if that is most of the list. IGT's lists keep the tests that load or
 * unload the driver at their ends.
 */
function sortedPart(entries: ListLine[]): ListLine[] {
  const binaries = entries.map(({ text }) => binaryOf(text).toLowerCase());
  let stretch = 0;
  const stretchOf = new Map(entries.map((entry, at) => [entry, binaries[at] < binaries[at - 1] ? ++stretch : stretch]));
  const stretches = [...groupBy(entries, (entry) => stretchOf.get(entry)).values()];
  return stretches.find(({ length }) => 2 * length > entries.length) ?? [];
}
