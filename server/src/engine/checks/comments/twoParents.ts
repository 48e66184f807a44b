import type { CommentContext } from '../../commentContext';
import { addFields } from '../../edits/lines';
import type { Field } from '../../testplan/model';
import type { Placement } from '../../testplan/placements';
import { groupBy } from '../../text/collections';
import { type Fix, replace } from '../../text/edit';
import type { Source } from '../../text/source';
import type { Span } from '../../text/span';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const twoParents = defineRule({
  code: 'two-parents',
  severity: 'warning',
  summary: 'A value has two places in the hierarchy',
  explanation:
    'Among the files of one config, a Mega feature is under two Categories, a Sub-category is under two Mega ' +
    'features, or one value is used at two of those levels. Its tests are then split between two headings. The ' +
    "levels are the config's three outermost nested fields that no list fills. The use in fewer files is " +
    'reported.',
  fix: 'change the parent to the usual one.',
  checkComments,
});

function checkComments({ source, doc, placements }: CommentContext): RuleReport[] {
  // A pair that was copied through a file is one mistake.
  const pairs = groupBy(placements?.unusualIn(doc) ?? [], ({ field, parent }) =>
    JSON.stringify([field.name, field.value, parent?.value]),
  );
  return [...pairs.values()].map((alike) => {
    const [placement] = alike;
    const { field, parent, subtest, usualLevel, usualParent } = placement;
    if (usualLevel) {
      const problem = `${quote(field.value)} is a ${field.name} here, and usually a ${usualLevel}.`;
      return { span: wholeField(field), problem, advice: 'Use each value at one level only.' };
    }
    // A subtest that sets only the parent makes the rare pair, while its TEST may have the usual one.
    const setsOnlyParent = subtest.fields.has(parent!.name) && !subtest.fields.has(field.name);
    const [here, other] = setsOnlyParent ? [parent!, field] : [field, parent!];
    return {
      span: wholeField(here),
      problem: `The ${field.name} ${quote(field.value)} is under the ${parent!.name} ${quote(parent!.value)} here, and usually under ${quote(usualParent!)}.`,
      advice: `Use that ${parent!.name}, or another ${field.name}.`,
      related: { span: wholeField(other), note: `The ${other.name} is set here.` },
      fixes: () => [fixForAll(source, alike, usualParent!)],
    };
  });
}

function wholeField({ nameSpan, valueSpan }: Field): Span {
  return { start: nameSpan.start, end: valueSpan.end };
}

function fixForAll(source: Source, alike: Placement[], usual: string): Fix {
  const fixes = alike.map((placement) => fixFor(source, placement, usual));
  const edits = [...new Map(fixes.flatMap((fix) => fix.edits).map((edit) => [edit.start, edit])).values()];
  const everywhere = `Change ${alike[0].parent!.name} to ${quote(usual)} in all ${edits.length} places`;
  return { title: edits.length > 1 ? everywhere : fixes[0].title, edits };
}

function fixFor(source: Source, { field, parent, subtest }: Placement, usual: string): Fix {
  const { name, valueSpan, lines } = parent!;
  // The TEST's value also serves the subtests that are rightly under it.
  if (subtest.fields.get(field.name) === field && !subtest.fields.has(name))
    return {
      title: `Set ${name} to ${quote(usual)} for this subtest`,
      edits: [addFields(source, subtest, [[name, usual]])],
    };
  const last = lines.at(-1)!;
  const value = { start: valueSpan.start, end: last.offset + last.text.length };
  return {
    title: `Change ${name} to ${quote(usual)}`,
    edits: [replace(value, valueSpan.end > valueSpan.start ? usual : ` ${usual}`)],
  };
}
