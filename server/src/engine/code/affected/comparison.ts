import { dirname, join } from 'node:path';
import { Numbering } from '../../text/collections';
import { BUDGETS, Meter } from '../budgets';
import { holds } from '../interpreter/conditions';
import type { SourceTree } from '../model';
import type { CParser } from '../parser';
import { MAIN_LINE } from '../reader/reading';
import { BuildGuess } from '../source/build';
import { type FileIndex, indexFile } from '../source/fileIndex';
import { Kind } from '../source/scanner';
import { Sources } from '../source/sources';
import { changedParts } from './changes';
import { runsForEveryTest } from './everyTest';
import { betterReason, type Impact, impactBySubtest, wholly } from './impact';
import { Includes } from './includes';
import type { TestVersion } from './inputs';
import { codeOf } from './mentions';
import { Module } from './module';
import { EVERYTHING, MAIN, type Part, STARTUP, wholeFile } from './parts';
import { NEW, reasonThrough } from './reasons';
import { better, type Cause, Spread } from './spread';
import type { Trace } from './trace';

export interface Changes {
  /** The C files, and those that C files include. */
  sources: string[];
  /** The C files of libraries that are compiled in another way, or that only one version links. */
  rebuilt: string[];
  /** The names of changed data files and tools. A string in the code may name them. */
  named: string[];
}

const HAS_MAIN = new RegExp(`${MAIN_LINE.source}|^(?:int\\s+)?main\\s*\\(`, 'm');
const includesOf = (file: FileIndex | undefined): string => String(file?.includes.map(({ name }) => name));

/** Two versions of a tree. */
export class Comparison {
  private readonly now: Sources;
  private readonly before: Sources;
  private readonly changes: Part[];
  private readonly lostMacros = new Set<string>();
  private readonly includes?: Includes;
  /** The library and the tests' helper files, and the spread through them. Absent if only tests changed. */
  private readonly shared?: { modules: Map<string, Module>; spread: Spread };
  private externs?: Set<string>;

  /** `candidates` are the C files that may be tests or their helpers. */
  constructor(
    trees: { before: SourceTree; now: SourceTree },
    private readonly changed: Changes,
    private readonly candidates: string[],
    private readonly parser: CParser,
  ) {
    const now = (this.now = new Sources(trees.now));
    this.before = new Sources(trees.before, now);
    const versions = changed.sources.map((path) => [this.module(this.before, path), this.module(now, path)] as const);
    for (const [old, current] of versions)
      for (const name of old?.unit.file.macros.keys() ?? []) if (!current?.macros.has(name)) this.lostMacros.add(name);
    const rewired = versions.flatMap(([old, current]) =>
      includesOf(old?.unit.file) === includesOf(current?.unit.file) ? [] : (current ?? old)!.path,
    );
    if (rewired.length) this.includes = new Includes();
    const rebuilt = changed.rebuilt.flatMap((path) => this.fileIndex(now, path) ?? []);
    this.changes = [
      ...versions.flatMap(([old, current]) => changedParts([old, current])),
      ...rebuilt.map((file) => wholeFile(file, [EVERYTHING], 'which is built in another way')),
      ...this.partsNaming(changed.named),
    ];

    const isShared = (path: string): boolean => (now.inLibrary(path) || !this.isTest(path)) && this.isLinked(path);
    const changes = this.changes.filter(({ path }) => isShared(path));
    const paths = [...changes.map(({ path }) => path), ...rewired.filter(isShared)];
    if (!paths.length) return;
    // A helper's function can take the place of one of the C library, in libigt too.
    const mayOverride = ({ exported, names }: Part): boolean =>
      exported && !now.ownersOf(names[0])?.some(({ path }) => path.endsWith('.h'));
    const needsLibrary = paths.some((path) => now.inLibrary(path)) || changes.some(mayOverride);
    const sharedPaths = [...(needsLibrary ? this.libraryFiles() : []), ...candidates.filter(isShared)];
    const modules = sharedPaths.flatMap((path) => this.module(now, path) ?? []);
    changes.push(...modules.flatMap((module) => this.rebind(module)));
    const forEveryTest = runsForEveryTest(modules.filter(({ path }) => now.inLibrary(path)));
    const spread = new Spread(modules, changes, undefined, forEveryTest);
    this.shared = { modules: new Map(modules.map((module) => [module.path, module])), spread };
  }

