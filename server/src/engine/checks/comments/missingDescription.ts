import type { CommentContext } from '../../commentContext';
import { legacyDescription, withSlots } from '../../edits/entries';
import { addFields } from '../../edits/lines';
import { BLANK, fieldLines, renderLines, styleOf } from '../../edits/style';
import { textSpan } from '../../testplan/comments';
import { expandAll } from '../../testplan/expansion';
import { DESCRIPTION, headSpan, type Section, type StrayLine, type SubtestSection } from '../../testplan/model';
import { unique } from '../../text/collections';
import { type Edit, type Fix, replace } from '../../text/edit';
import { quote } from '../../../../../common/src/words';
import { subtestsByName } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { isMisspelt } from './unknownField';

export const missingDescription = defineRule({
  code: 'missing-description',
  severity: 'error',
  inBuild: 'not-judged',
  summary: 'A subtest has no Description',
  explanation:
    "A subtest's Description is absent or empty. Subtests do not inherit the TEST's. Where the config does not " +
    'make it mandatory, this is only information.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 */`,
  },
  fix: 'add a Description.',
  safeFix: "takes the text of the subtest's `igt_describe`, where the code has one.",
  checkComments,
});

function checkComments(context: CommentContext): RuleReport[] {
  const { doc, under } = context;
  const field = under.config.fields.get(DESCRIPTION);
  if (!field) return [];
  const explained = new Set(field.mandatory ? [] : doc.strays.filter(followsTag).map((stray) => stray.section));
  return doc.subtests
    .filter((subtest) => lacksDescription(context, subtest) && !explained.has(subtest))
    .map((subtest) => ({
      severity: field.mandatory ? 'error' : 'information',
      span: headSpan(subtest),
      problem: `${subtestLabel(subtest)} has ${subtest.fields.has(DESCRIPTION) ? 'an empty' : 'no'} Description.`,
      advice: field.mandatory ? `Say what it checks; ${under.label} requires that.` : 'Say what it checks.',
      fixes: () => fixesFor(context, subtest),
    }));
}

export function subtestLabel({ name }: Section): string {
  return name ? `Subtest ${quote(name)}` : 'The unnamed subtest';
}

export function lacksDescription(context: CommentContext, section: Section): boolean {
  return !section.fields.get(DESCRIPTION)?.value.trim() && !isMisspelt(context, section, DESCRIPTION);
}

/** Prose between a tag and its first field is most often a Description that lost its name. */
export function followsTag({ line, section, kind }: StrayLine): boolean {
  const firstArg = [...section.block.args.values()].find((list) => list.lines[0].start > section.lines[0].start);
  return (
    kind === 'text' && line.start < Math.min(section.lines[1]?.start ?? Infinity, firstArg?.lines[0].start ?? Infinity)
  );
}

export function adoptAsDescription({ source, doc }: CommentContext, section: Section): Fix[] {
  const first = doc.strays.find((stray) => stray.section === section && followsTag(stray))?.line;
  if (!first || section.fields.has(DESCRIPTION)) return [];
  const text = first.text.trimStart().replace(/^description\b\s*[:;-]?\s*/i, '');
  const line = `${styleOf(source, section.block.comment).margin}${DESCRIPTION}: ${text}`;
  return [
    {
      title: 'Make this text the Description',
      edits: [replace({ start: first.start, end: textSpan(first).end }, line)],
    },
  ];
}

function fixesFor(context: CommentContext, subtest: SubtestSection): Fix[] {
  const legacy = describedInCode(context, subtest);
  return [
    ...adoptAsDescription(context, subtest),
    ...(legacy
      ? [{ title: 'Take the Description from igt_describe', edits: [write(context, subtest, legacy)], safe: true }]
      : []),
    { title: 'Add a Description', edits: [write(context, subtest, BLANK)] },
  ];
}

function write({ source }: CommentContext, subtest: SubtestSection, text: string): Edit {
  const empty = subtest.fields.get(DESCRIPTION);
  if (!empty) return addFields(source, subtest, [[DESCRIPTION, text]], subtest.lines[0]);
  const style = styleOf(source, subtest.block.comment);
  const lines = renderLines(style, fieldLines(style, DESCRIPTION, text, subtest.fields.values()));
  return replace({ start: empty.lines[0].offset, end: empty.lines[0].end }, lines.slice(style.margin.length));
}

/** One text that is true of every name, with `arg[n]` where the code's texts spell out a value. */
function describedInCode({ doc, listing }: CommentContext, subtest: SubtestSection): string | undefined {
  if (!listing) return undefined;
  const inCode = subtestsByName(listing.reading);
  const { names } = expandAll(doc).get(subtest)!;
  const texts = names.map(({ name }) => (inCode.has(name) ? legacyDescription(inCode.get(name)!) : ''));
  if (!texts.every(Boolean)) return undefined;
  if (unique(texts).length <= 1) return texts[0];
  const templates = names.map(({ values }, at) =>
    withSlots(
      texts[at],
      values.map(({ value }) => value),
      (position) => `arg[${position + 1}]`,
    ),
  );
  return unique(templates).length === 1 ? templates[0] : undefined;
}
