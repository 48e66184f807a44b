// Groups a plan's subtests by where Intel CI runs them.
import { splitValues } from '../testplan/fill';
import { getOrSet, groupBy } from '../text/collections';
import { escapeRegExp } from '../../../../common/src/words';
import { type Plan, fieldsByName } from './plan';

/** "xe bat" is the run type "bat" of the driver "xe". One that starts with no driver is for all of them. */
function runsOf(text: string, drivers: string[]): [driver: string, runType: string][] {
  return splitValues(text.toLowerCase()).flatMap((runType): [string, string][] => {
    for (const driver of drivers) {
      const rest = runType.replace(new RegExp(`^${escapeRegExp(driver)}[^\\p{L}\\p{N}]*`, 'iu'), '');
      if (rest !== runType) return [[driver, rest || 'other']];
    }
    return drivers.map((driver) => [driver, runType || 'other']);
  });
}

/** Subtests that have the same run types and GPUs, and so go into the same lists. */
export interface Cohort {
  runs: [driver: string, runType: string][];
  /** True for a GPU that they allow, and false for one that they exclude. */
  allowed: Map<string, boolean>;
  names: string[];
}

/** The fields that say where a subtest runs. */
interface Placement {
  runTypes: string;
  only: string | undefined;
  excluded: string | undefined;
}

function newCohort({ runTypes, only, excluded }: Placement, drivers: string[]): Cohort {
  const entries = (text: string | undefined, isAllowed: boolean): [string, boolean][] =>
    text === undefined ? [] : splitValues(text).map((gpu) => [gpu, isAllowed]);
  const allowed = new Map([...entries(only, true), ...entries(excluded, false)]);
  return { runs: runsOf(runTypes, drivers), allowed, names: [] };
}

export function cohortsOf(plan: Plan): Cohort[] {
  const subtests = fieldsByName(plan);
  const cohorts = new Map<string, Cohort>();
  const twins = new Map(namesInSeveralCases(subtests).map((name): [string, Cohort[]] => [name, []]));
  let last: (Placement & { cohort: Cohort }) | undefined;
  subtests.forEach((fields, spelling) => {
    const name = spelling.toLowerCase();
    const runTypes = fields.get('Run type') ?? 'other';
    const only = fields.get('GPU');
    const excluded = fields.get('GPU excluded platform');
    if (twins.size && twins.has(name))
      return twins.get(name)!.push(newCohort({ runTypes, only, excluded }, plan.drivers));
    // Neighbours are mostly of one cohort.
    if (!last || last.runTypes !== runTypes || last.only !== only || last.excluded !== excluded) {
      const placement = { runTypes, only, excluded };
      const key = `${runTypes}\n${only ?? '\0'}\n${excluded ?? '\0'}`;
      last = { ...placement, cohort: getOrSet(cohorts, key, () => newCohort(placement, plan.drivers)) };
    }
    last.cohort.names.push(name);
  });
  return [...cohorts.values(), ...[...twins].flatMap(([name, spellings]) => mergeTwins(name, spellings))];
}

/** In lower case. */
function namesInSeveralCases(subtests: ReadonlyMap<string, unknown>): string[] {
  const lowered = groupBy(
    [...subtests.keys()].filter((name) => name !== name.toLowerCase()),
    (name) => name.toLowerCase(),
  );
  return [...lowered.keys()].filter((name) => subtests.has(name) || lowered.get(name)!.length > 1);
}

/** Names that differ only in case are one subtest in a list, with the GPUs of all those that have its run type. */
function mergeTwins(name: string, spellings: Cohort[]): Cohort[] {
  const byRun = new Map<string, Cohort>();
  for (const { runs, allowed } of spellings) {
    for (const run of runs) {
      const merged = getOrSet(byRun, run.join('\n'), () => ({ runs: [run], allowed: new Map(), names: [name] }));
      allowed.forEach((isAllowed, gpu) => merged.allowed.set(gpu, isAllowed));
    }
  }
  return [...byRun.values()];
}
