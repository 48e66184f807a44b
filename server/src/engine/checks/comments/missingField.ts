import type { CommentContext } from '../../commentContext';
import { addFields } from '../../edits/lines';
import { BLANK } from '../../edits/style';
import { DESCRIPTION, headSpan, type SubtestSection } from '../../testplan/model';
import type { Fix } from '../../text/edit';
import { quoteSome } from '../../../../../common/src/words';
import { aboutNames, type RuleReport } from '../finding';
import { defineRule } from '../rule';
import { subtestLabel } from './missingDescription';
import { isMisspelt } from './unknownField';

export const missingField = defineRule({
  code: 'missing-field',
  severity: 'error',
  inBuild: 'not-judged',
  summary: 'A subtest lacks a mandatory field',
  explanation:
    'Neither the subtest nor its TEST sets a mandatory field. A field that the config fills from CI lists is ' +
    'never missing.',
  example: {
    language: 'c',
    text: `
/**
 * TEST: fences
 *
 * SUBTEST: wait
 * Description: Wait for the fence.
 */`,
  },
  fix: 'add the field to the TEST, for all subtests, or to this one.',
  checkComments,
});

function checkComments(context: CommentContext): RuleReport[] {
  const { doc, under } = context;
  const mandatory = [...under.config.fields.values()]
    .filter((field) => field.mandatory && !field.fill && field.name !== DESCRIPTION)
    .map((field) => field.name);

  return doc.subtests.flatMap((subtest): RuleReport[] => {
    // Without a TEST, or under a second one, the fields are missing because of that mistake.
    if (!subtest.test) return [];
    const sources = [subtest, subtest.test, doc.tests[0]];
    const missing = mandatory.filter(
      (name) => !sources.some((each) => each.fields.has(name) || isMisspelt(context, each, name)),
    );
    if (!missing.length) return [];
    const problemOf = (fields: string[]): string =>
      `${subtestLabel(subtest)} lacks the mandatory ${fields.length > 1 ? 'fields' : 'field'} ${quoteSome(fields, 10)}.`;
    return [
      {
        span: headSpan(subtest),
        ...aboutNames(missing, problemOf),
        advice: `Set ${missing.length > 1 ? 'them' : 'it'} here, or on the TEST for every subtest.`,
        fixes: () => fixesFor(context, subtest, missing),
      },
    ];
  });
}

function fixesFor({ source }: CommentContext, subtest: SubtestSection, missing: string[]): Fix[] {
  const test = subtest.test!;
  const fields = missing.map((name): [string, string] => [name, BLANK]);
  const here = { title: `Add ${missing.join(', ')} to this subtest`, edits: [addFields(source, subtest, fields)] };
  const shared = { title: `Add ${missing.join(', ')} to the TEST`, edits: [addFields(source, test, fields)] };
  const setBySubtests = test.subtests.some((other) => missing.some((name) => other.fields.has(name)));
  return setBySubtests ? [here, shared] : [shared, here];
}
