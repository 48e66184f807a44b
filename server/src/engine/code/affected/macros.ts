// What a macro can stand for in any build. Nothing is expanded here, since that would follow only one build.
import { getOrSet } from '../../text/collections';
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
}

/** What some macros do with all the macros that they use. */
export interface Effect {
  words: ReadonlySet<string>;
  pastes: readonly string[];
  declares: boolean;
}

/** It makes the name of a local variable out of the line's number. */
const UNIQUE_NAME = /^\w+ \( \w+ , __(?:LINE|COUNTER)__ \)$/;

const readings = new WeakMap<Definition, Reading>();

function read({ file, start, end }: Definition): Reading {
  const { parameters = [], body } = parseMacro(file.path, file.text, start, end);
  const texts = body.map(({ text }) => text);
  if (texts.length === 6 && UNIQUE_NAME.test(texts.join(' '))) return { words: [], pastes: [], declares: false };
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
  };
}

/** Whether a name can be put together from two or more pieces. */
export function canBePasted(name: string, pieces: ReadonlySet<string>): boolean {
  const ends = [0];
  for (const start of ends) {
    for (let end = start + 1; end <= name.length; end++)
      if (end - start < name.length && !ends.includes(end) && pieces.has(name.slice(start, end))) ends.push(end);
  }
  return ends.includes(name.length);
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
          const { words, pastes, declares } = getOrSet(readings, definition, () => read(definition));
          for (const each of words) effect.words.add(each);
          for (const pattern of pastes) if (!effect.pastes.includes(pattern)) effect.pastes.push(pattern);
          effect.declares ||= declares;
        }
      }
      return effect;
    });
  }

  private definitionsOf(name: string): Definition[] {
    return getOrSet(this.definitions, name, () => {
      const { file, included, build } = this.unit;
      const others = build.sources.ownersOf(name)?.filter((owner) => included.has(owner)) ?? [];
      return [file, ...others].flatMap(({ macros }) => macros.get(name) ?? []);
    });
  }
}
