// What stands at a place in a testlist or blocklist.
import { blockedBy, type TestIndex } from '../../engine/lists/testIndex';
import {
  type BlocklistEntry,
  listKind,
  readBlocklist,
  readTestlist,
  selects,
  type TestlistEntry,
} from '../../engine/lists/format';
import type { Source } from '../../engine/text/source';
import { touches } from '../../engine/text/span';

export type ListEntry = TestlistEntry | BlocklistEntry;

export function entriesOf(source: Source): ListEntry[] {
  const kind = listKind(source.path);
  return kind === 'testlist' ? readTestlist(source) : kind === 'blocklist' ? readBlocklist(source) : [];
}

export function entryAt(source: Source, offset: number): ListEntry | undefined {
  return entriesOf(source).find(({ span }) => touches(span, offset));
}

/** The full names of the known tests that an entry runs or blocks. */
export function testsOf(testIndex: TestIndex, entry: ListEntry): string[] {
  if ('pattern' in entry) return blockedBy(testIndex, entry.pattern);
  const known = entry.binary === undefined ? undefined : testIndex.get(entry.binary);
  return known?.names.filter((_, at) => selects(entry, known.subtests[at])) ?? [];
}
