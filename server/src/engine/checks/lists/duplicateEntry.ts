import { readTestlist, type TestlistEntry } from '../../lists/format';
import { replace } from '../../text/edit';
import { nextLineStart } from '../../text/lines';
import { quote } from '../../../../../common/src/words';
import type { ListContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const duplicateEntry = defineRule({
  code: 'duplicate-entry',
  severity: 'information',
  summary: 'A testlist has a line twice',
  explanation:
    'A testlist has the same entry twice. The runner runs the test twice, and its results have one place for both.',
  example: {
    language: 'testlist',
    text: `
igt@fence@wait
igt@fence@wait-idle
igt@fence@wait`,
  },
  fix: 'remove the later one.',
  checkList,
});

function checkList({ source, kind }: ListContext): RuleReport[] {
  const seen = new Map<string, TestlistEntry>();
  return (kind === 'testlist' ? readTestlist(source) : []).flatMap((entry) => {
    const { text, span, binary } = entry;
    const first = seen.get(text);
    if (!first && binary !== undefined) seen.set(text, entry);
    if (!first) return [];
    const line = { start: span.start, end: nextLineStart(source.text, span.end) };
    return {
      span,
      problem: `${quote(text)} is in this list twice.`,
      advice: 'Remove one, unless it is meant to run again.',
      related: { span: first.span, note: 'The first is here.' },
      fixes: () => [{ title: 'Remove this line', edits: [replace(line, '')] }],
    };
  });
}
