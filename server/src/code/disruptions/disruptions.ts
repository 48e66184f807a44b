import { subtestPart } from '../../../../common/src/names';
import { BUDGETS } from '../budgets';
import type { Disruption } from '../model';
import { findMain, runMain, stuckOrRethrow } from '../program';
import { Machine } from '../run/machine';
import type { BuildGuess } from '../source/build';
import type { FileIndex } from '../source/fileIndex';
import { Reach } from './reach';
import { DisruptionObserver } from './observer';

const ALL: readonly Disruption[] = ['unbind', 'unplug', 'unload', 'suspend'];

export type DisruptionsOf = (subtest: string) => Disruption[];

/** Works out, for all subtests of a file at once, what each may do to the machine. */
export function findDisruptions(file: FileIndex, first: BuildGuess): DisruptionsOf {
  const shared = new Set<Disruption>();
  const named: DisruptionObserver['subtests'][] = [];
  try {
    for (
      let build: BuildGuess | undefined = first;
      build && named.length < BUDGETS.configurations;
      build = build.next()
    ) {
      // The walk over the library must not add guesses about the build to those of the run.
      const reach = new Reach(build.aside());
      const observer = new DisruptionObserver(reach);
      const machine = new Machine(file, build, observer);
      const main = findMain(machine.root.unit);
      const followed =
        main && !main.simple && !runMain(machine, main) && !machine.ranDamaged && !machine.listing.anyName;
      const starts = followed ? [] : main && !machine.ranDamaged ? [main.name] : [...file.items.keys()];
      for (const start of starts) for (const effect of reach.from(start, machine.root.unit).effects) shared.add(effect);
      for (const effect of observer.shared) shared.add(effect);
      named.push(observer.subtests);
    }
  } catch (error) {
    stuckOrRethrow(error);
    return () => [...ALL];
  }
  return answer(shared, named);
}

/** Made out here, so that the function keeps nothing else of the evaluation alive. */
function answer(shared: ReadonlySet<Disruption>, named: DisruptionObserver['subtests'][]): DisruptionsOf {
  return (subtest) => {
    const name = subtestPart(subtest);
    // The empty name asks for the whole binary.
    const listed = (effect: Disruption): boolean =>
      named.some((sets) => (name ? sets.get(effect)?.has(name) : sets.has(effect)));
    return ALL.filter((effect) => shared.has(effect) || listed(effect));
  };
}
