// Testlists and blocklists, as the runner reads them.
import { splitName } from '../../../../common/src/names';
import { getOrSet } from '../text/collections';
import { lineSpans } from '../text/lines';
import type { Source } from '../text/source';
import type { Span } from '../text/span';
import { Pattern } from '../../../../common/src/patterns/pattern';
import { isWildmat, matchesWildmat } from '../../../../common/src/wildmat';

export type ListKind = 'testlist' | 'blocklist';

export function listKind(path: string): ListKind | undefined {
  const name = path.slice(path.lastIndexOf('/') + 1);
  if (name.endsWith('.testlist')) return 'testlist';
  return /(block|black)list.*\.txt$/.test(name) ? 'blocklist' : undefined;
}

/** A line, less its comment and trailing blanks. */
export interface ListLine {
  text: string;
  span: Span;
}

export interface TestlistEntry extends ListLine {
  /** Absent where the line does not start with `igt@`, so that the runner skips it. */
  binary?: string;
  /** A wildmat. Absent for the whole binary. */
  subtest?: string;
}

export interface BlocklistEntry extends ListLine {
  pattern: Pattern;
}

function linesOf({ clean }: Source): ListLine[] {
  return lineSpans(clean).flatMap(({ start, end }) => {
    const text = clean.slice(start, end).split('#', 1)[0].trimEnd();
    return text ? [{ text, span: { start, end: start + text.length } }] : [];
  });
}

const testlists = new WeakMap<Source, TestlistEntry[]>();

export function readTestlist(source: Source): TestlistEntry[] {
  return getOrSet(testlists, source, () =>
    linesOf(source).map((line) => {
      const name = /^igt@\S+/.exec(line.text)?.[0];
      if (!name) return line;
      const { binary, subtest } = splitName(name);
      return { text: name, span: { start: line.span.start, end: line.span.start + name.length }, binary, subtest };
    }),
  );
}

/** Whether an entry makes the runner run this subtest of its binary. */
export function selects({ subtest: wanted }: Pick<TestlistEntry, 'subtest'>, subtest: string): boolean {
  if (wanted === undefined) return true;
  if (!subtest) return false;
  if (isWildmat(wanted)) return matchesWildmat(wanted, subtest);
  // Lower case in the entry matches either case.
  return (
    wanted.length === subtest.length &&
    wanted.toLowerCase() === subtest.toLowerCase() &&
    matchesWildmat(wanted, subtest)
  );
}

const blocklists = new WeakMap<Source, BlocklistEntry[]>();

export function readBlocklist(source: Source): BlocklistEntry[] {
  return getOrSet(blocklists, source, () =>
    linesOf(source).map((line) => ({ ...line, pattern: blockPattern(line.text) })),
  );
}

const MOST_PATTERNS = 5000;
const patterns = new Map<string, Pattern>();

/** Lists share most of their patterns, and an edit changes one, so each is compiled and found slow only once. */
export function blockPattern(text: string): Pattern {
  if (patterns.size > MOST_PATTERNS) patterns.clear();
  if (patterns.get(text)?.fault?.kind === 'untried') patterns.delete(text);
  // A slice of a file's text would keep that whole text alive.
  const own = patterns.has(text) ? text : Buffer.from(text, 'utf16le').toString('utf16le');
  return getOrSet(patterns, own, () => new Pattern(own, { ignoreCase: true }));
}

/** The one subtest that a line spells out, and where its name stands. */
export function literalIn({ text, span }: ListLine): { binary: string; subtest: string; span: Span } | undefined {
  const match = /^(\^?igt@([\w/-]+)@)([\w-]+)(?:\$|@.*|\(@\.\*\)\?\$?|\(\$\|@\.\*\))?$/.exec(text);
  if (!match) return undefined;
  const start = span.start + match[1].length;
  return { binary: match[2], subtest: match[3], span: { start, end: start + match[3].length } };
}
