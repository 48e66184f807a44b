import { type BlocklistEntry, readBlocklist } from '../../lists/format';
import { unique } from '../../text/collections';
import { quote } from '../../../../../common/src/words';
import type { ListContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { patternsMeant } from './deadPattern';
import { checkLines } from './lineFixes';
import { type Refused, scriptRefusals, unrefused, whyScriptRefuses } from './scriptRefusals';

export const badPattern = defineRule({
  code: 'bad-pattern',
  severity: 'error',
  summary: 'The runner or the documentation build cannot compile this line',
  explanation:
    "The runner cannot compile a blocklist's pattern, and so refuses the whole list. Or a config names the list, " +
    'be it a testlist or a blocklist, and Python cannot compile the line, which fails the build. Python 3.11 ' +
    'refuses `**`, `\\z`, `(?<name>…)` and a `(?i)` that is not at the start, among others.',
  example: {
    language: 'blocklist',
    text: `
igt@fence@wait-idle
*@wait`,
  },
  fix: 'turn a glob into a regular expression, respell it for Python, or remove the line.',
  safeFix: 'makes a line of prose a comment.',
  checkList,
});

function checkList(context: ListContext): RuleReport[] {
  const { source, kind, testIndex } = context;
  const accepted = (spellings: string[]): string[] => spellings.filter((text) => !whyScriptRefuses(context, text));
  const byRunner = ({ pattern: { fault }, text }: BlocklistEntry): Omit<RuleReport, 'span'> | undefined =>
    fault?.kind === 'invalid' ? { problem: `The runner cannot compile ${quote(text)}: ${fault.reason}.` } : undefined;
  const byScript = ({ text, reason, label }: Refused): Omit<RuleReport, 'span'> => ({
    problem: `Python cannot compile ${quote(text)}: ${reason}.`,
    advice: `That fails IGT's build, as ${label} names this list.`,
  });
  const respelt = (line: Refused): string[] => [
    forPython(line.text),
    ...(kind === 'blocklist' ? patternsMeant(testIndex, line) : []),
  ];
  const patterns = kind === 'blocklist' ? unrefused(context, readBlocklist(source)) : [];
  return [
    ...checkLines(source, patterns, byRunner, (line) => accepted(patternsMeant(testIndex, line))),
    ...checkLines(source, [...scriptRefusals(context).values()], byScript, (line) => unique(accepted(respelt(line)))),
  ];
}

/** The same meaning in the syntax that Python and the runner share. */
function forPython(text: string): string {
  const respelt = text
    .replace(/\*{2,}/g, '*')
    .replace(/\\z/g, '$')
    .replace(/\(\?<\w+>/g, '(?:')
    .replaceAll('(?i)', '');
  return respelt.includes('(') ? respelt : respelt.replaceAll(')', '');
}
