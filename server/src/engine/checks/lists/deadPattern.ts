import { sameTest } from '../../edits/sameTest';
import { type TestIndex, mayBlock } from '../../lists/testIndex';
import { type BlocklistEntry, blockPattern, type ListLine, readBlocklist } from '../../lists/format';
import { unique } from '../../text/collections';
import { quote } from '../../../../../common/src/words';
import type { ListContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { checkLines } from './lineFixes';
import { unrefused } from './scriptRefusals';

export const deadPattern = defineRule({
  code: 'dead-pattern',
  severity: 'warning',
  summary: 'A blocklist pattern matches no test',
  explanation: 'A blocklist pattern blocks no test.',
  example: {
    language: 'blocklist',
    text: `
igt@fence@wait$
igt@fence@*-idle`,
  },
  fix: 'turn a glob into the regular expression that was meant, correct a misspelt or moved name, or remove the line.',
  safeFix: 'makes a line of prose a comment.',
  checkList,
});

function checkList(context: ListContext): RuleReport[] {
  const { source, kind, testIndex } = context;
  if (kind !== 'blocklist') return [];
  // A pattern that is too slow gets its fault only once it has been tried.
  const judge = ({ pattern, text }: BlocklistEntry): Omit<RuleReport, 'span'> | undefined =>
    pattern.fault || mayBlock(testIndex, pattern) || pattern.fault
      ? undefined
      : { problem: `${quote(text.trim())} blocks no test.` };
  return checkLines(source, unrefused(context, readBlocklist(source)), judge, (entry) =>
    patternsMeant(testIndex, entry),
  );
}

/** The patterns that block some test and that a line may have been meant to be, the likeliest first. */
export function patternsMeant(testIndex: TestIndex, { text }: ListLine): string[] {
  const bare = text.trim().replace(/^['"`]+|['"`,]+$/g, '');
  const asGlob = bare.replace(/(?<![.)\]\\])\*+/g, '.*');
  const dashed = bare.replace(
    /^(igt@[^@]*@)(.*)/,
    (_, head: string, subtest: string) => head + subtest.replaceAll('_', '-'),
  );
  const [, name, tail] = /^(igt@[\w/-]+(?:@[\w-]+)?)(\$|@?\.\*|\(@\.\*\)\?)?$/.exec(bare) ?? [];
  const near = name && sameTest(testIndex, name);
  return unique([bare, asGlob, dashed, near ? near + (tail ?? '') : text]).filter((spelling) => {
    if (!spelling || spelling === text) return false;
    const pattern = blockPattern(spelling);
    return !pattern.fault && mayBlock(testIndex, pattern);
  });
}
