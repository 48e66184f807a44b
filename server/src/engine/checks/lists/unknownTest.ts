import { binaryOf, fullName, splitName } from '../../../../../common/src/names';
import { sameTest } from '../../edits/sameTest';
import type { TestIndex } from '../../lists/testIndex';
import { readTestlist, selects, type TestlistEntry } from '../../lists/format';
import { isWildmat } from '../../../../../common/src/wildmat';
import { unique } from '../../text/collections';
import { quote } from '../../../../../common/src/words';
import type { ListContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { checkLines } from './lineFixes';
import { unrefused } from './scriptRefusals';

export const unknownTest = defineRule({
  code: 'unknown-test',
  severity: 'warning',
  summary: 'A testlist entry matches no test',
  explanation: 'A testlist entry runs no test. See [CI lists](ci-lists.md).',
  example: {
    language: 'testlist',
    text: `
igt@fence@wiat`,
  },
  fix: 'correct a misspelt or moved name, turn a regular expression into a glob, or remove the line.',
  safeFix: 'makes a line of prose a comment.',
  checkList,
});

function checkList(context: ListContext): RuleReport[] {
  const { source, kind, testIndex } = context;
  if (kind !== 'testlist') return [];
  const judge = (entry: TestlistEntry): Omit<RuleReport, 'span'> | undefined => {
    const cause = whyUnknown(testIndex, entry);
    return cause ? { problem: `${quote(entry.text.trim())} runs no test.`, advice: `${cause}.` } : undefined;
  };
  return checkLines(source, unrefused(context, readTestlist(source)), judge, (entry) => spellingsOf(testIndex, entry));
}

function whyUnknown(
  testIndex: TestIndex,
  { binary, subtest }: Pick<TestlistEntry, 'binary' | 'subtest'>,
): string | undefined {
  if (binary === undefined) return 'The runner skips a line that does not start with "igt@"';
  const known = testIndex.get(binary);
  if (!known) return `There is no binary ${quote(binary)}`;
  if (subtest === undefined || known.subtests.includes(subtest || '@')) return undefined;
  const others = known.otherNames.map((name) => splitName(name).subtest ?? '');
  const wanted = { subtest };
  if ([known.subtests, others].some((names) => names.some((each) => selects(wanted, each)))) return undefined;
  // A glob may match a name that is not known, unless it is really a regular expression.
  if (!known.closed && subtest && !/[.^$+()|]/.test(subtest) && (isWildmat(subtest) || known.mayHave(subtest)))
    return undefined;
  if (subtest.includes('.*')) return 'A testlist takes globs, not regular expressions';
  return known.subtests[0] === '' ? 'That binary has no subtests' : 'That binary has no such subtest';
}

function spellingsOf(testIndex: TestIndex, { text }: TestlistEntry): string[] {
  const name = /igt@[^\s'"]+/i.exec(text)?.[0].replace(/^igt/i, 'igt') ?? `igt@${text.trim()}`;
  const bare = fullName(binaryOf(name));
  const simple = testIndex.get(bare.slice(4))?.subtests[0] === '';
  return unique([name, name.replaceAll('.*', '*'), sameTest(testIndex, name), simple ? bare : undefined]).filter(
    (spelling): spelling is string => {
      return spelling !== undefined && spelling !== text && !whyUnknown(testIndex, splitName(spelling));
    },
  );
}
