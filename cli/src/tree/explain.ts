import { type Code, RULE_OF } from '../../../server/src/engine/checks/registry';
import { whyNoCode } from '../../../server/src/engine/checks/severity';
import { Failure } from '../failure';
import { print } from '../output';

const WIDTH = 80;

/** Takes a code as a finding shows it, too: in brackets. */
export function explain(given: string): number {
  const code = given.replace(/^\[(.*)\]$/, '$1');
  const problem = whyNoCode(code);
  if (problem) throw new Failure(problem);
  const { severity, summary, explanation, example, fix, fixByHand, safeFix } = RULE_OF[code as Code];
  const parts = [
    wrapped(`${code} (${severity}): ${summary}`),
    wrapped(explanation),
    example && `Example:\n${example.text.replace(/^(?=.)/gm, '    ').replace(/^\n?/, '\n')}`,
    fix && wrapped(`Quick fix in the editor: ${fix}${safeFix ? ` \`check --fix\` ${safeFix}` : ''}`),
    fixByHand && wrapped(`Fix, by hand: ${fixByHand}`),
  ];
  print(`${parts.filter(Boolean).join('\n\n')}\n`);
  return 0;
}

/** A link of the manual becomes the name of its page. */
function wrapped(markdown: string): string {
  return markdown
    .replace(/\[([^\]]+)\]\(([\w-]+\.md)[^)]*\)/g, '$1 (docs/$2)')
    .replace(new RegExp(`(.{1,${WIDTH}})(?: +|$)`, 'g'), '$1\n')
    .trimEnd();
}
