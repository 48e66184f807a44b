import { readBlocklist } from '../../lists/format';
import { lineAround } from '../../text/lines';
import type { ListContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const emptyBlocklist = defineRule({
  code: 'empty-blocklist',
  severity: 'error',
  summary: 'A blocklist has no pattern',
  explanation: 'A blocklist is empty or has only comments. The runner refuses to start with such a list.',
  example: { language: 'blocklist', text: '# Nothing is blocked any more.' },
  fixByHand: 'add a pattern, or delete the file along with every mention of it.',
  checkList,
});

function checkList({ source, kind }: ListContext): RuleReport[] {
  if (kind !== 'blocklist' || readBlocklist(source).length || source.conflicts.length) return [];
  return [
    {
      span: lineAround(source.text, 0),
      problem: 'This blocklist has no pattern, so the runner refuses it.',
      advice: 'Add one, or delete the file along with every mention of it.',
    },
  ];
}
