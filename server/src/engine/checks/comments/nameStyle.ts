import { subtestPart } from '../../../../../common/src/names';
import type { CommentContext } from '../../commentContext';
import { expandAll } from '../../testplan/expansion';
import { PLACEHOLDER } from '../../testplan/wildcards';
import { quote } from '../../../../../common/src/words';
import { groupBy } from '../../text/collections';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { isBadName } from './badName';

export const nameStyle = defineRule({
  code: 'name-style',
  severity: 'hint',
  summary: 'A name has capitals or underscores',
  explanation:
    'The text of a SUBTEST line has capitals or underscores, or in a file under no config that of an ' +
    '`igt_subtest`. Arg values, KUnit suites and words such as `S4`, `NV12` and `B` are not judged, as they ' +
    'mostly name things outside the test.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait_idle
 * Description: Wait for the fence.
 */`,
  },
  fix: 'rename it in the comment, the code and the CI lists.',
  checkComments,
  checkCode,
});

/** A power state, a pixel format, a size or a pipe. */
const HARDWARE_WORD = /^(?:[A-Z]|(?=.*\d)[A-Z\d]+(?:hot|cold|ix)?)$/;

export function conventionalName(name: string): string {
  return name
    .replace(/([a-z])([A-Z][a-z])/g, '$1-$2')
    .replaceAll('_', '-')
    .replace(/[a-z\d]+/gi, (word) => (HARDWARE_WORD.test(word) ? word : word.toLowerCase()));
}

const isUnusual = (text: string): boolean => conventionalName(text) !== text;

function wording(name: string): Pick<RuleReport, 'problem' | 'advice'> {
  return {
    problem: `${quote(name)} has ${subtestPart(name).includes('_') ? 'underscores' : 'capitals'}.`,
    advice: `IGT's names are lower case with dashes, as in ${quote(conventionalName(name))}.`,
  };
}

const MODULE_TEST = /^igt_k(unit|selftests)\b/;

function checkCode({ source, configs, reading }: CodeContext): RuleReport[] {
  if (configs.length) return [];
  const byCall = groupBy([...reading.subtests, ...reading.optional], ({ call }) => call.anchor.start);
  return [...byCall.values()].flatMap(([{ call, parts }]) => {
    const isOwn = call.span.path === source.path && !MODULE_TEST.test(source.slice(call.anchor));
    if (!isOwn || !parts.some(({ text, conversion }) => !conversion && isUnusual(text))) return [];
    return { span: call.anchor, ...wording(parts.map(({ text, conversion }) => conversion ?? text).join('')) };
  });
}

/**
 * Only what the SUBTEST line spells is judged. Values mostly name things outside the test, such as pixel formats and
 * sysfs files, and the kernel names its own suites.
 */
function checkComments({ source, doc, listing }: CommentContext): RuleReport[] {
  const suspects = [...expandAll(doc).values()].filter(({ fixed }) =>
    isUnusual(subtestPart(fixed.join('')).replace(PLACEHOLDER, '')),
  );
  if (!suspects.length) return [];
  const fromKernel = new Set(
    listing?.reading.subtests.filter(({ call }) => MODULE_TEST.test(source.slice(call.anchor))).map(({ name }) => name),
  );
  return suspects
    .filter(({ names }) => names.length && !isBadName(names[0].name) && !fromKernel.has(subtestPart(names[0].name)))
    .map(({ section }) => ({ span: section.nameSpan, ...wording(section.name) }));
}
