import { countedValues, type Vocabulary, wordsOf } from '../../testplan/vocabulary';
import { replace } from '../../text/edit';
import { slips } from '../../text/nearest';
import type { Span } from '../../text/span';
import { count, quote } from '../../text/words';
import type { CommentContext } from '../context';
import type { Finding } from '../finding';

/** In files. */
const RARE = 2;
const COMMON = 3;
const SHORTEST_WORD = 6;

export function valueSpelling({ doc }: CommentContext, vocabulary: Vocabulary): Finding[] {
  return countedValues(doc).flatMap(({ field, value, span }): Finding[] => {
    if (!span) return [];
    const common = commonerThan(value, vocabulary.valuesOf(field.name), isSameValue);
    if (common) return [finding(span, value, common.text, `a ${field.name} in ${count(common.files, 'file')}`)];
    if ((vocabulary.valuesOf(field.name).get(value) ?? 0) > RARE) return [];
    return wordsOf(value).flatMap(({ word, index }) => {
      const meant = word.length >= SHORTEST_WORD - 1 && commonerThan(word.toLowerCase(), vocabulary.words, isSameWord);
      if (!meant) return [];
      const spelling = /^[A-Z][a-z]/.test(word) ? meant.text[0].toUpperCase() + meant.text.slice(1) : meant.text;
      const wordSpan = { start: span.start + index, end: span.start + index + word.length };
      return [finding(wordSpan, word, spelling, `a word in ${count(meant.files, 'file')}`)];
    });
  });
}

function finding(span: Span, written: string, meant: string, use: string): Finding {
  return {
    code: 'value-spelling',
    span,
    problem: `${quote(written)} is rare in this tree.`,
    advice: `Did you mean ${quote(meant)}, ${use}?`,
    fixes: () => [{ title: `Change to ${quote(meant)}`, edits: [replace(span, meant)] }],
  };
}

function commonerThan(
  text: string,
  counts: ReadonlyMap<string, number>,
  isSame: (rare: string, common: string) => boolean,
): { text: string; files: number } | undefined {
  const own = counts.get(text) ?? 1;
  if (own > RARE) return undefined;
  let best: { text: string; files: number } | undefined;
  for (const [other, files] of counts) {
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
}

/** Each spelling gets a heading of its own in IGT's documents, so letter case and dashes count as slips too. */
function isSameValue(rare: string, common: string): boolean {
  const [a, b] = [rare, common].map((text) => text.toLowerCase().replace(/[\s_-]+/g, ''));
  if (a === b) return true;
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
