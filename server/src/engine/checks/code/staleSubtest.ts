import { subtestPart } from '../../../../../common/src/names';
import type { CommentContext, Listing } from '../../commentContext';
import { removeValues } from '../../edits/argValues';
import { dropNames, unwantedValues } from '../../edits/dropNames';
import { expandAll } from '../../testplan/expansion';
import { type ArgValue, type Documented, headSpan, type SubtestSection, type TagBlock } from '../../testplan/model';
import { PLACEHOLDER, placeholderPattern } from '../../testplan/wildcards';
import { groupBy } from '../../text/collections';
import { type Fix, replace } from '../../text/edit';
import { nearest } from '../../text/nearest';
import { quote, quoteSome } from '../../../../../common/src/words';
import { isBadName } from '../comments/badName';
import { hidesCode } from '../context';
import { aboutNames, type RuleReport } from '../finding';
import { defineRule } from '../rule';
import { undocumentedIn } from './undocumentedSubtest';

export const staleSubtest = defineRule({
  code: 'stale-subtest',
  severity: 'error',
  summary: 'The comments have a subtest that the code lacks',
  explanation: 'The comments document a name that the code cannot list, whichever way its conditions go.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 *
 * SUBTEST: poll
 * Description: Poll the fence.
 */

int igt_main()
{
	igt_subtest("wait") { }
}`,
  },
  fix: 'change it to the name that the code has, remove the entry or value, or split the entry.',
  checkComments,
});

function isStale(listing: Listing, { name }: Documented): boolean {
  const subtest = subtestPart(name);
  if (listing.names.has(subtest) || isBadName(subtest)) return false;
  if (subtest.search(PLACEHOLDER) < 0) return !listing.mayHave(subtest);
  const pattern = placeholderPattern(subtest);
  return listing.reading.complete && ![...listing.names].some((each) => pattern.test(each));
}

function checkComments(context: CommentContext): RuleReport[] {
  const { doc, listing } = context;
  if (!listing || hidesCode(context)) return [];
  return doc.blocks.flatMap((block) => {
    // IGT does not read an ignored tag, so it cannot miss its subtest.
    const sections = block.subtests.filter(({ tag }) => !tag.flaws.length);
    const stale = new Set(
      sections.flatMap((section) =>
        expandAll(doc)
          .get(section)!
          .names.filter((name) => isStale(listing, name)),
      ),
    );
    if (!stale.size) return [];

    const values = new Set(unwantedValues(doc, block, (name) => stale.has(name)));
    const isWhole = (section: SubtestSection): boolean =>
      expandAll(doc)
        .get(section)!
        .names.every((name) => stale.has(name));
    const gone = new Set(sections.filter(isWhole));
    const causeOf = (name: Documented): ArgValue | SubtestSection =>
      (!gone.has(name.section) && name.values.find((value) => values.has(value))) || name.section;
    return [...groupBy(stale, causeOf)].map(([cause, names]) =>
      'tag' in cause ? staleEntry(context, cause, names) : staleValue(context, block, cause, names),
    );
  });
}

const nameOf = ({ name }: Documented): string => name;

function problemOf(names: string[]): string {
  if (!names[0]) return 'A SUBTEST with no name documents a test without subtests, and this test has some.';
  return `The code has no ${names.length > 1 ? 'subtests' : 'subtest'} ${quoteSome(names)}.`;
}

function staleEntry(context: CommentContext, section: SubtestSection, names: Documented[]): RuleReport {
  const { source, doc } = context;
  const whole = names.length === expandAll(doc).get(section)!.names.length;
  const fixes = (): Fix[] => {
    const subtest = subtestPart(section.name);
    const undocumented = undocumentedIn(context).map(({ name }) => name);
    const near = nearest(subtest, undocumented, undocumented.length === 1 ? 200 : subtest.length / 2);
    const span = { start: section.nameSpan.start, end: section.nameSpan.start + subtest.length };
    const renamed =
      near && subtest && !names[0].values.length
        ? [{ title: `Change to ${quote(near)}`, edits: [replace(span, near)] }]
        : [];
    const title = whole ? 'Remove this entry' : 'Leave out the names that the code lacks';
    return [...renamed, { title, edits: dropNames(source, doc, section, new Set(names)) }];
  };
  const advice = `That fails IGT's build. ${whole ? 'Remove the entry, or correct its name.' : 'Split the entry to leave them out.'}`;
  return { span: headSpan(section), ...aboutNames(names.map(nameOf), problemOf), advice, fixes };
}

function staleValue(context: CommentContext, block: TagBlock, value: ArgValue, names: Documented[]): RuleReport {
  const fixes = (): Fix[] => {
    const successor = renamedValue(context, value, names);
    return [
      ...(successor ? [{ title: `Change to ${quote(successor)}`, edits: [replace(value.span, successor)] }] : []),
      { title: `Remove the value ${quote(value.value)}`, edits: removeValues(context.source, block, [value]) },
    ];
  };
  const advice = `That fails IGT's build. Remove the value ${quote(value.value)}, or correct it.`;
  return { span: value.span, ...aboutNames(names.map(nameOf), problemOf), advice, fixes };
}

/** The value that would turn each of these stale names into an undocumented one. */
function renamedValue(context: CommentContext, value: ArgValue, names: Documented[]): string | undefined {
  const undocumented = new Set(undocumentedIn(context).map(({ name }) => name));
  const around = names.map(({ section, values }) => {
    const { fixed } = expandAll(context.doc).get(section)!;
    return fixed
      .map((text, at) => text + (values[at] === value ? '\0' : (values[at]?.value ?? '')))
      .join('')
      .split('\0');
  });
  const [before, after] = around[0];
  const candidates = [...undocumented]
    .filter((name) => name.length > before.length + after.length && name.startsWith(before) && name.endsWith(after))
    .map((name) => name.slice(before.length, name.length - after.length))
    .filter((word) => around.every((parts) => undocumented.has(subtestPart(parts.join(word)))));
  return nearest(value.value, candidates, 200);
}
