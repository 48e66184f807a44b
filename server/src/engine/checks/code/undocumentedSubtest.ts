import { isValidName, subtestPart } from '../../../../../common/src/names';
import type { CodeSubtest } from '../../code/model';
import type { CommentContext } from '../../commentContext';
import { documentAll, waysToDocument } from '../../edits/documentSubtests';
import { expandAll } from '../../testplan/expansion';
import type { FileDoc } from '../../testplan/model';
import { matchTemplate, placeholderPattern } from '../../testplan/wildcards';
import { getOrSet, groupBy } from '../../text/collections';
import type { Fix } from '../../text/edit';
import { overlaps, type Span } from '../../text/span';
import { count, quoteSome } from '../../../../../common/src/words';
import { isBadName, mendName } from '../comments/badName';
import { hidesCode } from '../context';
import { aboutNames, type RuleReport } from '../finding';
import { defineRule } from '../rule';

export const undocumentedSubtest = defineRule({
  code: 'undocumented-subtest',
  severity: 'error',
  summary: 'The code has a subtest that the comments lack',
  explanation:
    'The code certainly has a subtest that the comments lack. One under `#ifdef HAVE_…` counts, since it fails ' +
    'every build that has that feature. The finding is on the call, or on the row of a table if that is what is new.',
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
    '[Editing](editing.md#document-a-new-subtest).',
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

function checkComments(context: CommentContext): RuleReport[] {
  if (hidesCode(context)) return [];
  const all = undocumentedIn(context);
  if (!all.length) return [];
  let forAll: Fix[] | undefined;
  const fixAll = (): Fix[] =>
    (forAll ??= documentAll(context, all, `Document all ${count(all.length, 'undocumented subtest')}`));
  const newRow = newRowFinder(context, all);
  return [...groupBy(all, (subtest) => (newRow(subtest) ?? subtest.call.anchor).start).values()].map((subtests) => {
    const names = subtests.map(({ name }) => name);
    const [row, call] = [newRow(subtests[0]), subtests[0].call.anchor];
    return {
      span: row ?? call,
      ...aboutNames(names, problemOf),
      advice: `That fails IGT's build. Add a SUBTEST entry${names[0] ? '' : ' with no name'}.`,
      related: row && { span: call, note: 'The subtest is made here.' },
      fixes: () => [...waysToDocument(context, subtests, all), ...(all.length > subtests.length ? fixAll() : [])],
    };
  });
}

function problemOf(names: string[]): string {
  if (!names[0]) return 'This test has no subtests, and is not documented.';
  return `${names.length > 1 ? 'Subtests' : 'Subtest'} ${quoteSome(names)} ${names.length > 1 ? 'are' : 'is'} not documented.`;
}

/**
 * Gives the string of a table that only undocumented names have, since that is where the author has just typed.
 * Where a call has no documented name at all, it is the call that is new.
 */
function newRowFinder(
  { source, listing }: CommentContext,
  all: CodeSubtest[],
): (subtest: CodeSubtest) => Span | undefined {
  const missing = new Set(all.map(({ name }) => name));
  const [oldCalls, oldStrings] = [new Set<number>(), new Set<number>()];
  for (const { name, call, parts } of listing!.reading.subtests) {
    if (missing.has(name)) continue;
    oldCalls.add(call.anchor.start);
    for (const { origin } of parts) if (origin?.path === source.path) oldStrings.add(origin.start);
  }
  const rowOf = ({ parts, call }: CodeSubtest): Span | undefined =>
    parts.find(
      ({ origin, text }) =>
        text && origin?.path === source.path && !overlaps(origin, call.anchor) && !oldStrings.has(origin.start),
    )?.origin;
  const newRows = new Set(
    all.filter(({ call }) => oldCalls.has(call.anchor.start)).map((subtest) => rowOf(subtest)?.start),
  );
  return (subtest) => {
    const row = rowOf(subtest);
    return row && newRows.has(row.start) ? { start: row.start, end: row.end } : undefined;
  };
}
