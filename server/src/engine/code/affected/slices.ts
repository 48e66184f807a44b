// The code that decides a variable's value, for where the value itself is not known.
import { getOrSet, unique } from '../../text/collections';
import type { ListingCode } from './listingCode';
import { typePartName } from './parts';
import { type Phrase, FunctionPoint, type Variable } from './phrases';
import { isAssignment, isMemberAt } from './spelling';

export interface Slice {
  text: string;
  /** What it uses from outside the code around the subtests. */
  names: string[];
}

export class Slices {
  private readonly known = new Map<Variable, Map<string, Slice>>();
  /** The variables that a fixture may set. Listing skips fixtures, so it sees wrong values in these. */
  private readonly setByFixtures = new Set<Variable>();

  constructor(private readonly code: ListingCode) {
    for (const { tokens, place } of code.fixtures) {
      tokens.forEach((token, at) => {
        let end = at;
        while (isMemberAt(tokens, end + 2)) end += 2;
        const variable = isMemberAt(tokens, at) ? undefined : place.find(token);
        const isSet =
          tokens[at - 1] === '&' || isAssignment(tokens[end + 1]) || variable?.declaration?.tokens.includes('*');
        if (variable && isSet && !variable.declaration?.tokens.includes('const')) this.setByFixtures.add(variable);
      });
    }
  }

  /**
   * The variable's declaration, and the code that computes it from what a fixture sets. With `unknown` members, also
   * all the code that sets it and those.
   */
  ofVariable(variable: Variable, unknown: ReadonlySet<string>): Slice {
    const key = unknown.size ? [...unknown].filter((name) => !name || this.code.memberWriters.has(name)).sort() : [];
    return getOrSet(
      getOrSet(this.known, variable, () => new Map()),
      JSON.stringify(key),
      () => {
        const all = this.closure([], [variable], [...variable.members]).phrases;
        const starts = [...all].filter((phrase) =>
          [phrase, ...phrase.place.guards].some((each) => this.readsInput(each)),
        );
        const found = this.closure(starts, key.length ? [variable] : [], key);
        this.addDeclarations(variable, found);
        return this.spell(found);
      },
    );
  }

  /** A loop around one of them only repeats it, so what that loop goes over is left out. */
  ofPhrases(inLoops: Phrase[]): Slice {
    const phrases = inLoops.map((phrase) => {
      const conditions = phrase.place.guards.filter((guard) => !this.code.loops.has(guard));
      return { ...phrase, place: new FunctionPoint(phrase.place.find, conditions) };
    });
    const variables = phrases.flatMap(({ mentions, place }) => [...mentions].flatMap((name) => place.find(name) ?? []));
    return this.spell(
      this.closure(
        phrases,
        [],
        variables.flatMap(({ members }) => [...members]),
      ),
    );
  }

  private readsInput({ tokens, mentions, place }: Phrase): boolean {
    return tokens.some((name, at) => {
      const isSetHere = isMemberAt(tokens, at + 2)
        ? this.code.memberWriters.has(tokens[at + 2])
        : tokens[at + 1] === '=';
      const variable = mentions.has(name) && !isMemberAt(tokens, at) && !isSetHere ? place.find(name) : undefined;
      if (!variable || variable.isArray || variable.isConstant) return false;
      // One that the listing sets again, as it does a loop's counter, has the value that the listing sees.
      return variable.isGlobal
        ? !variable.writers.length
        : this.setByFixtures.has(variable) && variable.writers.length < 2;
    });
  }

  private closure(starts: Phrase[], variables: Variable[], members: string[]): Found {
    const found: Found = { phrases: new Set(starts), names: new Set() };
    const add = (phrases: readonly Phrase[] = []): void => phrases.forEach((phrase) => found.phrases.add(phrase));
    const addVariable = ({ name, declaration, writers, passed }: Variable): void => {
      if (!declaration) found.names.add(name);
      add([...(declaration ? [declaration] : []), ...writers, ...passed]);
    };
    variables.forEach(addVariable);
    for (const member of members) add(this.code.memberWriters.get(member));
    for (const { tokens, mentions, place } of found.phrases) {
      add(place.guards);
      for (const name of mentions) {
        const variable = place.find(name);
        if (variable) addVariable(variable);
        else found.names.add(name);
      }
      tokens.forEach((token, at) => isMemberAt(tokens, at) && add(this.code.memberWriters.get(token)));
    }
    return found;
  }

  private addDeclarations(start: Variable, found: Found): void {
    const variables = new Set([start]);
    for (const { name, declaration } of variables) {
      if (declaration) found.phrases.add(declaration);
      else found.names.add(typePartName(name));
      for (const used of declaration?.mentions ?? []) {
        const variable = declaration!.place.find(used);
        if (variable) variables.add(variable);
        else if (used !== name) found.names.add(used);
      }
    }
  }

  private spell({ phrases, names }: Found): Slice {
    return {
      text: unique([...phrases].map(({ tokens }) => tokens.join(' '))).join('\n'),
      names: [...names].filter((name) => !this.code.functions.has(name)),
    };
  }
}

interface Found {
  phrases: Set<Phrase>;
  names: Set<string>;
}
