import { subtestPart } from '../../../../../common/src/names';
import { BUDGETS } from '../budgets';
import type { Disruption } from '../model';
import { findMain, runMain, stuckOrRethrow } from '../interpreter/program';
import { Machine } from '../interpreter/machine';
import type { BuildGuess } from '../source/build';
import type { FileIndex } from '../source/fileIndex';
import { boundsByFlags } from './flags';
import { Reach } from './reach';
import { DisruptionObserver } from './observer';

const ALL: readonly Disruption[] = ['unbind', 'unplug', 'unload', 'suspend'];

export type DisruptionsOf = (subtest: string) => Disruption[];

/** Works out, for all subtests of a file at once, what each may do to the machine. */
export function findDisruptions(file: FileIndex, first: BuildGuess): DisruptionsOf {
  const answers: DisruptionsOf[] = [];
  try {
    for (
      let build: BuildGuess | undefined = first;
      build && answers.length < BUDGETS.configurations;
      build = build.next()
    ) {
      // The walk over the library must not add guesses about the build to those of the run.
      const reach = new Reach(build.aside());
      const observer = new DisruptionObserver(reach);
      const machine = new Machine(file, build, observer);
      const main = findMain(machine.root.unit);
      const followed =
        main && !main.simple && !runMain(machine, main) && !machine.ranDamaged && !machine.listing.anyName;
      const { shared, subtests } = observer;
      const starts = followed ? [] : main && !machine.ranDamaged ? [main.name] : [...file.items.keys()];
      for (const start of starts) for (const effect of reach.from(start, machine.root.unit).effects) shared.add(effect);
      const guesses = build.answers;
      const sameBuild = build.aside((condition) => guesses.get(condition) ?? false);
      const bounds = shared.size || subtests.size ? boundsByFlags(file, sameBuild, reach) : new Map();
      answers.push(answer(shared, subtests, bounds));
    }
  } catch (error) {
    stuckOrRethrow(error);
    return () => [...ALL];
  }
  return inAnyBuild(answers);
}

function inAnyBuild(answers: DisruptionsOf[]): DisruptionsOf {
  return (subtest) => ALL.filter((effect) => answers.some((of) => of(subtest).includes(effect)));
}

/** Made out here, so that the function keeps nothing else of the evaluation alive. */
function answer(
  shared: ReadonlySet<Disruption>,
  named: DisruptionObserver['subtests'],
  bounds: ReadonlyMap<string, ReadonlySet<Disruption>>,
): DisruptionsOf {
  return (subtest) => {
    const name = subtestPart(subtest);
    // The empty name asks for the whole binary.
    const listed = (effect: Disruption): boolean | undefined =>
      name ? named.get(effect)?.has(name) : named.has(effect);
    return ALL.filter((effect) => (shared.has(effect) || listed(effect)) && bounds.get(name)?.has(effect) !== false);
  };
}
