import { BUDGETS, OverBudget } from '../budgets';
import { BLOCKS, MAINS, words } from '../igtMacros';
import type { BuildGuess } from './build';
import type { Branch, Definition, Include, Item, FileIndex, Placed } from './fileIndex';
import { getPrelude } from './prelude';
import { type Macro, parseMacro } from './tokens';

/** Macros that the evaluator treats as functions of its own. */
const BUILT_IN = new Set([
  ...BLOCKS.keys(),
  ...MAINS,
  ...words(`igt_describe igt_assert igt_assert_f igt_require igt_require_f igt_skip_on igt_skip_on_f
    igt_debug igt_info igt_warn igt_critical igt_subtest_init igt_simple_init`),
]);

interface Inclusion {
  /** The directive in the unit's own file that leads to the included one. */
  through: Include;
  directive: Include;
}

/**
 * A source file with all that it includes. Headers are not replayed for each source: a name is looked up in the
 * shared indexes when it is met, and only then are the conditions around its definitions evaluated.
 */
export class Unit {
  readonly included = new Map<FileIndex, Inclusion>();
  private readonly branches = new Map<Branch, boolean>();
  private readonly definitions = new Map<string, Definition[]>();

  constructor(
    readonly file: FileIndex,
    readonly build: BuildGuess,
  ) {
    for (const include of file.includes) this.include(include, include);
  }

  private include(directive: Include, through: Include): void {
    const { sources, meter, dependencies } = this.build;
    const path = sources.resolve(directive, meter);
    const file = path === undefined || path === this.file.path ? undefined : sources.fileIndex(path, meter);
    if (!file || this.included.has(file)) return;
    if (this.included.size >= BUDGETS.includes) throw new OverBudget('too many includes');
    dependencies.add(file.path);
    this.included.set(file, { through, directive });
    for (const include of file.includes) this.include(include, through);
  }

  /** The files of this unit that have a name, its own file first. */
  private owners(name: string): FileIndex[] {
    const owners = this.build.sources.ownersOf(name)?.filter((file) => this.included.has(file)) ?? [];
    return this.file.macros.has(name) || this.file.items.has(name) ? [this.file, ...owners] : owners;
  }

  /** Where in the unit's own file a place is reached. */
  private position(file: FileIndex, offset: number): number {
    return file === this.file ? offset : (this.included.get(file)?.through.start ?? -1);
  }

  /** Every `#define` and `#undef` of a name, the one that wins last. */
  definitionsOf(name: string): readonly Definition[] {
    let found = this.definitions.get(name);
    if (!found) {
      const { overrides, fallbacks } = getPrelude();
      found = overrides.macros.get(name);
      if (found && this.build.tools.expandsChecks && this.owners(name).length) found = undefined;
      if (!found) {
        found = [];
        if (!BUILT_IN.has(name)) for (const file of this.owners(name)) found.push(...(file.macros.get(name) ?? []));
        if (found.length > 1) found.sort((a, b) => this.position(a.file, a.start) - this.position(b.file, b.start));
        if (fallbacks.macros.has(name)) found.unshift(...fallbacks.macros.get(name)!);
      }
      this.definitions.set(name, found);
    }
    return found;
  }

  /** The macro that a name stands for at an offset in a file. */
  macro(name: string, file: FileIndex, offset: number): Macro | undefined {
    const definitions = this.definitionsOf(name);
    for (let index = definitions.length - 1; index >= 0; index--) {
      const definition = definitions[index];
      const later =
        definition.file === file
          ? definition.start > offset && file.path !== ''
          : this.position(definition.file, definition.start) > this.position(file, offset);
      if (later || !this.compiled(definition, definitions)) continue;
      if (definition.undefines) return undefined;
      const { path, text } = definition.file;
      return (definition.parsed ??= parseMacro(path, text, definition.start, definition.end));
    }
    return undefined;
  }

  /** The items that may declare a name. */
  items(name: string): readonly Item[] {
    const items = this.owners(name).flatMap((file) => file.items.get(name) ?? []);
    const fallbacks = getPrelude().fallbacks.items.get(name) ?? [];
    // Code that uses a name compiles only where its one declaration does, so that needs no guess about the build.
    const own = items.length < 2 ? items : items.filter((item) => this.compiled(item, items));
    return [...own, ...fallbacks.filter((item) => !item.body || own.length === 0)];
  }

  /** An `#if` around an `#include` is asked only when it chooses between rivals. */
  private compiled(placed: Placed, rivals: readonly Placed[]): boolean {
    const directive = this.included.get(placed.file)?.directive;
    if (directive?.guard && rivals.some((rival) => rival.file !== placed.file && rival.file.path !== '')) {
      if (!this.active(directive.guard, directive.file)) return false;
    }
    return this.active(placed.guard, placed.file);
  }

  active(branch: Branch | undefined, file: FileIndex): boolean {
    if (!branch) return true;
    let active = this.branches.get(branch);
    if (active === undefined) {
      // Two headers may each define a macro unless the other does.
      this.branches.set(branch, false);
      try {
        active = this.active(branch.outer, file);
        for (let arm = branch.previous; active && arm; arm = arm.previous) active = !this.active(arm, file);
        active &&= this.build.tools.holds(branch, file, this);
      } finally {
        this.branches.delete(branch);
      }
      this.branches.set(branch, active);
    }
    return active;
  }

  isTypeName(name: string): boolean {
    const items = this.items(name);
    return items.length > 0 ? items.some((item) => isTypedefOf(item, name)) : name.endsWith('_t');
  }

  typedefsOf(name: string): Item[] {
    return this.items(name).filter((item) => isTypedefOf(item, name));
  }
}

/** Tells a typedef's own name from an enumerator inside it. */
function isTypedefOf({ isTypedef, file, start, end }: Item, name: string): boolean {
  if (!isTypedef) return false;
  const text = file.text.slice(start, end);
  return text
    .slice(text.lastIndexOf('}') + 1)
    .split(/\W+/)
    .includes(name);
}
