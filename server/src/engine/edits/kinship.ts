// How alike two subtests of a file are, going by their names and their code.
// A new subtest is documented as its kin are: in their arg list, under their fields, or beside them.
import { subtestPart } from '../../../../common/src/names';
import type { CodeSubtest } from '../code/model';
import { Kind } from '../code/source/scanner';
import type { Range } from '../code/view/code';
import type { CommentContext } from '../commentContext';
import { documentedIn } from '../testplan/expansion';
import type { Documented, SubtestSection } from '../testplan/model';
import { getOrSet, groupBy, unique } from '../text/collections';
import { overlaps } from '../text/span';
import { type TopLevelItem, type WrittenCode, writtenCode } from './writtenCode';

/** A subtest that both the code and the comments have. */
export interface Relative {
  subtest: CodeSubtest;
  entry: Documented;
}

/** Words with weights whose squares add up to 1. */
type Profile = Map<string, number>;

export class Kinship {
  readonly bySection: Map<SubtestSection, Relative[]>;
  readonly byName = new Map<string, Relative>();
  private readonly byCall: Map<number, Relative[]>;
  private readonly code: WrittenCode;
  private readonly statements = new Map<number, string[]>();
  private readonly nameWords: Weigher;
  private readonly codeWords: Weigher;
  private readonly profiles = new Map<CodeSubtest, { name: Profile; code: Profile }>();
  /** The place of each call among the file's calls, by its offset. */
  private readonly ranks: Map<number, number>;

  constructor(private readonly context: CommentContext) {
    const subtests = context.listing?.reading.subtests ?? [];
    const inCode = new Map(subtests.map((subtest) => [subtest.name, subtest]));
    this.code = writtenCode(context.source);
    for (const entry of documentedIn(context.doc)) {
      const subtest = inCode.get(subtestPart(entry.name));
      if (subtest && (entry.name === subtest.name || !this.byName.has(subtest.name)))
        this.byName.set(subtest.name, { subtest, entry });
    }
    this.bySection = groupBy(this.byName.values(), ({ entry }) => entry.section);
    this.byCall = groupBy(this.byName.values(), ({ subtest }) => subtest.call.anchor.start);
    const samples = [...this.bySection.values()].map((relatives) =>
      relatives.slice(0, 50).map(({ subtest }) => subtest),
    );
    this.nameWords = new Weigher(samples.map((some) => some.flatMap(({ name }) => wordsOfName(name))));
    this.codeWords = new Weigher(samples.map((some) => some.flatMap((subtest) => this.wordsOfCode(subtest))));
    const calls = unique(subtests.map(({ call }) => call.anchor.start)).sort((a, b) => a - b);
    this.ranks = new Map(calls.map((start, rank) => [start, rank]));
  }

  /**
   * From 0 to 1: by the words of their names, the identifiers in their code, and how near their calls are. Where in a
   * table a row stands says little, and does not count. `npm run conformance` measures how well the weights do.
   */
  likeness(a: CodeSubtest, b: CodeSubtest): number {
    const [ofA, ofB] = [this.profileOf(a), this.profileOf(b)];
    const [rankA, rankB] = [a, b].map(({ call }) => this.ranks.get(call.anchor.start) ?? -1);
    const apart = Math.abs(rankA - rankB);
    return 0.4 * overlap(ofA.name, ofB.name) + 0.3 * overlap(ofA.code, ofB.code) + 0.3 / (1 + apart / 2);
  }

  /** The documented subtests that the same call makes. */
  ofCall({ call }: CodeSubtest): Relative[] {
    return this.byCall.get(call.anchor.start) ?? [];
  }

  /** The file's own function that a subtest runs. Of several, the one that the fewest other entries use. */
  callee(subtest: CodeSubtest): TopLevelItem | undefined {
    const functions = this.wordsOfCode(subtest).filter((word) => this.code.definitions.get(word)?.kind === 'function');
    const rarest = functions.reduce<string | undefined>(
      (best, word) => (best && this.codeWords.weight(best) > this.codeWords.weight(word) ? best : word),
      undefined,
    );
    return rarest === undefined ? undefined : this.code.definitions.get(rarest);
  }

  private profileOf(subtest: CodeSubtest): { name: Profile; code: Profile } {
    return getOrSet(this.profiles, subtest, () => ({
      name: this.nameWords.profile(wordsOfName(subtest.name)),
      code: this.codeWords.profile(this.wordsOfCode(subtest)),
    }));
  }

  /** The identifiers in its call, its body and its rows of tables. */
  private wordsOfCode({ call, parts }: CodeSubtest): string[] {
    const { code, context } = this;
    const identifiers = (range: Range): string[] =>
      code.texts(range).filter((_, at) => code.kinds[range.from + at] === Kind.word);
    const rows = parts.flatMap(({ origin }) => {
      const row =
        origin?.path === context.source.path && !overlaps(origin, call.anchor)
          ? code.parent(code.indexAt(origin.start))
          : -1;
      return row >= 0 && code.is(code.parent(row), '{') && !code.is(row - 1, '=') ? identifiers(code.inside(row)) : [];
    });
    const statement = (): Range => ({
      from: code.indexAt(call.anchor.start),
      to: code.statementEnd(code.indexAt(call.anchor.end)),
    });
    return [...getOrSet(this.statements, call.anchor.start, () => unique(identifiers(statement()))), ...rows];
  }
}

const kinships = new WeakMap<CommentContext, Kinship>();

export function kinshipIn(context: CommentContext): Kinship {
  return getOrSet(kinships, context, () => new Kinship(context));
}

/** A close relative outvotes many distant ones. */
export function voteOf(likeness: number): number {
  return likeness ** 6;
}

export function wordsOfName(name: string): string[] {
  return name.toLowerCase().split(/[-_]/);
}

/** Weighs a word by how few of the entries have it. */
class Weigher {
  private readonly users = new Map<string, number>();

  constructor(private readonly entries: string[][]) {
    for (const words of entries)
      for (const word of new Set(words)) this.users.set(word, (this.users.get(word) ?? 0) + 1);
  }

  weight(word: string): number {
    return Math.log((this.entries.length + 2) / ((this.users.get(word) ?? 0) + 1));
  }

  profile(words: string[]): Profile {
    const weights = unique(words).map((word): [string, number] => [word, this.weight(word)]);
    const length = Math.sqrt(weights.reduce((sum, [, weight]) => sum + weight ** 2, 0));
    return new Map(weights.map(([word, weight]) => [word, weight / length]));
  }
}

function overlap(a: Profile, b: Profile): number {
  let sum = 0;
  for (const [word, weight] of a) sum += weight * (b.get(word) ?? 0);
  return sum;
}
