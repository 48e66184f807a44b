// The tests that a list can name, and which of them a pattern blocks.
import { binaryOf } from '../../../../common/src/names';
import { flatten, getOrSet, unique } from '../text/collections';
import { tokensOf } from '../../../../common/src/patterns/dialect';
import { blockPattern } from './format';
import { type Pattern, splitOutsideGroups } from '../../../../common/src/patterns/pattern';

export interface KnownBinary {
  binary: string;
  /** From comments, code and build, sorted. A test without subtests has the empty name. */
  subtests: string[];
  /** Their full names, in the same order. */
  names: string[];
  /** Full names that listing does not always give: conditional and dynamic subtests. */
  otherNames: string[];
  /** In this build, it has no subtest but these. */
  complete: boolean;
  /** Nor has it in any other build, so a list's line that names another is wrong. */
  closed: boolean;
  mayHave(subtest: string): boolean;
}

export interface TestIndex {
  binaries: readonly string[];
  /** Reads the binary's source on first use. */
  get(binary: string): KnownBinary | undefined;
  /** Whether `get` has it at hand. */
  isRead?(binary: string): boolean;
  /** The dynamic subtests that testlists name. With `--test-list`, the runner tries its patterns on those lines. */
  dynamicInLists(): string[];
}

const lowerCaseNames = new WeakMap<readonly string[], string[]>();

function candidates({ binaries }: TestIndex, pattern: Pattern): string[] {
  const names = getOrSet(lowerCaseNames, binaries, () => binaries.map((binary) => `igt@${binary}`.toLowerCase()));
  return binaries.filter((_, at) => pattern.mayMatchUnder(names[at]));
}

/** The runner tries a pattern on each bare binary name, and then on each full name. */
export function blockedAmong(pattern: Pattern, binary: string, names: readonly string[]): readonly string[] {
  if (!pattern.mayMatchUnder(`igt@${binary.toLowerCase()}`)) return [];
  return pattern.matches(binary) ? names : pattern.select(names);
}

export function blockedBy(testIndex: TestIndex, pattern: Pattern): string[] {
  const binaries = candidates(testIndex, pattern);
  const whole = new Set(pattern.select(binaries));
  const namesOf = (some: Iterable<string>): string[][] => [...some].map((binary) => testIndex.get(binary)!.names);
  const others = binaries.filter((binary) => !whole.has(binary));
  return flatten([...namesOf(whole), pattern.select(...namesOf(others))]);
}

const BATCH = 1000;

/** What earlier searches found. A binary is a new object whenever its names may have changed. */
interface Searched {
  matched?: WeakRef<KnownBinary>;
  unmatched: WeakSet<KnownBinary>;
}

const searches = new WeakMap<Pattern, Searched>();

/** False only if the pattern certainly blocks nothing. */
export function mayBlock(testIndex: TestIndex, pattern: Pattern): boolean {
  const searched = getOrSet(searches, pattern, (): Searched => ({ unmatched: new WeakSet() }));
  const witness = searched.matched?.deref();
  if (witness && testIndex.get(witness.binary) === witness) return true;
  const all = candidates(testIndex, pattern);
  if (pattern.select(all).length) return true;

  // One match is enough, so the binaries whose code would have to be read come last, and one at a time.
  const atHand = all.filter((binary) => testIndex.isRead?.(binary));
  const binaries = unique([...atHand, ...all]);
  for (let next = 0; next < binaries.length;) {
    const batch: KnownBinary[] = [];
    for (let size = 0; next < binaries.length && size < (next < atHand.length ? BATCH : 1);) {
      const known = testIndex.get(binaries[next++])!;
      if (searched.unmatched.has(known) || !(pattern.mayMatchIn(known.names) || pattern.mayMatchIn(known.otherNames)))
        continue;
      batch.push(known);
      size += known.names.length;
    }
    const match = pattern.first(flatten(batch.flatMap(({ names, otherNames }) => [names, otherNames])));
    if (match) {
      searched.matched = new WeakRef(testIndex.get(binaryOf(match))!);
      return true;
    }
    for (const known of batch) searched.unmatched.add(known);
  }
  if (pattern.select(testIndex.dynamicInLists()).length) return true;
  return binaries.some((binary) => !testIndex.get(binary)!.closed && mayReach(pattern, binary));
}

/** Whether a pattern could match some unknown subtest of a binary. */
function mayReach(pattern: Pattern, binary: string): boolean {
  return splitOutsideGroups(tokensOf(pattern.text), '|').some((tokens) => {
    const outside = withoutGroups(tokens);
    const optional = (at: number): boolean => /^[*?]|^\{0/.test(outside[at + 1] ?? '');
    if (outside.some((token, at) => /^[^\w@/.^$*+?(){[\\-]$/.test(token) && !optional(at))) return false;
    const [first, second, ...rest] = splitOutsideGroups(tokens, '@');
    // Without "igt@" and a binary's part that ends in "@", or with a lookahead into the subtest, anything may match.
    if (!rest.length || /^[*?{]/.test(rest[0][0] ?? '') || second.some((token) => token.startsWith('(?'))) return true;
    return blockPattern(`${first.join('')}@${second.join('')}$`).matches(`igt@${binary}`);
  });
}

function withoutGroups(tokens: string[]): string[] {
  let depth = 0;
  return tokens.filter((token) => {
    if (token.startsWith('(') && !token.endsWith(')')) depth++;
    else if (token === ')') depth--;
    return depth === 0;
  });
}
