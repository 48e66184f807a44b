import { OverBudget, Stuck } from '../budgets';
import { invoke, runFunction } from './calls';
import { evaluate } from './expressions';
import { Exit } from './igtFunctions';
import type { Machine } from './machine';
import { Scope } from './scope';
import { stringAtPointer } from './strings';
import type { Item } from '../source/fileIndex';
import type { Unit } from '../source/unit';
import { MAINS } from '../igtMacros';

export interface Main {
  item: Item;
  name: string;
  /** Whether it is a test without subtests. */
  simple: boolean;
}

/** A main macro, or a plain `main` that starts libigt itself. */
export function findMain(unit: Unit): Main | undefined {
  for (const name of [...MAINS, 'main']) {
    const item = unit.items(name).find((candidate) => candidate.body && candidate.callable === name);
    if (!item) continue;
    if (name !== 'main') return { item, name, simple: name.includes('simple') };
    const init = /\bigt_(subtest|simple)_init/.exec(item.file.text.slice(item.body, item.end));
    if (init) return { item, name, simple: init[1] === 'simple' };
  }
  return undefined;
}

/** Gives the reason for an evaluation to have ended early, and throws any other error on. */
export function stuckOrRethrow(error: unknown): Stuck {
  if (error instanceof Stuck) return error;
  // The budgets bound each kind of nesting, but not their product.
  if (error instanceof RangeError) return new OverBudget('nested too deeply');
  throw error;
}

/** Runs a main as listing does. Gives the reason if it did not get to the end. */
export function runMain(machine: Machine, { item, name }: Main): Stuck | undefined {
  const { root } = machine;
  try {
    const top = name === 'main' ? root.definition(name, item) : undefined;
    if (top) invoke(name, top, root, [undefined, undefined, undefined]);
    else {
      const frame = {
        name: '',
        call: undefined,
        head: [],
        body: root.mainBody(item),
        parameters: [],
        results: [],
        rest: [],
      };
      runFunction(new Scope(root, undefined, frame));
    }
  } catch (error) {
    if (!(error instanceof Exit)) return stuckOrRethrow(error);
  }
  return undefined;
}

export function testDescription(machine: Machine): string | undefined {
  const name = 'IGT_TEST_DESCRIPTION';
  try {
    for (const item of machine.root.unit.items(name)) {
      for (const { head, declaration } of machine.root.topLevels(item)) {
        const value = head.some((token) => token.text === name) ? declaration().declarators[0]?.initializer : undefined;
        const text =
          value && value.kind !== 'list' ? stringAtPointer(machine, evaluate(value, machine.root.scope)) : undefined;
        if (text?.exact) return text.known;
      }
    }
  } catch (error) {
    stuckOrRethrow(error);
  }
  return undefined;
}
