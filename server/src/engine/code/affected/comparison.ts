import { join } from 'node:path';
import { isValidName } from '../../../../../common/src/names';
import type { FileSpan } from '../../text/span';
import { BUDGETS, Meter } from '../budgets';
import type { SourceTree } from '../model';
import type { CParser } from '../parser';
import { NameSet } from '../interpreter/patterns';
import { MAIN_LINE } from '../reader/reading';
import { holds } from '../interpreter/conditions';
import { BuildGuess } from '../source/build';
import { type FileIndex, indexFile } from '../source/fileIndex';
import { Sources } from '../source/sources';
import { changedParts } from './changes';
import { Module } from './module';
import { MAIN, type Part, STARTUP } from './parts';
import { type Profile, profileOf } from './profile';
import { Judge, NEW, type Reason, reasonThrough } from './reasons';
import { type Cause, Spread } from './spread';

/** Which subtests of one test the changes can affect. */
export interface Impact {
  /** Its subtests, if they are certain. */
  names?: string[];
  reasonFor(subtest: string): Reason | undefined;
  /** Set if subtests whose names are not known may be affected. */
  reasonForUnknown?: Reason;
}

const HAS_MAIN = new RegExp(`${MAIN_LINE.source}|^(?:int\\s+)?main\\s*\\(`, 'm');

/** Two versions of a tree. */
export class Comparison {
  private readonly now: Sources;
  private readonly before: Sources;
  private readonly changes: Part[];
  /** Through the library and the tests' helper files. Absent if only tests changed. */
  private readonly shared?: Spread;

  /** `candidates` are the C files that may be tests or their helpers. */
  constructor(
    trees: { before: SourceTree; now: SourceTree },
    private readonly changedFiles: string[],
    candidates: string[],
    private readonly parser: CParser,
  ) {
    const now = (this.now = new Sources(trees.now));
    this.before = new Sources(trees.before, now);
    this.changes = changedParts(changedFiles.map((path) => [this.module(this.before, path), this.module(now, path)]));
    const isShared = (path: string): boolean => now.inLibrary(path) || !this.isTest(path);
    const sharedChanges = this.changes.filter(({ path }) => isShared(path) && this.isLinked(path));
    if (!sharedChanges.length) return;
    const library = sharedChanges.some(({ path }) => now.inLibrary(path))
      ? [
          ...now.library(),
          ...['lib', 'include'].flatMap((folder) => headersIn(trees.now, join(trees.now.root, folder))),
        ]
      : [];
    const modules = [...library, ...candidates.filter(isShared)].flatMap((path) => this.module(now, path) ?? []);
    this.shared = new Spread(modules, sharedChanges);
  }

  /** Undefined if no subtest of it is affected. */
  impactOn(path: string): Impact | undefined {
    const isNew = this.changedFiles.includes(path) && this.before.tree.read(path) === undefined;
    const module = isNew || this.mayBeReached(path) ? this.module(this.now, path) : undefined;
    if (!module?.partsNamed(MAIN).length) return undefined;
    if (isNew) return wholly(NEW);

    const own = this.changes.filter((part) => module.files.some((file) => file.path === part.path));
    const spread = new Spread([module], own, this.shared);
    const causeOf = (name: string): Cause | undefined => spread.causeOf(name, module);
    const unasked = [STARTUP, ...calledFromOutside(module)].find(causeOf);
    const main = causeOf(MAIN);
    if (!unasked && !main) return undefined;
    if (unasked) return wholly(reasonThrough(unasked, causeOf(unasked)!));

    const profile = profileOf(module.unit.file, this.build(this.now), module);
    const fallback = reasonThrough(MAIN, main!);
    if (!profile) return wholly(fallback);
    const names = profile.certain ? [...profile.subtests.keys()].filter(isValidName) : undefined;
    const judge = new Judge(causeOf, (span) => this.wordAt(span));
    const inAll = judge.reaching(profile.shared);
    if (inAll) return { ...wholly(inAll), names };

    // Where only functions changed that the listing does not run, it went as it goes now.
    const listsAlike = this.changes.every(
      (part) => part.kind === 'function' && !part.names.some((name) => name === MAIN || profile.functions.has(name)),
    );
    const earlier = listsAlike
      ? profile
      : profileOf(this.fileIndex(this.before, path)!, this.build(this.before), module);
    const different = earlier ? judge.differing(earlier.shared, profile.shared) : fallback;
    return { ...(different ? wholly(different) : bySubtest(earlier!, profile, judge, fallback)), names };
  }

