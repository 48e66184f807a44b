import { isValidName, subtestPart } from '../../../../common/src/names';
import type { CodeSubtest } from '../../code/model';
import { entriesFor } from '../../edits/entries';
import { extendLists } from '../../edits/extendLists';
import { writeEntries } from '../../edits/writeComments';
import { expandAll } from '../../testplan/expansion';
import type { FileDoc } from '../../testplan/model';
import { matchTemplate, placeholderPattern } from '../../testplan/wildcards';
import { getOrSet, groupBy } from '../../text/collections';
import { overlaps } from '../../text/span';
import { count, quote, quoteSome } from '../../text/words';
import { isBadName, mendName } from '../comments/badName';
import { type CommentContext, hidesCode } from '../context';
import type { Report, Fix } from '../finding';
import { defineRule } from '../rule';

export const undocumentedSubtest = defineRule({
  code: 'undocumented-subtest',
  severity: 'error',
  summary: 'The code has a subtest that the comments lack',
  explanation:
    'The code certainly has a subtest that the comments lack. One under `#ifdef HAVE_…` counts, since it fails ' +
    'every build that has that feature.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 */

int igt_main()
{
	igt_subtest("wait") { }
	igt_subtest("poll") { }
}`,
  },
  fix:
    'write the comment, or add the new value to an existing arg list. See ' +
    '[Editing](editing.md#writing-the-comment-from-the-code).',
  checkComments,
});

/** An entry that has a finding of its own counts for every name that it may have been meant to give. */
function coverage(doc: FileDoc): (name: string) => boolean {
  const exact = new Set<string>();
  const vague: ((name: string) => boolean)[] = [];
  for (const { names, faults, fixed } of expandAll(doc).values()) {
    const parts = subtestPart(fixed.join('\0')).split('\0');
    if (faults.length) vague.push((name) => matchTemplate(parts, [], name) !== undefined);
    for (const { name } of names) {
      const subtest = subtestPart(name);
      exact.add(subtest);
      if (isValidName(subtest)) continue;
      if (isBadName(subtest)) exact.add(mendName(subtest)).add(subtest.split(/\s/)[0].replace(/[^\w-]+$/, ''));
      else if (subtest.includes('<')) {
        const pattern = placeholderPattern(subtest);
        vague.push((each) => pattern.test(each));
      }
    }
  }
  return (name) => exact.has(name) || vague.some((covers) => covers(name));
}

const undocumented = new WeakMap<CommentContext, CodeSubtest[]>();

/** Kept, since the fix of each stale entry asks again. */
export function undocumentedIn(context: CommentContext): CodeSubtest[] {
  return getOrSet(undocumented, context, () => findUndocumented(context));
}

function findUndocumented({ doc, listing }: CommentContext): CodeSubtest[] {
  if (!listing) return [];
  const covers = coverage(doc);
  const { subtests, optional } = listing.reading;
  const missing = new Set([...listing.names, ...optional.map(({ name }) => name)].filter((name) => !covers(name)));
  if (!missing.size) return [];
  const inCode = [...subtests, ...optional].filter(({ name }) => missing.delete(name));
  // The rest are known only from the build.
  const anchor = listing.reading.main ?? { start: 0, end: 0 };
  const call = { span: { ...anchor, path: '' }, anchor, dynamic: false };
  return [...inCode, ...[...missing].map((name) => ({ name, call, parts: [{ text: name }], groupDescriptions: [] }))];
}

function checkComments(context: CommentContext): Report[] {
  if (hidesCode(context)) return [];
  const all = undocumentedIn(context);
  let forAll: Fix[] | undefined;
  const documentAll = (): Fix[] =>
    (forAll ??= documentSubtests(context, all, all, `Document all ${count(all.length, 'undocumented subtest')}`));
  return [...groupBy(all, ({ call }) => call.anchor.start).values()].map((subtests) => {
    const names = subtests.map(({ name }) => name);
    return {
      span: subtests[0].call.anchor,
      problem: !names[0]
        ? 'This test has no subtests, and is not documented.'
        : `${names.length > 1 ? 'Subtests' : 'Subtest'} ${quoteSome(names)} ${names.length > 1 ? 'are' : 'is'} not documented.`,
      advice: `That fails IGT's build. Add a SUBTEST entry${names[0] ? '' : ' with no name'}.`,
      related: newString(context, subtests, all),
      fixes: () => [
        ...documentSubtests(context, subtests, all),
        ...(all.length > subtests.length ? documentAll() : []),
      ],
    };
  });
}

/** The table's string that only undocumented names have, since that is where the author has just typed. */
function newString({ source, listing }: CommentContext, [first]: CodeSubtest[], all: CodeSubtest[]): Report['related'] {
  const users = (among: CodeSubtest[], start: number): number =>
    among.filter(({ parts }) => parts.some(({ origin }) => origin?.start === start)).length;
  const span = first.parts.find(
    ({ origin }) =>
      origin?.path === source.path &&
      !overlaps(origin, first.call.anchor) &&
      users(all, origin.start) === users(listing!.reading.subtests, origin.start),
  )?.origin;
  return span && { span, note: 'The name comes from here.' };
}

/** A new row of a table may feed other calls too, so an arg list is extended with all undocumented names in view. */
export function documentSubtests(
  context: CommentContext,
  subtests: CodeSubtest[],
  all: CodeSubtest[],
  title?: string,
): Fix[] {
  const { source, doc } = context;
  if (!subtests.every(({ name }) => !name || isValidName(name))) return [];
  const byName = new Map(all.map((subtest) => [subtest.name, subtest]));
  const own = new Set(subtests.map(({ name }) => name));
  const isValue = (name: string, value: string): boolean => own.has(name) && isWholeParts(byName.get(name)!, value);
  const { edits, added, rest } = extendLists(source, doc, byName.keys(), isValue);

  const entries = entriesFor(subtests.filter(({ name }) => rest.has(name)));
  if (entries.length) edits.push(writeEntries(context, entries));
  const described = entries.length
    ? `Write the SUBTEST comment for ${subtests.length > 1 ? `these ${subtests.length} subtests` : quote(subtests[0].name || context.binary)}`
    : `Add ${quoteSome(
        added.flatMap(({ values }) => values),
        3,
      )} to arg[${added[0].list.index}]`;
  return [{ title: title ?? described, edits }];
}

/** A value must not cut through what the code gives as one piece. A name that is one literal may be cut anywhere. */
function isWholeParts({ parts, name }: CodeSubtest, value: string): boolean {
  if (!parts.some((part) => part.conversion && part.text !== name)) return true;
  return parts.some((part) => part.conversion && part.text && (value.includes(part.text) || part.text.includes(value)));
}
