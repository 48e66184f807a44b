// Says which of a config's CI lists name a subtest. These matching rules are `update-from-file`'s, not the runner's.
import { withoutDynamic } from '../../../../common/src/names';
import { fromPython } from '../../../../common/src/patterns/dialect';
import { Pattern } from '../../../../common/src/patterns/pattern';
import { getOrSet, groupBy } from '../text/collections';
import type { Span } from '../text/span';
import type { ListReference, MatchType } from './config';

/** Some of the lists, with a bit for each. */
export type Lists = bigint;

export interface TestNames {
  /** `igt@binary`. */
  name: string;
  /** The full names of its subtests. */
  names: string[];
}

/** The lists of one driver repeat most of each other's lines, and each is matched once. */
export interface ScriptListEntry {
  pattern: Pattern;
  /** As it is written. */
  text: string;
  /** The first that has it. */
  file: string;
  lists: Lists;
}

/** Most entries are plain names, which need no regular expression. */
class PlainNames {
  /** The `igt@binary` of each, in lower case. */
  readonly tests = new Set<string>();
  private readonly named = new Map<string, Lists>();
  /** Those that also cover the names under them. */
  private readonly parents = new Map<string, Lists>();

  constructor(private readonly ignoreCase: boolean) {}

  add(name: string, test: string, isParent: boolean, list: Lists): void {
    const key = this.ignoreCase ? name.toLowerCase() : name;
    this.tests.add(test.toLowerCase());
    this.named.set(key, (this.named.get(key) ?? 0n) | list);
    if (isParent) this.parents.set(key, (this.parents.get(key) ?? 0n) | list);
  }

  listsOf(name: string): Lists {
    const key = this.ignoreCase ? name.toLowerCase() : name;
    let lists = this.named.get(key) ?? 0n;
    for (let at = this.parents.size ? key.indexOf('@', 4) : -1; at >= 0; at = key.indexOf('@', at + 1)) {
      const covering = this.parents.get(key.slice(0, at));
      if (covering) lists |= covering;
    }
    return lists;
  }
}

const ENTRY = /(?<![^\r\n])[^\S\r\n]*(igt@[^\s@]\S*)[^\S\r\n]*(?:#[^\r\n]*)?(?![^\r\n])/g;
const PLAIN = /^(igt@[\w/-]+)(@[\w-]+)?$/;

/** The entries that IGT's script takes from a list: a line with one word that starts with `igt@`, and any comment. */
export function scriptEntries(text: string): { text: string; span: Span }[] {
  return [...text.matchAll(ENTRY)].map(({ 0: line, 1: entry, index }) => {
    const start = index + line.indexOf(entry);
    return { text: entry, span: { start, end: start + entry.length } };
  });
}

/** The regular expression, in Python's dialect, that the script makes of an entry. */
export function scriptSource(entry: string, matchType: MatchType): string {
  // IGT cuts at the third "@" after it has added this tail, so a subtest covers its dynamic subtests only if the
  // entry names one of them.
  const open = entry.endsWith('$') ? entry : `${entry}(\\@.*)?$`;
  return matchType === 'subtest-match' ? `${withoutDynamic(open)}(@.*)?` : open;
}

export function scriptPattern(entry: string, matchType: MatchType): Pattern {
  return new Pattern(fromPython(scriptSource(entry, matchType)), {
    ignoreCase: matchType === 'regex-ignorecase',
    whole: true,
  });
}

export class ListMatcher {
  private readonly bits = new Map<string, Lists>();
  private readonly entries = new Map<string, ScriptListEntry>();
  private readonly exact = new PlainNames(false);
  private readonly caseless = new PlainNames(true);

  /** `readList` takes a path as the config writes it. */
  constructor(private readonly readList: (file: string) => string | undefined) {}

  /** Reads a list, unless it has been read in this way, and gives its bit. */
  add({ file: { value: file }, matchType }: ListReference): Lists {
    return getOrSet(this.bits, `${matchType} ${file}`, () => {
      const list = 1n << BigInt(this.bits.size);
      const text = this.readList(file) ?? '';
      for (let match; (match = ENTRY.exec(text));) this.addEntry(match[1], matchType, file, list);
      return list;
    });
  }

  private addEntry(text: string, matchType: MatchType, file: string, list: Lists): void {
    const ignoreCase = matchType === 'regex-ignorecase';
    const bySubtest = matchType === 'subtest-match';
    const plain = PLAIN.exec(text);
    if (plain) return (ignoreCase ? this.caseless : this.exact).add(text, plain[1], !(bySubtest && plain[2]), list);
    getOrSet(this.entries, `${matchType} ${text}`, () => ({
      pattern: scriptPattern(text, matchType),
      text,
      file,
      lists: 0n,
    })).lists |= list;
  }

  /** Each entry that is a regular expression. */
  patterns(): ScriptListEntry[] {
    return [...this.entries.values()];
  }

  /** The lists of each name of each test. A pattern runs once for all, since a run under a time limit is costly to start. */
  match(given: TestNames[]): Lists[][] {
    const tests = given.map(({ name, names }) => {
      const start = name.toLowerCase();
      const plain = [this.exact, this.caseless].filter(({ tests }) => tests.has(start));
      const lists = new Array<Lists>(names.length).fill(0n);
      for (const each of plain) names.forEach((name, at) => mark(lists, at, each.listsOf(name)));
      return { start, names, lists };
    });
    const byStart = groupBy(tests, ({ start }) => start);
    this.entries.forEach(({ pattern, lists }) => {
      const named = pattern.prefix.indexOf('@', 4);
      const reached =
        named > 0
          ? byStart.get(pattern.prefix.slice(0, named))
          : tests.filter(({ start }) => pattern.mayMatchUnder(start));
      if (!reached?.length) return;
      pattern.positionsIn(reached.map(({ names }) => names)).forEach((positions, test) => {
        for (let at = 0; at < positions.length; at++) mark(reached[test].lists, positions[at], lists);
      });
    });
    return tests.map(({ lists }) => lists);
  }
}

function mark(found: Lists[], at: number, lists: Lists): void {
  if (lists) found[at] = found[at] ? found[at] | lists : lists;
}
