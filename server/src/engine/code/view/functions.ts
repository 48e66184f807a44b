import { getOrSet, groupBy } from '../../text/collections';
import { Stuck } from '../budgets';
import type { BuildGuess } from '../source/build';
import type { Item, FileIndex } from '../source/fileIndex';
import type { Scan } from '../source/scanner';
import { type Macro, parseMacro } from '../source/tokens';
import { Unit } from '../source/unit';
import { BLOCKS, outcomeOf } from '../igtMacros';
import { Body, type Call } from './body';
import { CallGraph, type Node } from './callGraph';
import { Preprocessor } from './preprocess';

/** The functions of one C file as the compiler sees them, for rules to look into. Broken C has none. */
export class Functions {
  readonly bodies: Body[] = [];
  readonly calls: Call[];
  private readonly byName: Map<string, Call[]>;
  private readonly graph: CallGraph;
  private unit?: Unit;
  private preprocessor?: Preprocessor;
  private blockHolders?: Set<string>;
  private readonly heads = new Map<Item, Body[]>();

  constructor(
    readonly file: FileIndex,
    scan: Scan,
    build: BuildGuess,
    macroAnswers: WeakMap<Macro, boolean>,
  ) {
    this.graph = new CallGraph(build, macroAnswers);
    if (file.damage.length === 0) {
      this.bodies = unlessStuck(() => {
        const unit = (this.unit = new Unit(file, build));
        const preprocessor = (this.preprocessor = new Preprocessor(unit, macroAnswers));
        const functions = new Set<Item>();
        for (const items of file.items.values()) for (const item of items) if (item.body) functions.add(item);
        return [...functions]
          .filter(({ guard }) => unit.active(guard, file))
          .map((item) => new Body(item.callable ?? '', { ...item, start: item.body }, preprocessor, scan));
      });
    }
    this.calls = this.bodies.flatMap((body) => body.calls);
    this.byName = groupBy(this.calls, ({ name }) => name);
  }

  callsOf(...names: string[]): Call[] {
    return names.flatMap((name) => this.byName.get(name) ?? []);
  }

  /** The blocks that one of the file's functions runs whatever its arguments, itself or through the others. */
  certainBlocksOf(name: string): Call[] {
    const holders = (this.blockHolders ??= this.withCallers(this.calls.filter(({ block }) => block)));
    if (!holders.has(name)) return [];
    return unlessStuck(() =>
      [...this.certainCalls(name, (callee) => holders.has(callee))].filter(({ block }) => block),
    );
  }

  /** The first skip or assertion that a function, which may be the library's, reaches whatever its arguments. */
  certainCheckOf(name: string): Call | undefined {
    return unlessStuck(() => {
      for (const call of this.certainCalls(name, () => true)) if (outcomeOf(call.name)) return [call];
      return [];
    })[0];
  }

  private certainCalls(name: string, enters: (name: string) => boolean): Iterable<Call> {
    const { unit, graph } = this;
    return unit ? graph.certainCalls(graph.node(name, unit), enters) : [];
  }

  /** The names of the functions that hold some calls, of those that call these, and so on. */
  withCallers(calls: Call[]): Set<string> {
    const names = new Set(calls.map(({ body }) => body.name));
    for (const name of names) for (const { body } of this.callsOf(name)) names.add(body.name);
    return names;
  }

  /** Whether the file, or one that it includes, declares a function or variable. */
  declares(name: string): boolean {
    return this.itemsOf(name).length > 0;
  }

  itemsOf(name: string): Item[] {
    return unlessStuck(() => [...(this.unit?.items(name) ?? [])]);
  }

  /** The tokens of a declaration, or those before the body of a function. */
  headOf(item: Item): Body | undefined {
    const head = { ...item, end: item.body || item.end };
    return getOrSet(this.heads, item, () => unlessStuck(() => [new Body('', head, this.preprocessor!)]))[0];
  }

  isMacro(name: string): boolean {
    return Boolean(this.unit?.definitionsOf(name).length);
  }

  /** Whether an included file defines a macro, be it one that the evaluator has built in. */
  treeDefines(name: string): boolean {
    return this.headersWith(name).length > 0;
  }

  /** A macro as an included file defines it, unless there is more than one definition. */
  treeMacro(name: string): Macro | undefined {
    const [only, rival] = this.headersWith(name).flatMap(({ macros }) => macros.get(name)!);
    if (!only || rival || this.file.macros.has(name)) return undefined;
    return parseMacro(only.file.path, only.file.text, only.start, only.end);
  }

  private headersWith(name: string): FileIndex[] {
    const { unit } = this;
    return unit?.build.sources.ownersOf(name)?.filter((file) => unit.included.has(file) && file.macros.has(name)) ?? [];
  }

  /** Whether one of these functions, macros or tables can lead to an `igt_dynamic`. True where that is not known. */
  mayStartDynamic(names: string[]): boolean {
    const { unit, graph } = this;
    // Following all of the library would take a second.
    const enters = ({ unit: { file, build } }: Node): boolean =>
      !build.sources.inLibrary(file.path) || file.text.includes('igt_dynamic');
    const starts = ({ name }: Node): boolean => BLOCKS.get(name) === 'dynamic' || name.endsWith('run_dynamic_subtest');
    const startsNone = (name: string): boolean => ![...graph.reachable(graph.node(name, unit!), enters)].some(starts);
    return !unlessStuck(() => [names.every(startsNone)])[0];
  }
}

function unlessStuck<T>(work: () => T[]): T[] {
  try {
    return work();
  } catch (error) {
    // The budgets bound each kind of nesting, but not their product.
    if (error instanceof Stuck || error instanceof RangeError) return [];
    throw error;
  }
}
