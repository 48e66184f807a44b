import { LIMITS } from '../../limits';
import { expandAll } from '../../testplan/expansion';
import { headSpan } from '../../testplan/model';
import { count, quote } from '../../text/words';
import type { CommentContext } from '../context';
import type { Finding } from '../finding';

const PROBLEMS = {
  namesPerSubtest: `expands to more than the limit of ${count(LIMITS.namesPerSubtest, 'name')} for one SUBTEST`,
  namesPerFile: `takes this file past the limit of ${count(LIMITS.namesPerFile, 'name')}`,
  nameLength: `or one of its values is longer than the limit of ${count(LIMITS.nameLength, 'character')}`,
};

export function expansionLimit({ doc }: CommentContext): Finding[] {
  return [...expandAll(doc).values()].flatMap(({ section, faults: [fault] }): Finding[] => {
    if (fault?.kind !== 'limit') return [];
    const problem = `${quote(section.name)} ${PROBLEMS[fault.limit]}.`;
    return [{ code: 'limit', span: headSpan(section), problem, advice: 'Its names are not checked. Make it smaller.' }];
  });
}
