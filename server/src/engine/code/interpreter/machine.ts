import { type Meter, OverBudget, Stuck } from '../budgets';
import type { BuildGuess } from '../source/build';
import { findDefiningFile } from '../source/linker';
import type { Item, FileIndex } from '../source/fileIndex';
import type { Text } from '../source/text';
import type { Token } from '../source/tokens';
import { Unit } from '../source/unit';
import type { IgtBlock } from '../syntax/ast';
import { Globals } from './globals';
import { SubtestCollector } from './subtestCollector';
import { Cell, Memory } from './memory';
import { Paths } from './paths';
import type { Frame, Scope } from './scope';
import { FunctionValue, Pointer, type Value } from './values';

/** Lets a caller go where listing does not: into fixtures and subtests. */
export interface Observer {
  readonly inBody: boolean;
  /** Gives true if it dealt with the block. `name` is that of a subtest. */
  block(block: IgtBlock, name: Text | undefined, scope: Scope): boolean;
  /** Gives true if it dealt with the call, and with what that may write. */
  skipsCall(name: string | undefined, callee: FunctionValue | undefined, args: Value[], scope: Scope): boolean;
  /** Called before an expression or declaration is run. What it gives is called after that. */
  step?(tokens: Token[], scope: Scope, role: StepRole): (() => void) | undefined;
}

export type StepRole = 'statement' | 'declaration' | 'condition' | 'result';

/** The state of one run of a test, in one configuration of the build. */
export class Machine {
  readonly meter: Meter;
  readonly memory: Memory;
  readonly paths: Paths;
  readonly listing: SubtestCollector;
  readonly frames: Frame[] = [];
  readonly root: Globals;
  /** How many names have been declared so far. */
  declarations = 0;
  /** How often code was not followed. */
  clobbers = 0;
  /** Whether a static variable is being given its first value. */
  isStatic = false;
  /** Whether code that ran has unpaired brackets or quotes, so that its structure is a guess. */
  ranDamaged = false;
  /** Whether the library is running, for a call that the test certainly makes. */
  inCertainLibraryCall = false;
  private readonly units = new Map<FileIndex, Globals>();
  private readonly links = new Map<string, Globals | undefined>();
  /** The units that the current call into the library has entered. */
  private visited: Set<Globals> | undefined;

  constructor(
    file: FileIndex,
    readonly build: BuildGuess,
    readonly observer?: Observer,
  ) {
    this.meter = build.meter;
    this.memory = new Memory(this.meter);
    this.paths = new Paths(this.memory);
    this.listing = new SubtestCollector(this, file.path);
    this.root = new Globals(new Unit(file, build), this);
  }

  get keepsBodies(): boolean {
    return this.observer !== undefined;
  }

  get inLibraryCall(): boolean {
    return this.visited !== undefined;
  }

  inLibrary({ file }: Item): boolean {
    return file !== this.root.unit.file && this.build.sources.inLibrary(file.path);
  }

  /** Notes that something happened which may have listed any name. */
  lose(): void {
    this.listing.anyName = true;
  }

  noteDamage({ file, start, end }: Item): void {
    if (file.damage.some((offset) => start <= offset && offset < end)) this.ranDamaged = true;
  }

  /** The unit that defines a name which `from` only declares. */
  link(name: string, declaration: Item, from: Globals): Globals | undefined {
    if (!this.links.has(name)) {
      const file = findDefiningFile(name, declaration, this.build);
      if (file && !this.units.has(file)) this.units.set(file, new Globals(new Unit(file, this.build), this));
      this.links.set(name, file && this.units.get(file));
    }
    const globals = this.links.get(name);
    return globals === from ? undefined : globals;
  }

  /** Code that is not followed may write through these values. */
  clobber(values: readonly Value[]): void {
    this.clobbers++;
    for (const value of values) this.memory.escape(value);
    const writable = (value: Value): boolean =>
      value === undefined || value instanceof Cell || (value instanceof Pointer && !value.cell.constant);
    if (values.some(writable)) this.memory.forgetEscaped();
    // A callback, as for qsort or pthread_create, may run.
    for (const value of values) if (value instanceof FunctionValue && !this.inLibraryCall) value.globals.forgetState();
  }

  /** Static variables are set before the program starts, whichever path first uses them. */
  beforeMain(initialize: () => void): void {
    const { isStatic } = this;
    const resume = this.memory.suspendJournal();
    this.isStatic = true;
    try {
      initialize();
    } finally {
      resume();
      this.isStatic = isStatic;
    }
  }

  entered(globals: Globals): void {
    this.visited?.add(globals);
  }

  /** Runs a library function that makes no subtest. If it cannot be followed, only its effects become unknown. */
  contained(run: () => Value, args: readonly Value[], onGivingUp: () => void): Value {
    const { memory, meter, frames, visited: outer } = this;
    // With a brace astray, a subtest's body may be taken for listing code, and only literal names count anyway.
    if (this.ranDamaged) return void this.clobber(args);
    const restore = this.paths.checkpoint();
    const [mark, depth, listed] = [memory.mark(), frames.length, this.listing.count];
    const visited = (this.visited = new Set<Globals>());
    if (!outer) {
      meter.limitLibraryCall(true);
      this.inCertainLibraryCall = this.listing.certain;
    }
    memory.recorders++;
    try {
      return run();
    } catch (error) {
      const spent = meter.isOverLibraryLimit;
      if (!(error instanceof Stuck) || error instanceof OverBudget || this.listing.count > listed || (outer && spent))
        throw error;

      if (!outer) meter.limitLibraryCall(false);
      frames.length = depth;
      memory.forgetSince(mark);
      for (const globals of visited) if (globals !== this.root) globals.forgetState();
      this.clobber(args);
      restore();
      onGivingUp();
      return undefined;
    } finally {
      restore();
      for (const globals of visited) outer?.add(globals);
      this.visited = outer;
      if (!outer) {
        meter.limitLibraryCall(false);
        this.inCertainLibraryCall = false;
      }
    }
  }
}
