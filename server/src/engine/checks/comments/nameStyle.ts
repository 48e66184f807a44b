import { subtestPart } from '../../../../../common/src/names';
import type { CommentContext } from '../../commentContext';
import { expandAll } from '../../testplan/expansion';
import { PLACEHOLDER } from '../../testplan/wildcards';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { isBadName } from './badName';

export const nameStyle = defineRule({
  code: 'name-style',
  severity: 'hint',
  summary: 'A name has capitals or underscores',
  explanation:
    'The text of a SUBTEST line has capitals or underscores. Arg values and KUnit suites are not judged, as they ' +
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
});

export function conventionalName(name: string): string {
  return name
    .replace(/([a-z])([A-Z][a-z])/g, '$1-$2')
    .replaceAll('_', '-')
    .toLowerCase();
}

/**
 * Only what the SUBTEST line spells is judged. Values mostly name things outside the test, such as pixel formats and
 * sysfs files, and the kernel names its own suites.
 */
function checkComments({ source, doc, listing }: CommentContext): RuleReport[] {
  const suspects = [...expandAll(doc).values()].filter(({ fixed }) =>
    /[A-Z_]/.test(subtestPart(fixed.join('')).replace(PLACEHOLDER, '')),
  );
  if (!suspects.length) return [];
  const fromKernel = new Set(
    listing?.reading.subtests
      .filter(({ call }) => /^igt_k(unit|selftests)\b/.test(source.slice(call.anchor)))
      .map(({ name }) => name),
  );
  return suspects
    .filter(({ names }) => names.length && !isBadName(names[0].name) && !fromKernel.has(subtestPart(names[0].name)))
    .map(({ section }) => ({
      span: section.nameSpan,
      problem: `${quote(section.name)} has ${subtestPart(section.name).includes('_') ? 'underscores' : 'capitals'}.`,
      advice: `IGT's names are lower case with dashes, as in ${quote(conventionalName(section.name))}.`,
    }));
}
