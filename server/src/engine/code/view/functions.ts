import { groupBy } from '../../text/collections';
import { Stuck } from '../budgets';
import type { BuildGuess } from '../source/build';
import type { Item, FileIndex } from '../source/fileIndex';
import type { Scan } from '../source/scanner';
import type { Macro } from '../source/tokens';
import { Unit } from '../source/unit';
import { outcomeOf } from '../igtMacros';
import { Body, type Call } from './body';
import { CallGraph } from './callGraph';
import { Preprocessor } from './preprocess';

/** The functions of one C file as the compiler sees them, for rules to look into. Broken C has none. */
export class Functions {
  readonly bodies: Body[] = [];
  readonly calls: Call[];
  private readonly byName: Map<string, Call[]>;
  private readonly graph: CallGraph;
  private unit?: Unit;
  private blockHolders?: Set<string>;

  constructor(file: FileIndex, scan: Scan, build: BuildGuess, macroAnswers: WeakMap<Macro, boolean>) {
    this.graph = new CallGraph(build, macroAnswers);
    if (file.damage.length === 0) {
      this.bodies = unlessStuck(() => {
        const unit = (this.unit = new Unit(file, build));
        const preprocessor = new Preprocessor(unit, macroAnswers);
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
  private withCallers(calls: Call[]): Set<string> {
    const names = new Set(calls.map(({ body }) => body.name));
    for (const name of names) for (const { body } of this.callsOf(name)) names.add(body.name);
    return names;
  }

  /** Whether the file, or one that it includes, declares a function or variable. */
  declares(name: string): boolean {
    return unlessStuck(() => [...(this.unit?.items(name) ?? [])]).length > 0;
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
