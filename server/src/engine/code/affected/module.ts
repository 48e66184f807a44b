import { getOrSet, groupBy } from '../../text/collections';
import { Stuck } from '../budgets';
import type { BuildGuess } from '../source/build';
import { expandTokens } from '../source/expander';
import type { Definition, FileIndex } from '../source/fileIndex';
import { tokenize } from '../source/tokens';
import { Unit } from '../source/unit';
import { mentionsIn } from './mentions';
import { type Part, partsOf, spellPart, typePartName } from './parts';
import { closingOf, isMemberAt, isWord, type Spelling, spellText } from './spelling';

/** What a macro does with all the macros that it uses. */
interface MacroEffect {
  /** It joins tokens into a name that is written nowhere. */
  pastes: boolean;
  /** The names of this module that it uses. */
  ownNames: string[];
}

/** A source file, with those that it includes from outside the library, and what each of their parts uses. */
export class Module {
  readonly path: string;
  readonly unit: Unit;
  readonly files: FileIndex[];
  /** The paths of its own files and of all that they include. */
  readonly sees: Set<string>;
  private found?: Part[];
  private readonly mentions = new Map<Part, Set<string>>();
  private readonly effects = new Map<string, MacroEffect | undefined>();
  private byName?: Map<string, { part: Part }[]>;

  constructor(file: FileIndex, build: BuildGuess) {
    this.path = file.path;
    this.unit = new Unit(file, build);
    const included = [...this.unit.included.keys()];
    this.files = [file, ...included.filter(({ path }) => !build.sources.inLibrary(path))];
    this.sees = new Set([file, ...included].map(({ path }) => path));
  }

  get parts(): Part[] {
    return (this.found ??= this.files.flatMap((file) => partsOf(file, this.unit)));
  }

  partsNamed(name: string): Part[] {
    this.byName ??= groupBy(
      this.parts.flatMap((part) => part.names.map((each) => ({ name: each, part }))),
      (entry) => entry.name,
    );
    return this.byName.get(name)?.map(({ part }) => part) ?? [];
  }

  mentionsOf(part: Part): ReadonlySet<string> {
    return getOrSet(this.mentions, part, () => {
      const spelling = spellPart(part);
      const names = part.kind === 'macro' ? mentionsInMacro(spelling) : mentionsIn(spelling);
      // A variable's type does not depend on its value.
      for (const name of names) if (part.names.includes(typePartName(name))) names.delete(name);
      for (const name of [...names]) {
        const effect = this.effectOf(name);
        for (const more of effect?.ownNames ?? []) names.add(more);
        if (effect?.pastes) for (const more of this.pastedBy(name, spelling, part)) names.add(more);
      }
      return names;
    });
  }

  private effectOf(name: string): MacroEffect | undefined {
    if (this.effects.has(name)) return this.effects.get(name);
    const effect = this.isMacro(name) ? { pastes: false, ownNames: [] as string[] } : undefined;
    this.effects.set(name, effect);
    for (const definition of effect ? this.unit.definitionsOf(name) : []) {
      const { names, pastes } = readMacro(definition);
      for (const used of names) {
        const inner = this.effectOf(used);
        effect!.pastes ||= inner?.pastes ?? false;
        const isOwn = this.files.some(({ items, macros }) => items.has(used) || macros.has(used));
        const own = [...(isOwn ? [used] : []), ...(inner?.ownNames ?? [])];
        // The module's own macros are parts, and lead on by themselves.
        if (!this.files.includes(definition.file)) effect!.ownNames = [...new Set([...effect!.ownNames, ...own])];
      }
      // A name made with the line number is only a local variable.
      effect!.pastes = (effect!.pastes || pastes) && !names.has('__LINE__');
    }
    return effect;
  }

  private isMacro(name: string): boolean {
    const { file, build } = this.unit;
    return file.macros.has(name) || (build.sources.ownersOf(name)?.some(({ macros }) => macros.has(name)) ?? false);
  }

  private pastedBy(macro: string, spelling: Spelling, { placed }: Part): string[] {
    return spelling.flatMap((token, at) => {
      if (token !== macro || spelling[at + 1] !== '(') return [];
      const use = spelling.slice(at, closingOf(spelling, at + 1) + 1).join(' ');
      try {
        const tokens = expandTokens(tokenize('', use, 0, use.length), this.unit, placed.file, placed.end);
        return [...mentionsIn(tokens.map(({ text }) => text))];
      } catch (error) {
        if (error instanceof Stuck) return [];
        throw error;
      }
    });
  }
}

function mentionsInMacro(spelling: Spelling): Set<string> {
  const body = spelling[0] === '(' ? closingOf(spelling, 0) + 1 : 0;
  const names = mentionsIn(['{', ...spelling.slice(body)]);
  for (const parameter of spelling.slice(0, body)) names.delete(parameter);
  return names;
}

const macros = new WeakMap<Definition, { names: Set<string>; pastes: boolean }>();

function readMacro(definition: Definition): { names: Set<string>; pastes: boolean } {
  return getOrSet(macros, definition, () => {
    const { file, start, end } = definition;
    const spelling = [...(file.text[start] === '(' ? [] : [' ']), ...spellText(file.text, start, end)];
    const pastes = spelling.some(
      (token, at) => token === '##' && isWord(spelling[at - 1]) && !isMemberAt(spelling, at - 1),
    );
    return { names: mentionsInMacro(spelling), pastes };
  });
}
