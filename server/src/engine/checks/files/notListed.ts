import path from 'node:path';
import type { Omission } from '../../meson/model';
import { lineAround } from '../../text/lines';
import { quote } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const notListed = defineRule({
  code: 'not-listed',
  severity: 'warning',
  summary: 'A test is built, but `test-list.txt` will not name it',
  explanation:
    'The runner, and so CI, knows only the tests in `test-list.txt`. This one is not added to `test_list`, or under ' +
    'another path than the one at which it is built, or only after the file has been made. A single program that ' +
    '`tests/meson.build` defines after that point is taken to be left out on purpose.',
  fixByHand:
    "add `test_list += join_paths('FOLDER', prog)` to the loop that builds it, and put its `subdir()` beside those of the other drivers.",
  checkCode,
});

function checkCode(context: CodeContext): RuleReport[] {
  const { source, reading } = context;
  if (!reading.hasMain) return [];
  const meson = context.meson();
  const programs = meson.programs.filter(({ sources }) => sources.includes(source.path));
  const omissions = programs.map((program) => meson.omissionOf(program));
  if (!omissions.length || omissions.includes(undefined)) return [];
  return [{ span: reading.main ?? lineAround(source.text, 0), ...wording(omissions[0]!) }];
}

function wording(omission: Omission): Pick<RuleReport, 'problem' | 'advice'> {
  const name = quote(omission.expected);
  const inFolder = path.dirname(omission.expected) !== '.';
  switch (omission.why) {
    case 'misnamed':
      return {
        problem: `test-list.txt will name ${quote(omission.listed)}, but this test is built as ${name}.`,
        advice: 'Correct the path that meson.build adds to test_list.',
      };
    case 'late':
      return {
        problem: `test-list.txt is made before ${name} is defined, so the runner will not know this test.`,
        advice: `Move ${inFolder ? 'its subdir()' : 'it'} up in meson.build, before the target that writes that file.`,
      };
    case 'absent':
      return {
        problem: `test-list.txt will lack ${name}, so the runner will not know this test.`,
        advice: 'Add it to test_list in meson.build.',
      };
  }
}
