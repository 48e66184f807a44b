import { getOrSet, groupBy } from '../../text/collections';
import type { BuildGuess } from '../source/build';
import type { FileIndex } from '../source/fileIndex';
import { Unit } from '../source/unit';
import { Macros, pasteTest } from './macros';
import { includedFile, type Mentions, mentionsOf } from './mentions';
import { EVERYTHING, type Part, partsOf, typePartName } from './parts';

/** What one part uses, through all macros. */
export interface Uses {
  names: ReadonlySet<string>;
  /** The forms of the names that it can make with `##`. */
  pastes: readonly string[];
}

/** A source file with those that it includes, less the library's headers, and what each of their parts uses. */
export class Module {
  readonly path: string;
  readonly unit: Unit;
  readonly macros: Macros;
  readonly files: FileIndex[];
  /** Names that count as its own, because they no longer mean here what they did. */
  rebound: ReadonlySet<string> = new Set();
  private readonly seen: Map<string, boolean>;
  /** The ends of the paths that it includes from a folder which we do not know to be searched. */
  private unresolved?: string[];
  private found?: Part[];
  private readonly mentions = new Map<Part, Mentions>();
  private readonly uses = new Map<Part, Uses>();
  private readonly pieces = new Map<Part, Set<string>>();
  private readonly pasteTests = new Map<Part, (name: string) => boolean>();
  private readonly ownBehind = new Map<string, string[]>();
  private byName?: Map<string, { part: Part }[]>;

  /** `lostMacros` are those that only the other version of the tree has. */
  constructor(
    file: FileIndex,
    build: BuildGuess,
    private readonly lostMacros: ReadonlySet<string>,
  ) {
    this.path = file.path;
    this.unit = new Unit(file, build);
    this.macros = new Macros(this.unit);
    const included = [...this.unit.included.keys()];
    this.files = [file, ...included.filter((each) => !this.isLibraryHeader(each))];
    this.seen = new Map([file, ...included].map(({ path }) => [path, true]));
  }

  get parts(): Part[] {
    if (this.found) return this.found;
    this.found = this.files.flatMap((file) => partsOf(file, this.macros));
    // A header of the library is read by itself, and knows nothing of what its user has put before it.
    const headers = [...this.unit.included].filter(([file]) => this.isLibraryHeader(file));
    const lastInclude = Math.max(...headers.map(([, { through }]) => through.start));
    for (const part of this.path.endsWith('.h') ? [] : this.found) {
      const start = part.path === this.path ? part.start : this.unit.included.get(part.placed.file)!.through.start;
      if (start > lastInclude) continue;
      const later = headers.filter(([, { through }]) => through.start >= start).map(([file]) => file);
      if (part.names.some((name) => later.some((file) => wordsOutsideMacros(file).has(name))))
        part.names.push(EVERYTHING);
    }
    return this.found;
  }

  sees(path: string): boolean {
    return getOrSet(this.seen, path, () => {
      const { file, included, build } = this.unit;
      const lacking = ({ includes }: FileIndex): string[] =>
        includes.flatMap((include) => (build.sources.resolve(include, build.meter) ? [] : `/${include.name}`));
      if (path.endsWith('.c')) return false;
      this.unresolved ??= [...new Set([file, ...included.keys()].flatMap(lacking))];
      return this.unresolved.some((end) => path.endsWith(end));
    });
  }

  partsNamed(name: string): Part[] {
    this.byName ??= groupBy(
      this.parts.flatMap((part) => part.names.map((each) => ({ name: each, part }))),
      (entry) => entry.name,
    );
    return this.byName.get(name)?.map(({ part }) => part) ?? [];
  }

  mentionsOf(part: Part): Mentions {
    return getOrSet(this.mentions, part, () => {
      const mentions = mentionsOf(part);
      const { build } = this.unit;
      for (const include of part.kind === 'directive' ? [] : part.placed.file.includes) {
        if (include.start < part.start || include.start >= part.end) continue;
        const path = build.sources.resolve(include, build.meter);
        mentions.free.add(includedFile(include.name));
        for (const word of (path && build.sources.tree.read(path)?.match(/\w+/g)) || []) mentions.free.add(word);
      }
      return mentions;
    });
  }

  usesOf(part: Part): Uses {
    return getOrSet(this.uses, part, () => {
      const { macros } = this;
      const { free, others } = this.mentionsOf(part);
      // A variable's type does not depend on its value.
      const names = new Set([...free].filter((name) => !part.names.includes(typePartName(name))));
      for (const word of others) if (macros.has(word) || this.lostMacros.has(word)) names.add(word);
      const pastes = new Set<string>();
      for (const name of [...names].filter((each) => macros.has(each))) {
        for (const own of this.ownNamesBehind(name)) names.add(own);
        // A macro pastes where it is used, and with what is written there.
        if (part.kind !== 'macro') for (const pattern of macros.effectOf(name).pastes) pastes.add(pattern);
      }
      return { names, pastes: [...pastes] };
    });
  }

  /** All words that the preprocessor can meet in it. */
  wordsOf(part: Part): ReadonlySet<string> {
    return getOrSet(this.pieces, part, () => {
      const { free, others } = this.mentionsOf(part);
      const written = [...free, ...others];
      return new Set([...written, ...this.macros.wordsBehind(written)]);
    });
  }

  canPaste(part: Part, name: string): boolean {
    return getOrSet(this.pasteTests, part, () => pasteTest(this.wordsOf(part)))(name);
  }

  /** The names of its own variables that some functions or tables can reach. */
  variablesBehind(names: Iterable<string>): string[] {
    const reached = new Set(names);
    const variables = new Set<string>();
    for (const name of reached) {
      for (const part of this.partsNamed(name)) {
        if (part.kind === 'variable') variables.add(name);
        const { names: used, pastes } = this.usesOf(part);
        const pasted = pastes.length ? [...this.byName!.keys()].filter((each) => this.canPaste(part, each)) : [];
        for (const next of [...used, ...pasted]) reached.add(next);
      }
    }
    this.unit.build.meter.step(reached.size >> 4);
    return [...variables];
  }

  /** A header's macro can use any name of the file that uses it. */
  private ownNamesBehind(macro: string): string[] {
    return getOrSet(this.ownBehind, macro, () => {
      const isOwn = (word: string): boolean =>
        this.rebound.has(word) ||
        this.lostMacros.has(word) ||
        this.files.some(({ items, macros }) => items.has(word) || items.has(`tag ${word}`) || macros.has(word));
      // The module's own macros are parts, and lead on by themselves.
      const isPart = this.files.some(({ macros }) => macros.has(macro));
      return isPart || this.path.endsWith('.h') ? [] : [...this.macros.effectOf(macro).words].filter(isOwn);
    });
  }

  private isLibraryHeader({ path }: FileIndex): boolean {
    return path.endsWith('.h') && this.unit.build.sources.inLibrary(path);
  }
}

const eagerWords = new WeakMap<FileIndex, Set<string>>();

/** The words whose meaning is settled where a file is included, and the macros that it defines. */
export function wordsOutsideMacros(file: FileIndex): ReadonlySet<string> {
  return getOrSet(eagerWords, file, () => {
    const text = file.text.replace(
      /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\n])*"|^\s*#\s*(?:define|include)(?:\\\r?\n|.)*/gm,
      ' ',
    );
    return new Set([...(text.match(/\w+/g) ?? []), ...file.macros.keys()]);
  });
}
