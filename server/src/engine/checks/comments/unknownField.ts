import type { CommentContext } from '../../commentContext';
import { addConfigField } from '../../edits/configField';
import { indentUnder, removeLines } from '../../edits/lines';
import { DESCRIPTION, type Section, type UnknownField } from '../../testplan/model';
import { type Fix, replace } from '../../text/edit';
import { nearest } from '../../text/nearest';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const unknownField = defineRule({
  code: 'unknown-field',
  severity: 'warning',
  inBuild: 'may-fail',
  summary: 'The config has no such field',
  explanation: 'The config has no such field. IGT appends the line to the field before it, and says nothing.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 * Categroy: Core
 */`,
  },
  fix: 'correct the name, indent the line if it is prose, add the field to the config, or remove it.',
  safeFix: 'corrects a near miss.',
  checkComments,
});

const REMARK = /^(notes?|nb|warning|caution|fixme|xxx|see( also)?|examples?|steps?)$/i;

function checkComments(context: CommentContext): RuleReport[] {
  const { doc, under } = context;
  if (under.config.damaged) return [];
  return doc.blocks
    .flatMap((block) => block.sections)
    .flatMap((section) =>
      section.unknownFields.map((field): RuleReport => {
        const meant = fieldMeant(context, field);
        const remedy = isProse(field)
          ? 'Indent the line if it is prose, or add the field to the config.'
          : 'Add the field to the config, or indent the line if it is prose.';
        const effect = field.swallowedBy ? `appends this line to ${field.swallowedBy.name}` : 'drops this line';
        return {
          span: field.nameSpan,
          problem: `${quote(context.source.slice(field.nameSpan))} is not a field of ${under.label}.`,
          advice: `IGT ${effect}. ${meant ? `Did you mean ${quote(meant)}?` : remedy}`,
          fixes: () => fixesFor(context, section, field, meant),
        };
      }),
    );
}

function fieldMeant({ under }: CommentContext, { name }: UnknownField): string | undefined {
  const { fieldNames } = under.config;
  const spelling = nearest(name, fieldNames.keys(), name.length > 6 ? 2 : name.length > 3 ? 1 : 0);
  return spelling && fieldNames.get(spelling);
}

/** The section has the field, but under a name that is already reported. */
export function isMisspelt(context: CommentContext, section: Section, name: string): boolean {
  return section.unknownFields.some((field) => fieldMeant(context, field) === name);
}

/** The config is shared by many files, so a line that reads as part of the text before it is not made a field. */
function isProse({ name, value, swallowedBy }: UnknownField): boolean {
  const isSentence = /[.!?]$/.test(value.trim()) || value.trim().split(/\s+/).length > 4;
  return swallowedBy !== undefined && (swallowedBy.name === DESCRIPTION || isSentence || REMARK.test(name));
}

function fixesFor(context: CommentContext, section: Section, field: UnknownField, meant: string | undefined): Fix[] {
  const { source, configs } = context;
  const fixes: Fix[] = [];
  if (meant && !section.fields.has(meant)) {
    const alone = section.unknownFields.filter((other) => fieldMeant(context, other) === meant).length === 1;
    fixes.push({ title: `Change to ${quote(meant)}`, edits: [replace(field.nameSpan, meant)], safe: alone });
    // Any other fix would leave the section without a field that it needs.
    if (meant === DESCRIPTION || configs.some(({ config }) => config.fields.get(meant)?.mandatory)) return fixes;
  }
  const addToConfig: Fix[] = [];
  const lacking = configs.filter(({ config }) => !config.fieldNames.has(field.name.toLowerCase()));
  if (lacking.length && field.name === source.slice(field.nameSpan)) {
    const title = `Add ${quote(field.name)} to ${lacking.map(({ label }) => label).join(' and ')}`;
    addToConfig.push({ title, edits: lacking.flatMap((config) => addConfigField(config.source, field.name)) });
  }
  const indent: Fix[] = [];
  if (field.swallowedBy && section.lines.includes(field.lines[0])) {
    const title = `Indent it as part of ${field.swallowedBy.name}`;
    indent.push({ title, edits: indentUnder(source, section.block.comment, field.swallowedBy, field.lines) });
  }
  return [
    ...fixes,
    ...(isProse(field) ? [...indent, ...addToConfig] : [...addToConfig, ...indent]),
    { title: `Remove ${quote(field.name)}`, edits: removeLines(source, section.block.comment, field.lines) },
  ];
}