  /** Undefined if no subtest of it is affected. */
  impactOn(path: string): Impact | undefined {
    const isNew = this.changed.sources.includes(path) && this.before.tree.read(path) === undefined;
    const module = isNew || this.mayBeReached(path) ? this.module(this.now, path) : undefined;
    const rebound = module ? this.rebind(module) : [];
    if (!module?.partsNamed(MAIN).length && !(module?.unit.file.damage.length && this.isTest(path))) return undefined;
    if (isNew) return wholly(NEW);

    const own = [...rebound, ...this.changes.filter((part) => module.files.some((file) => file.path === part.path))];
    const spread = new Spread([module], own, this.shared?.spread);
    const causeOf = (name: string, where = path): Cause | undefined => {
      const other = where === path ? undefined : this.shared?.modules.get(where);
      return other ? this.shared!.spread.causeOf(name, other) : spread.causeOf(name, module);
    };
    const unasked = [EVERYTHING, STARTUP, ...this.usedFromOutside(module)].map((name) => causeOf(name)).reduce(better);
    const main = causeOf(MAIN);
    const isLibrarys = unasked?.name === STARTUP && this.now.inLibrary(unasked.part.path);
    const inAll = unasked && reasonThrough({ ...unasked, direct: unasked.direct && !isLibrarys });
    if (!main || inAll?.direct) return inAll && wholly(inAll);

    const fallback = betterReason(reasonThrough(main), inAll)!;
    const now: TestVersion = { module, numbering: new Numbering(), causeOf, isShared: (name) => this.isExtern(name) };
    const earlier = (trace: Trace): TestVersion | undefined => {
      const holders = [MAIN, ...trace.holders.keys()].filter(Boolean).map((name) => module.partsNamed(name));
      // The listing sees macros only as what they expand to.
      const listsAlike =
        !own.length &&
        !trace.metChange &&
        holders.every((parts) => parts.length) &&
        this.changes.every(({ kind }) => kind !== 'macro');
      return listsAlike ? undefined : { ...now, module: this.module(this.before, path)!, causeOf: () => undefined };
    };
    const impact = impactBySubtest(now, earlier, fallback) ?? wholly(fallback);
    return {
      names: impact.names,
      reasonFor: (subtest) => betterReason(impact.reasonFor(subtest), inAll),
      reasonForUnknown: betterReason(impact.reasonForUnknown, inAll),
    };
  }

  /** A look at the text that spares most tests from being read. */
  private mayBeReached(path: string): boolean {
    if (this.shared || this.changed.sources.includes(path) || this.changes.some((part) => part.path === path))
      return true;
    return /^\s*#\s*include\s*["<][^">\n]*\.c[">]/m.test(this.now.tree.read(path) ?? '');
  }

  /** Tells a module which names its `#include` lines now give another meaning, and gives them as a part. */
  private rebind(module: Module): Part[] {
    const old = this.includes && this.module(this.before, module.path);
    if (!old) return [];
    module.rebound = this.includes.reboundIn(old, module);
    return module.rebound.size
      ? [wholeFile(module.unit.file, [...module.rebound], 'which comes from another #include')]
      : [];
  }

  /** What a test defines for all files. A function may be called by a helper, or in place of one of the C library. */
  private usedFromOutside({ parts }: Module): string[] {
    const exported = parts.filter((part) => part.exported && part.kind !== 'type');
    const removed = this.changes.filter(
      (part) => part.exported && part.kind === 'function' && part.path === parts[0]?.path,
    );
    return [...exported, ...removed].flatMap(({ kind, names }) =>
      names.filter((name) => kind === 'function' || this.isExtern(name)),
    );
  }

  private isExtern(name: string): boolean {
    const declared = (path: string): string[] =>
      this.now.tree
        .read(path)
        ?.match(/\bextern\s[^;{]*/g)
        ?.join(' ')
        .match(/\w+/g) ?? [];
    const beside = [...new Set(this.candidates.map(dirname))].flatMap((folder) => this.now.tree.list(folder));
    return (this.externs ??= new Set([...this.libraryFiles(), ...beside].flatMap(declared))).has(name);
  }

  /** The parts with a string that has one of these names. */
  private partsNaming(names: string[]): Part[] {
    const paths = names.length ? [...this.libraryFiles(), ...this.candidates] : [];
    return paths.flatMap((path) => {
      const text = this.now.tree.read(path) ?? '';
      const own = names.filter((name) => text.includes(name));
      return (own.length ? this.module(this.now, path)!.parts : []).flatMap((part) => {
        const code = codeOf(part);
        const words = code
          .texts(code.all)
          .flatMap((each, at) => (code.kinds[at] === Kind.string ? each.split(/[\s"/]/) : []));
        const name = own.find((each) => words.includes(each));
        return name
          ? {
              ...part,
              names: part.names.includes(MAIN) || part.kind !== 'function' ? [EVERYTHING] : part.names,
              how: `which names ${name}`,
            }
          : [];
      });
    });
  }

  private libraryFiles(): string[] {
    const { tree } = this.now;
    return [...this.now.library(), ...['lib', 'include'].flatMap((folder) => headersIn(tree, join(tree.root, folder)))];
  }

  private isTest(path: string): boolean {
    return path.endsWith('.c') && HAS_MAIN.test(this.now.tree.read(path) ?? this.before.tree.read(path) ?? '');
  }

  /** The library's own tests are in no test's binary. */
  private isLinked(path: string): boolean {
    return path.endsWith('.h') || !path.startsWith(join(this.now.tree.root, 'lib/tests/'));
  }

  private fileIndex(sources: Sources, path: string): FileIndex | undefined {
    if (sources.inLibrary(path)) return sources.fileIndex(path, new Meter());
    const text = sources.tree.read(path);
    const file = text === undefined ? undefined : indexFile(path, text.length > BUDGETS.fileSize ? '' : text);
    if (file && file.text !== text) file.damage.push(0);
    return file;
  }

  private module(sources: Sources, path: string): Module | undefined {
    const file = this.fileIndex(sources, path);
    const build = new BuildGuess({ sources, parser: this.parser, holds, expandsChecks: true }, new Meter(), new Set());
    return file && new Module(file, build, this.lostMacros);
  }
}

function headersIn(tree: SourceTree, folder: string): string[] {
  const own = tree.list(folder).filter((path) => path.endsWith('.h'));
  return [...own, ...tree.folders(folder).flatMap((inner) => headersIn(tree, inner))];
}
