// `dead-pattern` and `bad-pattern`, which one attempt to match tells apart.
import { LIMITS } from '../../limits';
import { type Catalogue, mayBlock } from '../../lists/catalogue';
import { type BlocklistEntry, blockPattern, readBlocklist } from '../../lists/format';
import { unique } from '../../text/collections';
import type { Source } from '../../text/source';
import { count, quote } from '../../text/words';
import type { Finding } from '../finding';
import { adviceFor, isProse, lineFixes, nearestName } from './lineFixes';

export function checkPatterns(source: Source, catalogue: Catalogue): Finding[] {
  return readBlocklist(source).flatMap((entry): Finding[] => {
    const { pattern, span, text } = entry;
    const alive = !pattern.fault && mayBlock(catalogue, pattern);
    const { fault } = pattern;
    if (fault?.kind === 'slow' || fault?.kind === 'long') {
      const limit =
        fault.kind === 'slow'
          ? `takes more than ${LIMITS.patternMilliseconds} ms to match`
          : `is longer than ${count(LIMITS.patternLength, 'character')}`;
      return [
        {
          code: 'limit',
          span,
          problem: `${quote(text)} ${limit}, which is the limit.`,
          advice: 'It is not checked. Simplify it.',
        },
      ];
    }
    if (alive || fault?.kind === 'foreign') return [];

    const spellings = isProse(entry) ? [] : spellingsOf(catalogue, entry);
    return [
      {
        code: fault ? 'bad-pattern' : 'dead-pattern',
        span,
        problem: fault
          ? `The runner cannot compile ${quote(text)}: ${fault.reason}.`
          : `${quote(text.trim())} blocks no test.`,
        advice: adviceFor(entry, spellings),
        fixes: () => lineFixes(source, entry, spellings),
      },
    ];
  });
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
