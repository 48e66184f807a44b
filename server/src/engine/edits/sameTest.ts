// Which existing test a list's line may have meant. A name that is merely near is another test, and is never given.
import { fullName, splitName } from '../../../../common/src/names';
import type { TestIndex } from '../lists/testIndex';
import { slips } from '../text/nearest';

const MOST_KIN = 12;
/** Short words are a slip away from many others: `pin` from `bin`, `x` from `y`. */
const SHORTEST_MISSPELT_WORD = 4;
const SHORTEST_WORD_WITH_TWO_SLIPS = 9;

/** The same name but for a misspelling, or the same subtest in the binary that it has moved to. */
export function sameTest(testIndex: TestIndex, name: string): string | undefined {
  const { binary: written, subtest, dynamic } = splitName(name);
  const binary = testIndex.get(written) ? written : respelt(written, testIndex.binaries);
  if (subtest === undefined) return binary && fullName(binary);
  const meant = binary && respelt(subtest, testIndex.get(binary)!.subtests);
  if (meant) return fullName(binary, meant, dynamic);

  // A test that was split or renamed mostly keeps the start of its name, and its subtests.
  const isKin = (each: string): boolean =>
    each.startsWith(`${written}_`) ||
    written.startsWith(`${each}_`) ||
    each.endsWith(`/${written}`) ||
    slips(each, written) === 1;
  const homes = testIndex.binaries
    .filter(isKin)
    .slice(0, MOST_KIN)
    .filter((each) => testIndex.get(each)!.subtests.includes(subtest));
  // Many tests have a `basic`, so one word is no proof of a move while the old binary is still there.
  const isTelling = /[-_]/.test(subtest) || !testIndex.get(written);
  return homes.length === 1 && isTelling ? fullName(homes[0], subtest, dynamic) : undefined;
}

function wordsOf(name: string): string[] {
  return name.toLowerCase().split(/[-_/]/);
}

/** The one name that differs in letter case, in its separators, or by a slip in a word that none of the names has. */
function respelt(written: string, names: readonly string[]): string | undefined {
  if (names.includes(written)) return written;
  const words = wordsOf(written);
  const near = names.filter((name) => Math.abs(name.length - written.length) <= 2);
  const sameLetters = near.filter((name) => wordsOf(name).join('') === words.join(''));
  const found = sameLetters.length ? sameLetters : near.filter((name) => isSlip(words, wordsOf(name), names));
  return found.length === 1 ? found[0] : undefined;
}

function isSlip(written: string[], meant: string[], names: readonly string[]): boolean {
  const differing = written.flatMap((word, at) => (word === meant[at] ? [] : [[word, meant[at]]]));
  if (written.length !== meant.length || differing.length !== 1) return false;
  const [[wrong, right]] = differing;
  const digits = (word: string): string => word.replace(/\D/g, '');
  const length = Math.max(wrong.length, right.length);
  const isSwap = [...wrong].sort().join('') === [...right].sort().join('');
  const allowed = length >= SHORTEST_WORD_WITH_TWO_SLIPS ? 2 : length >= SHORTEST_MISSPELT_WORD || isSwap ? 1 : 0;
  // A prefix makes another word: `pread` is not `read`, nor `uninterruptible` `interruptible`.
  const isPrefixed = wrong.endsWith(right) || right.endsWith(wrong);
  if (digits(wrong) !== digits(right) || isPrefixed || slips(wrong, right) > allowed) return false;
  return !names.some((name) => wordsOf(name).includes(wrong));
}
