import type { CommentContext } from '../../commentContext';
import { countedValues, type ValueUse, type Vocabulary, wordsOf } from '../../testplan/vocabulary';
import { getOrSet, groupBy } from '../../text/collections';
import { replace } from '../../text/edit';
import { slips } from '../../text/nearest';
import type { Span } from '../../text/span';
import { count, quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const valueSpelling = defineRule({
  code: 'value-spelling',
  severity: 'information',
  summary: 'A rare value is a near miss of a common one',
  explanation:
    'This value looks like a typo, such as `Dispaly` for `Display`. It is reported when at most two files use it ' +
    'and a similar spelling is three times as common. Spellings that differ only in letter case, dashes, ' +
    'underscores, blanks or a plural `s`, such as `pixel-format` and `pixel_formats`, are one value: all but the ' +
    "commonest are reported, since each gets its own heading in IGT's documents. Descriptions are not judged.",
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 * Category: Dispaly
 */`,
  },
  fix: 'change it to the common spelling.',
  checkComments,
});

/** In files. */
const RARE = 2;
const COMMON = 3;
const SHORTEST_WORD = 6;

interface Slip {
  span: Span;
  written: string;
  meant: string;
  /** Where the common spelling is used. */
  use: string;
}

/** A slip that was copied through a file is one mistake. */
function checkComments({ doc, vocabulary }: CommentContext): RuleReport[] {
  if (!vocabulary) return [];
  const commoner = commonerFinder();
  const found = countedValues(doc).flatMap((use) => slipsIn(use, vocabulary, commoner));
  return [...groupBy(found, ({ written, meant }) => `${written}\n${meant}`).values()].map((alike) => {
    const [{ span, written, meant, use }] = alike;
    const title = `Change to ${quote(meant)}${alike.length > 1 ? ` in all ${alike.length} places` : ''}`;
    return {
      span,
      problem: `${quote(written)} is not the usual spelling in this tree.`,
      advice: `Did you mean ${quote(meant)}, ${use}?`,
      fixes: () => [{ title, edits: alike.map((each) => replace(each.span, meant)) }],
    };
  });
}

function slipsIn({ field, value, span }: ValueUse, vocabulary: Vocabulary, commonerThan: CommonerThan): Slip[] {
  const values = vocabulary.valuesOf(field.name);
  if (!span) return [];
  const usual = vocabulary.usualSpelling(field.name, value);
  if (usual === value && (values.get(value) ?? 0) > RARE) return [];
  const common =
    usual === value ? commonerThan(value, values, isSameValue) : { text: usual, files: values.get(usual)! };
  if (common)
    return [{ span, written: value, meant: common.text, use: `a ${field.name} in ${count(common.files, 'file')}` }];
  return wordsOf(value).flatMap(({ word, index }) => {
    const near = word.length >= SHORTEST_WORD - 1 && commonerThan(word.toLowerCase(), vocabulary.words, isSameWord);
    if (!near) return [];
    const meant = /^[A-Z]/.test(word) ? near.text[0].toUpperCase() + near.text.slice(1) : near.text;
    const start = span.start + index;
    return [
      {
        span: { start, end: start + word.length },
        written: word,
        meant,
        use: `a word in ${count(near.files, 'file')}`,
      },
    ];
  });
}

type Counts = ReadonlyMap<string, number>;
type CommonerThan = (
  text: string,
  counts: Counts,
  isSame: (rare: string, common: string) => boolean,
) => { text: string; files: number } | undefined;

/** For one state of the vocabulary, of which it searches only the common part. */
function commonerFinder(): CommonerThan {
  const common = new Map<Counts, [string, number][]>();
  return (text, counts, isSame) => {
    const own = counts.get(text) ?? 1;
    if (own > RARE) return undefined;
    let best: ReturnType<CommonerThan>;
    for (const [other, files] of getOrSet(common, counts, () => [...counts].filter(([, files]) => files >= COMMON))) {
      if (
        files >= COMMON * own &&
        files > (best?.files ?? 0) &&
        Math.abs(other.length - text.length) <= 2 &&
        isSame(text, other)
      ) {
        best = { text: other, files };
      }
    }
    return best;
  };
}

function isSameValue(rare: string, common: string): boolean {
  const [aWords, bWords] = [rare, common].map((text) => text.toLowerCase().split(/[\s_-]+/));
  const differing = aWords.map((word, at) => [word, bWords[at]]).filter(([x, y]) => x !== y);
  return aWords.length === bWords.length && differing.length === 1 && isTypo(differing[0][0], differing[0][1], 4);
}

function isSameWord(rare: string, common: string): boolean {
  const inflected =
    rare.slice(0, -1) === common || common.slice(0, -1) === rare || rare.slice(0, -1) === common.slice(0, -1);
  return !inflected && rare[0] === common[0] && isTypo(rare, common, SHORTEST_WORD);
}

/** Short words and numbered ones, such as "gen9" and "gen8", differ by one letter on purpose. */
function isTypo(rare: string, common: string, shortest: number): boolean {
  return common.length >= shortest && !/\d/.test(rare + common) && slips(rare, common) === 1;
}
