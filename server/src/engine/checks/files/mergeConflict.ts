import { lineAround } from '../../text/lines';
import type { FileContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const mergeConflict = defineRule({
  code: 'merge-conflict',
  severity: 'error',
  summary: 'The file has an unresolved merge conflict',
  explanation:
    'The file has conflict markers. The rest of it is checked as if the first side were kept, and its code is not ' +
    'compared.',
  example: {
    language: 'testlist',
    text: `
<<<<<<< ours
igt@fence@wait
=======
igt@fence@poll
>>>>>>> theirs`,
  },
  fixByHand: 'resolve the conflict.',
  checkFile,
});

function checkFile({ source: { text, conflicts } }: FileContext): RuleReport[] {
  if (!conflicts.length) return [];
  const what = conflicts.length > 1 ? `${conflicts.length} unresolved merge conflicts` : 'an unresolved merge conflict';
  const span = lineAround(text, conflicts[0].start);
  return [{ span, problem: `The file has ${what}.`, advice: 'Keep one side, and remove the markers.' }];
}
