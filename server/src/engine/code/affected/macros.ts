// What a macro can stand for in any build. Nothing is expanded here, since that would follow only one build.
import { getOrSet, groupBy } from '../../text/collections';
import type { Definition } from '../source/fileIndex';
import { Kind } from '../source/scanner';
import { parseMacro } from '../source/tokens';
import type { Unit } from '../source/unit';

interface Reading {
  /** Its words and numbers, less its parameters. */
  words: string[];
  /** The names that `##` can make in it, each as a regular expression. */
  pastes: string[];
  declares: boolean;
  /** It is one call, whose last argument is the line's number. */
  endsInLine: boolean;
  length: number;
}

/** What some macros do with all the macros that they use. */
export interface Effect {
  words: ReadonlySet<string>;
  pastes: readonly string[];
  declares: boolean;
}

const ENDS_IN_LINE = /^\w+ \( [\w (),]+ , __(?:LINE|COUNTER)__ \)$/;

const readings = new WeakMap<Definition, Reading>();

function read({ file, start, end }: Definition): Reading {
  const { parameters = [], body } = parseMacro(file.path, file.text, start, end);
  const texts = body.map(({ text }) => text);
  const isPiece = (at: number): boolean => body[at]?.kind === Kind.word || body[at]?.kind === Kind.number;
  const pastes = texts.flatMap((_, first) => {
    if (!isPiece(first) || texts[first + 1] !== '##' || (texts[first - 1] === '##' && isPiece(first - 2))) return [];
    let pattern = '';
    for (let at = first; isPiece(at) && (at === first || texts[at - 1] === '##'); at += 2)
      pattern += parameters.includes(texts[at]) ? '.*' : texts[at].replace(/\W/g, '.');
    return `^${pattern.replace(/(?:\.\*)+/g, '.*')}$`;
  });
  return {
    words: texts.filter((text, at) => isPiece(at) && !parameters.includes(text)),
    pastes,
    declares: texts.includes(';') || texts.includes('{'),
    endsInLine: /^__(?:LINE|COUNTER)__$/.test(texts.at(-2) ?? '') && ENDS_IN_LINE.test(texts.join(' ')),
    length: texts.length,
  };
}

const readingOf = (definition: Definition): Reading => getOrSet(readings, definition, () => read(definition));

/** Gives a function that says whether a name can be put together from two or more pieces. */
export function pasteTest(pieces: Iterable<string>): (name: string) => boolean {
  const byStart = groupBy(pieces, (piece) => piece[0]);
  return (name) => {
    const ends = [0];
    for (const start of ends) {
      for (const piece of byStart.get(name[start]) ?? []) {
        const end = start + piece.length;
        if (piece.length < name.length && name.startsWith(piece, start) && !ends.includes(end)) ends.push(end);
      }
    }
    return ends.includes(name.length);
  };
}

/** The macros that one unit sees. */
export class Macros {
  private readonly definitions = new Map<string, Definition[]>();
  private readonly effects = new Map<string, Effect>();

  constructor(readonly unit: Unit) {}

  has(name: string): boolean {
    return this.definitionsOf(name).length > 0;
  }

  /** Whether it may hold a whole declaration or function. */
  declares(name: string): boolean {
    return this.has(name) && this.effectOf(name).declares;
  }

  wordsBehind(names: Iterable<string>): Set<string> {
    const found = new Set<string>();
    for (const name of names) if (this.has(name)) for (const word of this.effectOf(name).words) found.add(word);
    return found;
  }

  effectOf(name: string): Effect {
    return getOrSet(this.effects, name, () => {
      const effect = { words: new Set([name]), pastes: [] as string[], declares: false };
      for (const word of effect.words) {
        for (const definition of this.definitionsOf(word)) {
          const { words, pastes, declares, endsInLine } = readingOf(definition);
          // What is joined to the line's number is the name of a local variable.
          for (const each of words) if (!endsInLine || !this.onlyJoins(each)) effect.words.add(each);
          for (const pattern of pastes) if (!effect.pastes.includes(pattern)) effect.pastes.push(pattern);
          effect.declares ||= declares;
        }
      }
      return effect;
    });
  }

  /** Whether it is `a ## b`, or hands its two arguments to such a macro. */
  private onlyJoins(name: string, mayHandOn = true): boolean {
    const joins = ({ words, pastes, length }: Reading): boolean =>
      words.length
        ? mayHandOn && length === 6 && words.length === 1 && this.onlyJoins(words[0], false)
        : length === 3 && pastes.length > 0;
    return this.has(name) && this.definitionsOf(name).map(readingOf).every(joins);
  }

  private definitionsOf(name: string): Definition[] {
    return getOrSet(this.definitions, name, () => {
      const { file, included, build } = this.unit;
      const others = build.sources.ownersOf(name)?.filter((owner) => included.has(owner)) ?? [];
      return [file, ...others].flatMap(({ macros }) => macros.get(name) ?? []);
    });
  }
}
