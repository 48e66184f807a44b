// The ways to document subtests that the comments lack.
import { isValidName } from '../../../../common/src/names';
import type { CodeSubtest } from '../code/model';
import type { CommentContext } from '../commentContext';
import { DESCRIPTION } from '../testplan/model';
import { templateOf } from '../testplan/wildcards';
import { unique } from '../text/collections';
import type { Fix } from '../text/edit';
import { count, quote, quoteSome, shorten } from '../../../../common/src/words';
import { type Entry, entriesFor } from './entries';
import { type Addition, ListExtender } from './extendLists';
import { entriesSharingLists, type SharingEntry } from './shareLists';
import { writeEntries } from './writeComments';

const OTHER_LISTS_OFFERED = 2;
const LONGEST_DESCRIPTION = 40;

/**
 * The likeliest first, and always one that leaves the arg lists alone.
 * A new value may name more than `subtests`, so the lists are extended with all that is `undocumented` in view.
 */
export function waysToDocument(context: CommentContext, subtests: CodeSubtest[], undocumented: CodeSubtest[]): Fix[] {
  if (!canBeDocumented(subtests)) return [];
  const startingWith = (first?: Addition): ListExtender => {
    const extender = new ListExtender(context, undocumented);
    if (first) extender.add(first);
    extender.addLikely(subtests);
    return extender;
  };
  const likely = startingWith();
  const untouched = new ListExtender(context, undocumented);
  const others = untouched
    .candidates(subtests)
    .filter(({ list }, at, all) => all.findIndex((other) => other.list === list) === at)
    .filter(({ list }) => !likely.added.some((addition) => addition.list === list))
    .slice(0, OTHER_LISTS_OFFERED);
  const extenders = [...(likely.added.length ? [likely] : []), untouched, ...others.map(startingWith)];
  return extenders.map((extender) => completed(context, extender, subtests, extenders.length > 1));
}

/** The likeliest way alone. */
export function documentAll(context: CommentContext, subtests: CodeSubtest[], title: string): Fix[] {
  if (!canBeDocumented(subtests)) return [];
  const extender = new ListExtender(context, subtests);
  extender.addLikely(subtests);
  return [{ ...completed(context, extender, subtests, false), title }];
}

function canBeDocumented(subtests: CodeSubtest[]): boolean {
  return subtests.every(({ name }) => !name || isValidName(name));
}

/** The additions to lists, and new entries for the subtests that they leave. */
function completed(context: CommentContext, extender: ListExtender, subtests: CodeSubtest[], hasRivals: boolean): Fix {
  const rest = new Map(subtests.filter(({ name }) => extender.missing.has(name)).map((each) => [each.name, each]));
  // A list that grows would give a new entry in its comment names that the code may lack.
  const growing = new Set(extender.added.map(({ block }) => block));
  const sharing = entriesSharingLists(context, rest, (block) => !growing.has(block));
  const entries = [...sharing, ...entriesFor([...rest.values()])];
  const title = extender.added.length
    ? titleOfAdditions(context, extender.added, entries.length)
    : titleOfEntries(context, entries, hasRivals);
  return { title, edits: [...extender.edits(), ...writeEntries(context, entries)] };
}

function titleOfAdditions({ source }: CommentContext, added: Addition[], newEntries: number): string {
  const [{ block, list }] = added;
  // Of the entries that share the list, the first is mostly the plainest.
  const section = block.subtests.find((each) => templateOf(each).wildcards.length >= list.index)!;
  const values = unique(added.filter((addition) => addition.list === list).map(({ value }) => value));
  const description = shorten(section.fields.get(DESCRIPTION)?.value.trim() ?? '', LONGEST_DESCRIPTION);
  const line = source.lines.position(section.nameSpan.start).line + 1;
  const otherLists = unique(added.map((addition) => addition.list)).length - 1;
  return [
    `Add ${quoteSome(values, 3)} to arg[${list.index}] of ${quote(section.name)}`,
    ` (line ${line}${description && `: ${description}`})`,
    otherLists ? `, and extend ${count(otherLists, 'other list')}` : '',
    newEntries ? `, and write ${newEntries > 1 ? 'entries' : 'an entry'} for the rest` : '',
  ].join('');
}

function titleOfEntries({ binary }: CommentContext, entries: (Entry | SharingEntry)[], separate: boolean): string {
  const what =
    entries.length > 1
      ? `${separate ? 'separate ' : ''}SUBTEST entries`
      : `${separate ? 'a separate' : 'the'} SUBTEST entry`;
  const names = entries.map(({ name }) => name || binary);
  return `Write ${what} for ${quoteSome(names, 3)}`;
}
