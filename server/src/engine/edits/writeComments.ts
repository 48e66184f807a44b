// Writes new TEST and SUBTEST comments into a file.
import type { CommentContext } from '../commentContext';
import { DESCRIPTION, type SubtestSection } from '../testplan/model';
import { groupBy, unique } from '../text/collections';
import { type Edit, insert } from '../text/edit';
import { lineEnd, lineStart } from '../text/lines';
import type { Source } from '../text/source';
import type { Entry } from './entries';
import { kinshipIn } from './kinship';
import { insertAfter } from './lines';
import { modelEntry, ownFields } from './modelEntry';
import { endOfSection, type EntryPlace, placeFor } from './placement';
import type { SharingEntry } from './shareLists';
import {
  asCommentText,
  BLANK,
  elementLines,
  fieldLines,
  renderComment,
  type Style,
  styleOf,
  valuesLines,
} from './style';

/** The fields that the author must write, less Description. */
function mandatoryFields({ configs }: CommentContext): string[] {
  const fields = configs.flatMap(({ config }) => [...config.fields.values()]);
  return unique(
    fields.filter((field) => field.mandatory && !field.fill && field.name !== DESCRIPTION).map(({ name }) => name),
  );
}

export function testLines(context: CommentContext, style: Style): string[] {
  const description = asCommentText(context.listing?.reading.description ?? '');
  const needed = mandatoryFields(context).filter(
    (name) => !context.doc.subtests.length || context.doc.subtests.some((subtest) => !subtest.fields.has(name)),
  );
  return [
    `TEST: ${context.binary.replace(/.*\//, '').replaceAll('_', ' ')}`,
    ...needed.map((name) => `${name}: ${BLANK}`),
    ...(description && context.under.config.fields.has(DESCRIPTION) ? fieldLines(style, DESCRIPTION, description) : []),
  ];
}

/** An entry, with the existing one whose fields it takes over. */
interface Patterned {
  entry: Entry | SharingEntry;
  model?: SubtestSection;
}

/** A file without a TEST gets one. */
export function writeEntries(context: CommentContext, entries: (Entry | SharingEntry)[]): Edit[] {
  const { source, doc } = context;
  const kinship = kinshipIn(context);
  const all = entries.map((entry): Patterned => ({ entry, model: modelEntry(kinship, entry.subtests) }));
  // Arg lists belong to a comment, so entries share one if they have the same lists, or none.
  const listsKey = ({ args }: Entry): string =>
    JSON.stringify(args.map((list) => list.map((value) => [value.value, value.text]).sort()));
  const groups = [...groupBy(all, (each) => (each.entry.args.length ? listsKey(each.entry) : each)).values()];
  const placed = groups.map((group) => ({ group, place: placeOf(context, group[0]) }));
  const keyOf = ({ place }: { place: EntryPlace }): unknown => ('section' in place ? place.section : place.offset);

  return [...groupBy(placed, keyOf).values()].map((alike) => {
    const [{ place }] = alike;
    if ('section' in place) {
      const { comment } = place.section.block;
      const members = alike.flatMap(({ group }) => group);
      const lines = members.flatMap((each) => ['', ...entryLines(context, styleOf(source, comment), each)]);
      return insertAfter(source, comment, endOfSection(place.section), lines);
    }
    const style = styleOf(source, place.like?.comment);
    const hasLists = (group: Patterned[]): boolean => group[0].entry.args.length > 0;
    const own = alike.map(({ group }) => group);
    const comments = [own.filter((group) => !hasLists(group)).flat(), ...own.filter(hasLists)]
      .filter((group) => group.length)
      .map((group) => [
        ...group.flatMap((each) => ['', ...entryLines(context, style, each)]).slice(1),
        ...listLines(style, group[0].entry),
      ]);
    return insertComments(
      source,
      style,
      place,
      doc.blocks.length ? comments : [testLines(context, style), ...comments],
    );
  });
}

function placeOf(context: CommentContext, { entry, model }: Patterned): EntryPlace {
  if (!('block' in entry)) return placeFor(context, entry.subtests[0], model, entry.args.length > 0);
  const withWildcards = entry.block.subtests.filter(({ name }) => name.includes('%'));
  const last = withWildcards.at(-1) ?? entry.block.subtests.at(-1)!;
  return { section: model && withWildcards.includes(model) ? model : last };
}

function insertComments(
  { text }: Source,
  style: Style,
  { offset, side }: Extract<EntryPlace, { offset: number }>,
  comments: string[][],
): Edit {
  const { eol, indent } = style;
  const rendered = comments.map((lines) => indent + renderComment(style, lines) + eol).join(eol);
  const followsBlank = /(^|\n[ \t]*\r?\n|\{\r?\n)$/.test(text.slice(Math.max(offset - 100, 0), offset));
  const precedesBlank = !text.slice(offset, lineEnd(text, offset)).trim();
  const before = followsBlank ? '' : lineStart(text, offset) === offset ? eol : eol + eol;
  return insert(offset, before + rendered + (side === 'own' || precedesBlank ? '' : eol));
}

function entryLines(context: CommentContext, style: Style, { entry, model }: Patterned): string[] {
  const test = model?.test ?? context.doc.tests.at(-1);
  const neighbours = [...(model?.fields.values() ?? [])];
  const described = context.configs.every(({ config }) => config.fields.has(DESCRIPTION));
  // `arg[n]` means something else, or nothing, away from the model's lists.
  const takesReferences =
    'block' in entry && entry.block === model?.block && wildcardsOf(entry.name) >= wildcardsOf(model.name);
  const copied = (model ? ownFields(model) : []).filter(({ value }) => takesReferences || !value.includes('arg['));
  const lacking = mandatoryFields(context).filter(
    (name) => test && !test.fields.has(name) && !copied.some((field) => field.name === name),
  );
  const reference = /%arg\[/.test(context.source.text) ? '%arg[' : 'arg[';
  const description = entry.description?.replace(/(?<![%\w])arg\[/g, reference) || BLANK;
  return [
    `SUBTEST: ${entry.name}`,
    ...(described ? fieldLines(style, DESCRIPTION, description, neighbours) : []),
    ...copied.flatMap(({ nameSpan, value }) => fieldLines(style, context.source.slice(nameSpan), value, neighbours)),
    ...lacking.map((name) => `${name}: ${BLANK}`),
  ];
}

function wildcardsOf(template: string): number {
  return template.split('%').length - 1;
}

function listLines(style: Style, { args }: Entry): string[] {
  return args.flatMap((values, at) => {
    const plain = values.map(({ value }) => value);
    if (!values[0].text) return ['', ...valuesLines(style, at + 1, plain)];
    const elements = values.map(({ value, text }) => ({ value, text: text! }));
    return ['', `arg[${at + 1}]:`, '', ...elementLines(style, elements)];
  });
}
