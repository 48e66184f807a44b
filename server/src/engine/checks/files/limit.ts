import type { CommentContext } from '../../commentContext';
import { LIMITS } from '../../limits';
import { readBlocklist } from '../../lists/format';
import { expandAll } from '../../testplan/expansion';
import { headSpan } from '../../testplan/model';
import { count, quote } from '../../../../../common/src/words';
import type { ConfigContext, ListContext, Unreadable } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const limit = defineRule({
  code: 'limit',
  severity: 'error',
  inBuild: 'not-judged',
  summary: 'Input is past a limit',
  explanation: 'Input is past one of the [limits](limits.md). Everything else is still checked.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: %d-%d-%d-%d-%d-%d
 * Description: A million names.
 *
 * arg[1].values: 0, 1, 2, 3, 4, 5, 6, 7, 8, 9
 * arg[2].values: 0, 1, 2, 3, 4, 5, 6, 7, 8, 9
 * arg[3].values: 0, 1, 2, 3, 4, 5, 6, 7, 8, 9
 * arg[4].values: 0, 1, 2, 3, 4, 5, 6, 7, 8, 9
 * arg[5].values: 0, 1, 2, 3, 4, 5, 6, 7, 8, 9
 * arg[6].values: 0, 1, 2, 3, 4, 5, 6, 7, 8, 9
 */`,
  },
  fixByHand: 'make it smaller.',
  checkComments,
  checkConfig,
  checkList,
  checkUnreadable,
});

const PROBLEMS = {
  namesPerSubtest: `expands to more than the limit of ${count(LIMITS.namesPerSubtest, 'name')} for one SUBTEST`,
  namesPerFile: `takes this file past the limit of ${count(LIMITS.namesPerFile, 'name')}`,
  nameLength: `or one of its values is longer than the limit of ${count(LIMITS.nameLength, 'character')}`,
};

function checkComments({ doc }: CommentContext): RuleReport[] {
  return [...expandAll(doc).values()].flatMap(({ section, faults: [fault] }): RuleReport[] => {
    if (fault?.kind !== 'limit') return [];
    const problem = `${quote(section.name)} ${PROBLEMS[fault.limit]}.`;
    return [{ span: headSpan(section), problem, advice: 'Its names are not checked. Make it smaller.' }];
  });
}

function checkConfig({ config }: ConfigContext): RuleReport[] {
  return config.faults.filter(({ code }) => code === 'limit').map(({ span, message }) => ({ span, problem: message }));
}

const PAST_LIMIT = {
  slow: `takes more than the limit of ${LIMITS.patternMilliseconds} ms to match`,
  untried: `could be slow, and the limit of ${LIMITS.slowPatterns} slow patterns is reached`,
  long: `is longer than the limit of ${count(LIMITS.patternLength, 'character')}`,
};

/** A pattern is found to be slow when `dead-pattern` tries it, so that rule comes first in the registry. */
function checkList({ source, kind }: ListContext): RuleReport[] {
  return (kind === 'blocklist' ? readBlocklist(source) : []).flatMap(({ text, span, pattern: { fault } }) =>
    fault?.kind === 'slow' || fault?.kind === 'untried' || fault?.kind === 'long'
      ? { span, problem: `${quote(text)} ${PAST_LIMIT[fault.kind]}.`, advice: 'It is not checked. Simplify it.' }
      : [],
  );
}

export function isPastLimit({ failure }: Unreadable): boolean {
  return failure === 'too-large' || failure === 'link-loop';
}

function checkUnreadable(file: Unreadable): RuleReport[] {
  return isPastLimit(file)
    ? [{ span: { start: 0, end: 0 }, problem: `This file is not checked: ${file.detail}.` }]
    : [];
}
