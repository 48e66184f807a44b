// In which configurations something is run, or is in a list.

/** One outcome of one test. It is known only by its identity. */
export interface Condition {
  /** The build's options or machine decide it, so some configuration has it. Otherwise it was not understood. */
  configured: boolean;
}

/** All of them hold. */
export type Conditions = readonly Condition[];

export const ALWAYS: Conditions = [];

export function both(a: Conditions, b: Conditions): Conditions {
  return !b.length ? a : !a.length ? b : [...new Set([...a, ...b])];
}

export function holdsInSomeBuild(conditions: Conditions): boolean {
  return conditions.every(({ configured }) => configured);
}

export function implies(a: Conditions, b: Conditions): boolean {
  return b.every((condition) => a.includes(condition));
}
