import { subtestPart } from '../../../../common/src/names';
import { BUDGETS } from '../budgets';
import type { Disruption } from '../model';
import { findMain, runMain, setback } from '../program';
import { Machine } from '../run/machine';
import type { Build } from '../source/build';
import type { Outline } from '../source/outline';
import { Reach } from './reach';
import { Watcher } from './watcher';

const ALL: readonly Disruption[] = ['unbind', 'unplug', 'unload', 'suspend'];

export type DisruptionsOf = (subtest: string) => Disruption[];

/** Works out, for all subtests of a file at once, what each may do to the machine. */
export function findDisruptions(file: Outline, first: Build): DisruptionsOf {
  const shared = new Set<Disruption>();
  const named: Watcher['subtests'][] = [];
  try {
    for (let build: Build | undefined = first; build && named.length < BUDGETS.configurations; build = build.next()) {
      // The walk over the library must not add guesses about the build to those of the run.
      const reach = new Reach(build.aside());
      const watcher = new Watcher(reach);
      const machine = new Machine(file, build, watcher);
      const main = findMain(machine.root.unit);
      const followed =
        main && !main.simple && !runMain(machine, main) && !machine.ranDamaged && !machine.listing.anyName;
      const starts = followed ? [] : main && !machine.ranDamaged ? [main.name] : [...file.items.keys()];
      for (const start of starts) for (const effect of reach.from(start, machine.root.unit).effects) shared.add(effect);
      for (const effect of watcher.shared) shared.add(effect);
      named.push(watcher.subtests);
    }
  } catch (error) {
    setback(error);
    return () => [...ALL];
  }
  return answer(shared, named);
}

/** Made out here, so that the function keeps nothing else of the evaluation alive. */
function answer(shared: ReadonlySet<Disruption>, named: Watcher['subtests'][]): DisruptionsOf {
  return (subtest) => {
    const name = subtestPart(subtest);
    // The empty name asks for the whole binary.
    const listed = (effect: Disruption): boolean =>
      named.some((sets) => (name ? sets.get(effect)?.has(name) : sets.has(effect)));
    return ALL.filter((effect) => shared.has(effect) || listed(effect));
  };
}
