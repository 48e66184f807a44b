import type { CommentContext } from '../../commentContext';
import type { CommentLine } from '../../testplan/comments';
import { expandAll } from '../../testplan/expansion';
import { effectiveFields, type Expansion } from '../../testplan/model';
import { referencesIn } from '../../testplan/wildcards';
import { type Fix, replace } from '../../text/edit';
import type { Span } from '../../text/span';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const leftoverWildcard = defineRule({
  code: 'leftover-wildcard',
  severity: 'warning',
  summary: 'A wildcard or reference survives into the text',
  explanation: '`%s` or the like stays in the generated text, or `arg[n]` does in a subtest with no wildcard.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait-%s
 * Description: Wait on an engine that is %s.
 *
 * arg[1].values: idle, busy
 */`,
  },
  fix: 'change it to `arg[n]`.',
  safeFix: 'removes it where `arg[n]` follows.',
  checkComments,
});

// After a digit it is a percentage.
const CONVERSION = /(?<![\d%])%(?:s|c|d|i|u|l{1,2}[du])(?![a-zA-Z])(\s+%?arg\[\d+\])?/g;

function checkComments({ doc }: CommentContext): RuleReport[] {
  return [...expandAll(doc).values()].flatMap((expansion) => {
    const { section, wildcards } = expansion;
    const fieldLines: CommentLine[] = [];
    effectiveFields(section).forEach(({ value, lines }) => {
      if (value.includes('%') || value.includes('arg[')) for (const line of lines) fieldLines.push(line);
    });
    if (!fieldLines.length) return [];
    const findings = conversionsIn(fieldLines, expansion);
    if (!wildcards.length)
      return [...findings, ...referencesIn(fieldLines).map((reference) => unexpanded(reference, expansion))];
    const used = new Set(referencesIn(fieldLines).map(({ index }) => index));
    const valueLines = [...used]
      .flatMap((index) => section.block.args.get(index)?.lines ?? [])
      .filter((line) => !line.text.startsWith('arg['));
    return [...findings, ...conversionsIn(valueLines)];
  });
}

function conversionsIn(lines: CommentLine[], expansion?: Expansion): RuleReport[] {
  return lines
    .filter((line) => line.text.includes('%'))
    .flatMap((line) =>
      [...line.text.matchAll(CONVERSION)].map(({ 0: whole, 1: reference = '', index }): RuleReport => {
        const text = whole.slice(0, whole.length - reference.length);
        const span = { start: line.offset + index, end: line.offset + index + text.length };
        const wildcards = expansion?.wildcards ?? [];
        const removal = { start: span.start, end: span.start + whole.length - reference.trimStart().length };
        const fixes = (): Fix[] =>
          reference
            ? [{ title: `Remove ${quote(text)}`, edits: [replace(removal, '')], safe: true }]
            : wildcards.map(({ index }) => ({
                title: `Change to arg[${index}]`,
                edits: [replace(span, `arg[${index}]`)],
              }));
        return {
          span,
          problem: `${quote(text)} stays as it is in the generated text.`,
          advice: wildcards.length
            ? "In a field, a wildcard's value is written arg[n]."
            : 'Write out what it stands for.',
          fixes,
        };
      }),
    );
}

function unexpanded({ text, span }: { text: string; span: Span }, { section }: Expansion): RuleReport {
  return {
    span,
    problem: `${quote(text)} stays as it is in the generated text, as ${quote(section.name)} has no wildcard.`,
    advice: 'Write out what it stands for.',
  };
}
