import { getOrSet } from '../../text/collections';
import type { Module } from './module';
import { type Part, STARTUP } from './parts';

/** Why a part may behave differently. Without `through`, the part itself changed. */
export interface Cause {
  part: Part;
  through?: { name: string; cause: Cause };
}

/**
 * Follows changes backwards, to every part that names a changed one, then to those that name these, and so on. Naming a
 * function counts as calling it, so a call through a pointer is covered where that pointer is taken.
 */
export class Spread {
  private readonly users = new Map<string, [Module, Part][]>();
  private readonly causes = new Map<string, Cause[]>();

  /** `shared` is the spread through the library, which these modules use. */
  constructor(
    modules: Module[],
    changed: Part[],
    private readonly shared?: Spread,
  ) {
    const queue = new Map<Part, Cause>(changed.map((part) => [part, { part }]));
    for (const module of modules) {
      for (const part of module.parts) {
        for (const name of module.mentionsOf(part)) {
          getOrSet(this.users, name, () => []).push([module, part]);
          const cause = shared?.causeOf(name, module);
          if (cause && !queue.has(part)) queue.set(part, { part, through: { name, cause } });
        }
      }
    }
    for (const cause of queue.values()) {
      for (const name of cause.part.names) {
        getOrSet(this.causes, name, () => []).push(cause);
        for (const [module, part] of this.users.get(name) ?? [])
          if (!queue.has(part) && resolvesTo(module, name, cause.part))
            queue.set(part, { part, through: { name, cause } });
      }
    }
  }

  /** Why the name, as a module uses it, may behave differently. */
  causeOf(name: string, module: Module): Cause | undefined {
    return (
      this.causes.get(name)?.find(({ part }) => resolvesTo(module, name, part)) ?? this.shared?.causeOf(name, module)
    );
  }
}

function resolvesTo(module: Module, name: string, part: Part): boolean {
  const { sources } = module.unit.build;
  if (module.sees.has(part.path)) return true;
  if (part.exported || name === STARTUP) {
    const isHidden = name !== STARTUP && module.unit.items(name).some((item) => item.isStatic);
    return !isHidden && (sources.inLibrary(part.path) || !sources.inLibrary(module.path));
  }
  // A header may count on one that its users include first.
  const isInHeaders = [module.path, part.path].every((path) => path.endsWith('.h') && sources.inLibrary(path));
  return (
    isInHeaders && !module.partsNamed(name).length && !sources.ownersOf(name)?.some(({ path }) => module.sees.has(path))
  );
}