  /** A look at the text that spares most tests from being read. */
  private mayBeReached(path: string): boolean {
    if (this.shared || this.changedFiles.includes(path)) return this.changes.length > 0;
    return /^\s*#\s*include\s*"[^"\n]*\.c"/m.test(this.now.tree.read(path) ?? '');
  }

  private isTest(path: string): boolean {
    return path.endsWith('.c') && HAS_MAIN.test(this.now.tree.read(path) ?? this.before.tree.read(path) ?? '');
  }

  /** The library's own tests, and the tools, are in no test's binary. */
  private isLinked(path: string): boolean {
    return path.endsWith('.h') || !path.startsWith(join(this.now.tree.root, 'lib/tests/'));
  }

  private build(sources: Sources): BuildGuess {
    return new BuildGuess({ sources, parser: this.parser, holds, expandsChecks: true }, new Meter(), new Set());
  }

  private fileIndex(sources: Sources, path: string): FileIndex | undefined {
    if (sources.inLibrary(path)) return sources.fileIndex(path, new Meter());
    const text = sources.tree.read(path);
    return text === undefined ? undefined : indexFile(path, text.length > BUDGETS.fileSize ? '' : text);
  }

  private module(sources: Sources, path: string): Module | undefined {
    const file = this.fileIndex(sources, path);
    return file && new Module(file, this.build(sources));
  }

  private wordAt({ path, start, end }: FileSpan): string {
    return /^\w*/.exec(this.now.tree.read(path)?.slice(start, end) ?? '')![0];
  }
}

function headersIn(tree: SourceTree, folder: string): string[] {
  const own = tree.list(folder).filter((path) => path.endsWith('.h'));
  return [...own, ...tree.folders(folder).flatMap((inner) => headersIn(tree, inner))];
}

/** What the test defines for a header that declares it, as a helper file may then call it. */
function calledFromOutside({ parts, unit, path }: Module): string[] {
  const defined = parts.filter((part) => part.exported && part.kind === 'function' && part.path === path);
  return defined
    .flatMap(({ names }) => names)
    .filter((name) => unit.items(name).some(({ file }) => file.path.endsWith('.h')));
}

function wholly(reason: Reason): Impact {
  return { reasonFor: () => reason, reasonForUnknown: reason };
}

function bySubtest(before: Profile, now: Profile, judge: Judge, fallback: Reason): Impact {
  const exact = new Map<string, Reason | undefined>();
  const patterns: { names: NameSet; reason: Reason | undefined }[] = [];
  for (const [key, { name, facts }] of now.subtests) {
    const earlier = before.subtests.get(key)?.facts;
    const reason = earlier ? (judge.reaching(facts) ?? judge.differing(earlier, facts)) : NEW;
    if (name.exact) exact.set(key, reason);
    else {
      patterns.push({ names: new NameSet(), reason });
      patterns.at(-1)!.names.add(name.pieces);
    }
  }
  return {
    reasonFor(subtest) {
      const matching = patterns.filter(({ names }) => names.has(subtest));
      if (!exact.has(subtest) && !matching.length) return fallback;
      return exact.get(subtest) ?? matching.find(({ reason }) => reason)?.reason;
    },
    reasonForUnknown: patterns.find(({ reason }) => reason)?.reason,
  };
}
