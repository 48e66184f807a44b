import { getOrSet } from '../../text/collections';
import type { Module } from './module';
import { EVERYTHING, type Part, STARTUP } from './parts';

/** Why a name may behave differently. Without `through`, its part itself changed. */
export interface Cause {
  name: string;
  part: Part;
  through?: Cause;
  /** How many names lead to the change. */
  length: number;
  /** False if the way to the change leads through what libigt does for every test. */
  direct: boolean;
}

export function better(a: Cause | undefined, b: Cause | undefined): Cause | undefined {
  return a && b && (a.direct === b.direct ? a.length <= b.length : a.direct) ? a : (b ?? a);
}

type User = [Module, Part];

/**
 * Follows changes backwards, to every part that names a changed one, then to those that name these, and so on. Naming a
 * function counts as calling it, so a call through a pointer is covered where that pointer is taken.
 */
export class Spread {
  private readonly users = new Map<string, User[]>();
  private readonly pasters = new Map<string, { form: RegExp; users: User[] }>();
  private readonly causes = new Map<string, Cause[]>();
  private readonly namesByForm = new Map<string, string[]>();

  /** `shared` is the spread through the library, which these modules use. */
  constructor(
    modules: Module[],
    changed: Part[],
    private readonly shared?: Spread,
    forEveryTest: ReadonlySet<Part> = new Set(),
  ) {
    // The direct ways are followed first, so that a part has an indirect cause only if it has no other.
    const [direct, indirect] = [0, 1].map(() => new Map<Part, Cause | undefined>());
    for (const part of changed) direct.set(part, undefined);
    const reach = (part: Part, cause: Cause): void => {
      const queue = cause.direct && !forEveryTest.has(part) ? direct : indirect;
      if (!queue.has(part)) queue.set(part, cause);
    };
    for (const module of modules) {
      for (const part of module.parts) {
        const cause = this.addUser(module, part);
        if (cause) reach(part, cause);
      }
    }
    for (const queue of [direct, indirect]) {
      for (const [part, through] of queue) {
        if (queue === indirect && direct.has(part)) continue;
        for (const name of part.names) {
          const cause = { name, part, through, length: (through?.length ?? 0) + 1, direct: queue === direct };
          getOrSet(this.causes, name, () => []).push(cause);
          for (const [module, user] of this.usersOf(name))
            if (!direct.has(user) && resolvesTo(module, name, part)) reach(user, cause);
        }
      }
    }
  }

  /** Why the name, as a module uses it, may behave differently. */
  causeOf(name: string, module: Module): Cause | undefined {
    const own = this.causes.get(name)?.find(({ part }) => resolvesTo(module, name, part));
    return better(own, this.shared?.causeOf(name, module));
  }

  /** Gives the cause that it has in the shared code. */
  private addUser(module: Module, part: Part): Cause | undefined {
    const { names, pastes } = module.usesOf(part);
    const user: User = [module, part];
    let cause: Cause | undefined;
    for (const name of [...names, EVERYTHING]) {
      getOrSet(this.users, name, () => []).push(user);
      cause = better(cause, this.shared?.causeOf(name, module));
    }
    for (const form of pastes) {
      getOrSet(this.pasters, form, () => ({ form: new RegExp(form), users: [] })).users.push(user);
      for (const name of this.shared?.namesLike(form) ?? [])
        if (module.canPaste(part, name)) cause = better(cause, this.shared!.causeOf(name, module));
    }
    return cause;
  }

  private usersOf(name: string): User[] {
    const pasting: User[] = [];
    for (const { form, users } of this.pasters.values())
      if (form.test(name)) pasting.push(...users.filter(([module, part]) => module.canPaste(part, name)));
    return pasting.concat(this.users.get(name) ?? []);
  }

  private namesLike(form: string): string[] {
    return getOrSet(this.namesByForm, form, () => {
      const expression = new RegExp(form);
      return [...this.causes.keys()].filter((name) => expression.test(name));
    });
  }
}

function resolvesTo(module: Module, name: string, part: Part): boolean {
  const { sources } = module.unit.build;
  if (module.sees(part.path)) return true;
  if (name === EVERYTHING) return false;
  if (part.exported || name === STARTUP) {
    const isHidden = name !== STARTUP && module.unit.items(name).some((item) => item.isStatic);
    return !isHidden && !(name === STARTUP && part.path.endsWith('.h') && !sources.inLibrary(part.path));
  }
  // A header may count on one that its users include first.
  if (![module.path, part.path].every((path) => path.endsWith('.h') && sources.inLibrary(path))) return false;
  const isTested = part.kind === 'macro' && module.parts.some((each) => module.mentionsOf(each).tested.has(name));
  return isTested || !sources.ownersOf(name)?.some(({ path }) => module.sees(path));
}
