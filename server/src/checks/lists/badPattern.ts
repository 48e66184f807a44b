import { type BlocklistEntry, readBlocklist } from '../../lists/format';
import { quote } from '../../text/words';
import type { ListContext } from '../context';
import type { Report } from '../finding';
import { defineRule } from '../rule';
import { patternsMeant } from './deadPattern';
import { checkLines } from './lineFixes';

export const badPattern = defineRule({
  code: 'bad-pattern',
  severity: 'error',
  summary: 'The runner cannot compile this pattern',
  explanation: 'The runner cannot compile the pattern, and so refuses the whole blocklist.',
  example: {
    language: 'blocklist',
    text: `
*@wait`,
  },
  fix: 'turn a glob into a regular expression, or remove the line.',
  safeFix: 'makes a line of prose a comment.',
  checkList,
});

function checkList({ source, kind, catalogue }: ListContext): Report[] {
  if (kind !== 'blocklist') return [];
  const judge = ({ pattern: { fault }, text }: BlocklistEntry): Omit<Report, 'span'> | undefined =>
    fault?.kind === 'invalid' ? { problem: `The runner cannot compile ${quote(text)}: ${fault.reason}.` } : undefined;
  return checkLines(source, readBlocklist(source), judge, (entry) => patternsMeant(catalogue, entry));
}
