import { fullName } from '../../../../common/src/names';
import { blockedAmong } from '../lists/testIndex';
import {
  blockPattern,
  listKind,
  type ListLine,
  literalIn,
  readBlocklist,
  readTestlist,
  selects,
} from '../lists/format';
import { type Edit, insert, replace } from '../text/edit';
import { endOfLine, lineEnd } from '../text/lines';
import type { Source } from '../text/source';
import { quoteSome } from '../../../../common/src/words';

export interface ListRenaming {
  edits: Edit[];
  /** The lines that will match other subtests than they did. */
  changed: { line: ListLine; effect: string }[];
}

/** `subtests` are all of the binary's, by their old names. */
export function renameInList(
  source: Source,
  binary: string,
  renamed: ReadonlyMap<string, string>,
  subtests: string[],
): ListRenaming {
  const result: ListRenaming = { edits: [], changed: [] };
  const byLowerCase = new Map([...renamed].map(([from, to]) => [from.toLowerCase(), to]));
  const compare = (line: ListLine, verb: string, before: (name: string) => boolean, after = before): void => {
    const lost = [...renamed].filter(([from, to]) => before(from) && !after(to)).map(([, to]) => to);
    const gained = [
      ...[...renamed].filter(([from, to]) => !before(from) && after(to)).map(([, to]) => to),
      ...(after === before ? [] : subtests.filter((name) => !renamed.has(name) && !before(name) && after(name))),
    ];
    if (lost.length) result.changed.push({ line, effect: `will no longer ${verb} ${quoteSome(lost, 3)}` });
    if (gained.length) result.changed.push({ line, effect: `will now ${verb} ${quoteSome(gained, 3)}` });
  };

  if (listKind(source.path) === 'testlist') {
    for (const entry of readTestlist(source)) {
      if (entry.binary !== binary || !entry.subtest) continue;
      const to = byLowerCase.get(entry.subtest.toLowerCase());
      const start = entry.span.start + fullName(binary).length + 1;
      if (to) result.edits.push(replace({ start, end: start + entry.subtest.length }, to));
      else compare(entry, 'run', (name) => selects(entry, name));
    }
    return result;
  }

  const blocks =
    (text: string) =>
    (name: string): boolean =>
      blockedAmong(blockPattern(text), binary, [fullName(binary, name)]).length > 0;
  for (const entry of readBlocklist(source)) {
    const literal = literalIn(entry);
    const to = literal?.binary.toLowerCase() === binary.toLowerCase() && byLowerCase.get(literal.subtest.toLowerCase());
    if (!to) {
      compare(entry, 'block', blocks(entry.text));
      continue;
    }
    const text =
      entry.text.slice(0, literal.span.start - entry.span.start) +
      to +
      entry.text.slice(literal.span.end - entry.span.start);
    // A pattern is not anchored, so it also blocks the longer names that start with it. Those must stay blocked.
    const stillNeeded = subtests.some((name) => !renamed.has(name) && blocks(entry.text)(name));
    if (stillNeeded) result.edits.push(insert(lineEnd(source.text, entry.span.end), endOfLine(source.text) + text));
    else result.edits.push(replace(literal.span, to));
    compare(
      entry,
      'block',
      blocks(entry.text),
      (name) => blocks(text)(name) || (stillNeeded && blocks(entry.text)(name)),
    );
  }
  return result;
}
