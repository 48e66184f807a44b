// `dead-pattern` and `bad-pattern`, which one attempt to match tells apart.
import { LIMITS } from '../../limits';
import { type Catalogue, mayBlock } from '../../lists/catalogue';
import { type BlocklistEntry, blockPattern, readBlocklist } from '../../lists/format';
import { unique } from '../../text/collections';
import type { Source } from '../../text/source';
import { count, quote } from '../../text/words';
import type { Finding } from '../finding';
import { checkLines, nearestName } from './lineFixes';

export function checkPatterns(source: Source, catalogue: Catalogue): Finding[] {
  return checkLines(
    source,
    readBlocklist(source),
    (entry) => judge(catalogue, entry),
    (entry) => spellingsOf(catalogue, entry),
  );
}

const PAST_LIMIT = {
  slow: `takes more than the limit of ${LIMITS.patternMilliseconds} ms to match`,
  long: `is longer than the limit of ${count(LIMITS.patternLength, 'character')}`,
};

function judge(catalogue: Catalogue, { pattern, text }: BlocklistEntry): Omit<Finding, 'span'> | undefined {
  const alive = !pattern.fault && mayBlock(catalogue, pattern);
  const { fault } = pattern;
  if (!fault) return alive ? undefined : { code: 'dead-pattern', problem: `${quote(text.trim())} blocks no test.` };
  if (fault.kind === 'foreign') return undefined;
  if (fault.kind === 'invalid')
    return { code: 'bad-pattern', problem: `The runner cannot compile ${quote(text)}: ${fault.reason}.` };
  return {
    code: 'limit',
    problem: `${quote(text)} ${PAST_LIMIT[fault.kind]}.`,
    advice: 'It is not checked. Simplify it.',
  };
}

function spellingsOf(catalogue: Catalogue, { text }: BlocklistEntry): string[] {
  const bare = text.trim().replace(/^['"`]+|['"`,]+$/g, '');
  const asGlob = bare.replace(/(?<![.)\]\\])\*+/g, '.*');
  const dashed = bare.replace(
    /^(igt@[^@]*@)(.*)/,
    (_, head: string, subtest: string) => head + subtest.replaceAll('_', '-'),
  );
  const [, name, tail] = /^(igt@[\w/-]+(?:@[\w-]+)?)(\$|@?\.\*|\(@\.\*\)\?)?$/.exec(bare) ?? [];
  const near = name && nearestName(catalogue, name);
  return unique([bare, asGlob, dashed, near ? near + (tail ?? '') : text]).filter((spelling) => {
    if (!spelling || spelling === text) return false;
    const pattern = blockPattern(spelling);
    return !pattern.fault && mayBlock(catalogue, pattern);
  });
}
