import type { CommentContext } from '../../commentContext';
import { removeLines } from '../../edits/lines';
import type { Field, Section } from '../../testplan/model';
import { type Fix, insert } from '../../text/edit';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const duplicateField = defineRule({
  code: 'duplicate-field',
  severity: 'warning',
  summary: 'A field is set twice in one section',
  explanation: 'A field is set twice in one section. IGT keeps the last.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 * Category: Core
 * Category: Display
 */`,
  },
  fix: 'keep either value, or join them.',
  safeFix: 'removes an exact repeat.',
  checkComments,
});

function checkComments(context: CommentContext): RuleReport[] {
  return context.doc.blocks
    .flatMap((block) => block.sections)
    .flatMap((section) =>
      section.overwritten.map(({ first, second }): RuleReport => ({
        span: second.nameSpan,
        problem: `${quote(second.name)} is set twice in this ${section.tag.kind}.`,
        advice:
          first.value === second.value
            ? 'Remove one.'
            : `IGT drops the first value, ${quote(first.value)}. Keep one, or join them.`,
        related: { span: first.nameSpan, note: 'The first is here.' },
        fixes: () => fixesFor(context, section, first, second),
      })),
    );
}

function fixesFor({ source }: CommentContext, { block }: Section, first: Field, second: Field): Fix[] {
  const without = (field: Field): Fix['edits'] => removeLines(source, block.comment, field.lines);
  if (first.value === second.value)
    return [{ title: `Remove the repeated ${second.name}`, edits: without(second), safe: true }];
  const separator = /[.!?]$/.test(first.value) ? ' ' : ', ';
  return [
    { title: `Keep ${quote(second.value)}, as IGT does`, edits: without(first) },
    { title: `Keep ${quote(first.value)}`, edits: without(second) },
    ...(first.value && second.value && second.valueSpan.end > second.valueSpan.start
      ? [
          {
            title: 'Join both values',
            edits: [...without(first), insert(second.valueSpan.start, first.value + separator)],
          },
        ]
      : []),
  ];
}
