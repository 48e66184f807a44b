// What meson's functions are given, and what follows from that for the tree's files and tests.
import path from 'node:path';
import { type Conditions, holdsInSomeBuild } from './conditions';
import type { Omission, Program, Use } from './model';
import { flattened, GENERATED, isText, listOf, type MesonValue } from './values';

/** A call of one of meson's functions, with `kwargs` spread out. */
export interface Invocation {
  name: string;
  positional: MesonValue[];
  named: Map<string, MesonValue>;
  folder: string;
  when: Conditions;
}

/** The target that writes `test-list.txt`. */
interface TestList {
  folder: string;
  /** Undefined if some of them are not known. */
  names?: Set<string>;
  /** The programs that were defined before it. */
  earlier: Set<Program>;
  /** What other such lists have, such as `test-list-full.txt`. */
  inOthers: Set<string>;
  /** What it would have if it were made at the end of its `meson.build`. */
  atEnd: Set<string>;
}

const LIBRARIES = /^(?:(?:static_|shared_)?library|both_libraries|shared_module|build_target)$/;
const TAKES_FILES = /^(?:declare_dependency|custom_target|configure_file|process|test)$/;

export const isUnder = (file: string, folder: string): boolean => file.startsWith(path.join(folder, '/'));

const textsIn = (value: MesonValue): string[] =>
  flattened(value).flatMap((entry) => (isText(entry.value) ? entry.value.text : []));

export class Targets {
  readonly programs: Program[] = [];
  readonly compiled = new Map<string, Use>();
  readonly installed = new Map<string, Use>();
  readonly otherwiseUsed = new Set<string>();
  readonly needed: Use[] = [];
  /** Folders in and below which a file may be used under a name that could not be worked out. */
  readonly unsure = new Set<string>();
  private readonly tested: Use[] = [];
  private testList?: TestList;

  /** Says whether the call made `test-list.txt`. */
  note(call: Invocation): boolean {
    const { name, positional, named, folder } = call;
    const sources = (from: number): MesonValue[] => [
      ...positional.slice(from),
      ...['sources', 'kwargs'].filter((key) => named.has(key)).map((key) => named.get(key)),
    ];
    if (name === 'executable') this.noteProgram(call, this.record(this.compiled, call, sources(1)));
    else if (name === 'install_data') this.record(this.installed, call, sources(0));
    else if (name === 'files') this.need(this.usesIn(call, positional));
    else if (name === 'install_subdir') {
      if (isText(positional[0])) this.otherwiseUsed.add(path.resolve(folder, positional[0].text));
      else this.unsure.add(folder);
    } else if (LIBRARIES.test(name) || TAKES_FILES.test(name)) {
      if (LIBRARIES.test(name)) this.need(this.usesIn(call, sources(1)));
      for (const text of textsIn(listOf([...positional, ...named.values()])))
        this.otherwiseUsed.add(path.resolve(folder, text));
    }
    if (name === 'test') this.tested.push(...this.usesIn(call, [named.get('args')]));
    return name === 'custom_target' && this.noteTestList(call);
  }

  /** The command of `test-list.txt`, as it would be at the end of its `meson.build`. */
  noteLateCommand(command: MesonValue): void {
    if (this.testList) this.testList.atEnd = new Set(textsIn(command));
  }

  need(uses: Use[]): void {
    for (const use of uses) if (holdsInSomeBuild(use.when)) this.needed.push(use);
  }

  private usesIn({ folder, when }: Invocation, values: MesonValue[]): Use[] {
    return flattened(listOf(values), when).flatMap((entry) =>
      isText(entry.value)
        ? { path: path.resolve(folder, entry.value.text), origin: entry.value.origin, when: entry.when }
        : [],
    );
  }

  private record(known: Map<string, Use>, call: Invocation, values: MesonValue[]): Use[] {
    if (flattened(listOf(values)).some(({ value }) => !isText(value) && value !== GENERATED))
      this.unsure.add(call.folder);
    const uses = this.usesIn(call, values);
    for (const use of uses) if (!known.get(use.path)?.origin?.looped) known.set(use.path, use);
    this.need(uses);
    return uses;
  }

  private noteProgram({ positional: [name], named, folder, when }: Invocation, sources: Use[]): void {
    if (!isText(name) || named.has('name_suffix') || named.has('name_prefix')) this.unsure.add(folder);
    else
      this.programs.push({
        path: path.join(folder, name.text),
        origin: name.origin,
        when,
        sources: sources.map((source) => source.path),
      });
  }

  private noteTestList({ named, folder }: Invocation): boolean {
    const [output] = textsIn(named.get('output'));
    const command = named.get('command');
    if (output !== 'test-list.txt') {
      if (output?.startsWith('test-list')) for (const name of textsIn(command)) this.testList?.inOthers.add(name);
      return false;
    }
    // The first word of the command is its script.
    const isKnown = flattened(command).every(({ value }, at) => at === 0 || isText(value));
    const names = isKnown && Array.isArray(command) && !this.testList ? new Set(textsIn(command)) : undefined;
    this.testList = { folder, names, earlier: new Set(this.programs), inOthers: new Set(), atEnd: new Set() };
    return true;
  }

  omissionOf(program: Program): Omission | undefined {
    const list = this.testList;
    if (!list?.names || !isUnder(program.path, list.folder) || !holdsInSomeBuild(program.when)) return undefined;
    const expected = path.relative(list.folder, program.path);
    if (list.names.has(expected)) return undefined;
    if (!list.earlier.has(program)) {
      // A single program that follows the list is left out on purpose, unless it is added where no list sees it.
      const isSingle = path.dirname(program.path) === list.folder && !program.origin?.looped;
      const isMeant = isSingle && (list.inOthers.has(expected) || !list.atEnd.has(expected));
      return isMeant ? undefined : { expected, why: 'late' };
    }
    const listed = [...list.names].find(
      (name) => path.basename(name) === path.basename(expected) && !this.builds(path.join(list.folder, name)),
    );
    return listed ? { expected, why: 'misnamed', listed } : { expected, why: 'absent' };
  }

  get unbuiltTests(): Use[] {
    const list = this.testList;
    if (!list?.names || [...this.unsure].some((folder) => isUnder(`${folder}/`, list.folder))) return [];
    const names = new Set([...list.names, ...list.inOthers]);
    const built = new Set(this.programs.map((program) => program.path));
    return this.tested.filter(
      (use) => holdsInSomeBuild(use.when) && names.has(path.relative(list.folder, use.path)) && !built.has(use.path),
    );
  }

  private builds(file: string): boolean {
    return this.programs.some((program) => program.path === file);
  }
}
