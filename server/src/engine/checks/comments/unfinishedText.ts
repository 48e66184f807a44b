import comments from '../../../../../snippets/comments.json';
import entries from '../../../../../snippets/entries.json';
import files from '../../../../../snippets/files.json';
import type { CommentContext } from '../../commentContext';
import { BLANK } from '../../edits/style';
import { DESCRIPTION, type Field, headSpan } from '../../testplan/model';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const unfinishedText = defineRule({
  code: 'unfinished-text',
  severity: 'warning',
  summary: 'A field is still to be filled in',
  explanation:
    'A field is still `TODO`, or the sample text of a snippet, or it is mandatory and empty. IGT puts such text ' +
    'into its documents and says nothing. An empty Description is a `missing-description`.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: TODO
 */`,
  },
  fixByHand: 'write the value.',
  checkComments,
});

/**
 * The texts that the snippets leave in a TEST or Description, where they only say what to write there. Those that
 * describe the snippet's own code, as for a KUnit module, are true as they stand.
 */
const SAMPLES = new Set(
  [comments, entries, files]
    .flatMap((snippets) => Object.values<{ body: string[] }>(snippets).flatMap(({ body }) => body))
    .flatMap((line) => /\b(?:TEST|Description): (.*\$\{.*)/.exec(line)?.[1].replace(/\$\{\d+:([^}]*)\}/g, '$1') ?? [])
    .filter((text) => text.startsWith('What ')),
);

function checkComments({ doc, under }: CommentContext): RuleReport[] {
  const sections = doc.blocks.flatMap((block) => block.sections);
  const isUnfinished = (text: string): boolean => text.replace(/\.+$/, '') === BLANK || SAMPLES.has(text);
  const mustBeSet = ({ name }: Field): boolean => {
    const field = under.config.fields.get(name);
    return name !== DESCRIPTION && field !== undefined && field.mandatory && !field.fill;
  };
  return sections.flatMap((section) => {
    const reports: RuleReport[] = [];
    if (section.tag.kind === 'TEST' && isUnfinished(section.name))
      reports.push({
        span: headSpan(section),
        problem: `The TEST is still ${quote(section.name)}.`,
        advice: 'Say what it tests.',
      });
    for (const field of section.fields.values()) {
      const value = field.value.trim();
      if (value ? !isUnfinished(value) : !mustBeSet(field)) continue;
      // An empty field of the TEST does no harm if every subtest sets its own.
      if (!value && section.tag.kind === 'TEST' && doc.subtests.every(({ fields }) => fields.has(field.name))) continue;
      reports.push({
        span: { start: field.nameSpan.start, end: field.valueSpan.end },
        problem: value
          ? `${field.name} is still ${quote(value)}.`
          : `The mandatory field ${quote(field.name)} is empty.`,
        advice: 'Write its value.',
      });
    }
    return reports;
  });
}
