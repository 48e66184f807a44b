// Chooses the existing entry after which a new one is patterned, and the fields that it takes over.
import type { CodeSubtest } from '../code/model';
import { DESCRIPTION, type Field, type SubtestSection } from '../testplan/model';
import { groupBy, unique } from '../text/collections';
import { type Kinship, voteOf, wordsOfName } from './kinship';

/** So many of a wildcard's subtests stand for all of them. */
const MOST_COMPARED = 100;
const FEWEST_FOR_MARKER = 2;

/** What an entry says beyond its Description and its TEST. */
export function ownFields(section: SubtestSection): Field[] {
  return [...section.fields.values()].filter(
    ({ name, value }) => name !== DESCRIPTION && value.trim() !== section.test?.fields.get(name)?.value.trim(),
  );
}

interface Voter {
  section: SubtestSection;
  /** Each as `Name: value`, sorted. */
  fields: string[];
  /** Those that all of its names have. */
  words: Set<string>;
  vote: number;
}

function sharedWords(subtests: CodeSubtest[]): Set<string> {
  const [first = [], ...others] = subtests.slice(0, MOST_COMPARED).map(({ name }) => wordsOfName(name));
  return new Set(first.filter((word) => others.every((words) => words.includes(word))));
}

/** The entries vote for their sets of fields, the closer the louder. This is the closest of the winners. */
export function modelEntry(
  kinship: Kinship,
  subtests: CodeSubtest[],
  among: Iterable<SubtestSection> = kinship.bySection.keys(),
): SubtestSection | undefined {
  const sample = subtests.filter((_, at) => at % Math.ceil(subtests.length / 3) === 0);
  const all = [...among].map((section): Voter => {
    const relatives = (kinship.bySection.get(section) ?? []).slice(0, MOST_COMPARED).map(({ subtest }) => subtest);
    const likeness = sample.map((subtest) =>
      Math.max(0, ...relatives.map((other) => kinship.likeness(subtest, other))),
    );
    const fields = ownFields(section).map(({ name, value }) => `${name}: ${value.trim()}`);
    const vote = voteOf(likeness.reduce((a, b) => a + b) / sample.length);
    return { section, fields: fields.sort(), words: sharedWords(relatives), vote };
  });
  const voters = agreeingOnMarkers(all, sharedWords(subtests)).sort((a, b) => b.vote - a.vote);
  const parties = [...groupBy(voters, ({ fields }) => fields.join('\n')).values()];
  const votes = (party: Voter[]): number => party.reduce((sum, { vote }) => sum + vote, 0);
  return parties.sort((a, b) => votes(b) - votes(a))[0]?.[0].section;
}

/**
 * Some fields go with a word of the name, as `Mega feature: MultiGPU` goes with `multigpu`. That word then decides,
 * although `multigpu-query` is closer to `query` than to any other name with the word.
 */
function agreeingOnMarkers(all: Voter[], words: Set<string>): Voter[] {
  let voters = all;
  for (const field of unique(all.flatMap(({ fields }) => fields))) {
    const having = all.filter(({ fields }) => fields.includes(field));
    if (having.length < FEWEST_FOR_MARKER || having.length === all.length) continue;
    const markers = [...having[0].words].filter((word) =>
      all.every((voter) => voter.words.has(word) === voter.fields.includes(field)),
    );
    if (!markers.length) continue;
    const isMarked = markers.some((word) => words.has(word));
    const agreeing = voters.filter(({ fields }) => fields.includes(field) === isMarked);
    if (agreeing.length) voters = agreeing;
  }
  return voters;
}
