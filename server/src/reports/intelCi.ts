// `--intelci-testlist`: one testlist for each driver, GPU and run type.
import { splitValues } from '../testplan/fill';
import { getOrSet, sorted } from '../text/collections';
import { escapeRegExp } from '../text/words';
import { type Plan, subtestsByName } from './plan';
import { asLines } from './subtests';

/** The lists for a GPU that no field names. */
const DEFAULT_GPU = 'default';
const EVERY_GPU = 'all';

type ByRunType = Map<string, Set<string>>;
type Lists = Map<string, Map<string, ByRunType>>;

export interface IntelCiLists {
  /** Relative, parents first. A folder may stay empty. */
  folders: string[];
  files: { path: string; text: string }[];
  /** The lists that would be empty, and are not written. */
  empty: string[];
}

function gpuLists(lists: Lists, driver: string, gpu: string): ByRunType {
  return getOrSet(
    getOrSet(lists, driver, () => new Map()),
    gpu,
    () => new Map(),
  );
}

function listOf(lists: Lists, driver: string, gpu: string, runType: string): Set<string> {
  return getOrSet(gpuLists(lists, driver, gpu), runType, () => new Set());
}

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

/** For each driver and run type, its subtests, each with the GPUs that it allows (true) or excludes. */
type Verdicts = Map<string, Map<string, Map<string, ReadonlyMap<string, boolean>>>>;

function verdictsOf(plan: Plan, gpus: Set<string>): Verdicts {
  const verdicts: Verdicts = new Map(plan.drivers.map((driver) => [driver, new Map()]));
  const runs = new Map<string, [string, string][]>();
  for (const [spelling, fields] of subtestsByName(plan)) {
    const name = spelling.toLowerCase();
    const allowed = new Map<string, boolean>();
    for (const [field, verdict] of [
      ['GPU', true],
      ['GPU excluded platform', false],
    ] as const) {
      for (const gpu of fields.has(field) ? splitValues(fields.get(field)!) : []) allowed.set(gpu, verdict);
    }
    for (const gpu of allowed.keys()) gpus.add(gpu);
    const text = fields.get('Run type') ?? 'other';
    for (const [driver, runType] of getOrSet(runs, text, () => runsOf(text, plan.drivers))) {
      const subtests = getOrSet(verdicts.get(driver)!, runType, () => new Map());
      const earlier = subtests.get(name);
      subtests.set(name, earlier ? new Map([...earlier, ...allowed]) : allowed);
    }
  }
  return verdicts;
}

/** Adds one config's subtests, and gives the GPUs that it names. */
function addPlan(lists: Lists, plan: Plan): Set<string> {
  const gpus = new Set<string>();
  for (const [driver, runTypes] of verdictsOf(plan, gpus)) {
    gpuLists(lists, driver, DEFAULT_GPU);
    for (const [runType, subtests] of runTypes) {
      const general = listOf(lists, driver, DEFAULT_GPU, runType);
      for (const [name, allowed] of subtests) {
        if (allowed.has(EVERY_GPU)) continue;
        // Once a subtest allows some GPUs, it runs on no others.
        const elsewhere = ![...allowed.values()].includes(true);
        if (elsewhere) general.add(name);
        for (const gpu of gpus) if (allowed.get(gpu) ?? elsewhere) listOf(lists, driver, gpu, runType).add(name);
      }
    }
  }
  return gpus.add(DEFAULT_GPU);
}

export function intelCiLists(plans: Plan[]): IntelCiLists {
  const lists: Lists = new Map();
  const seen = new Set<string>();
  for (const plan of plans) {
    const gpus = addPlan(lists, plan);
    // A GPU that only some of the configs name also takes the default lists.
    const unshared = seen.size ? [...seen, ...gpus].filter((gpu) => seen.has(gpu) !== gpus.has(gpu)) : [];
    for (const [driver, byGpu] of lists) {
      for (const gpu of unshared) {
        for (const [runType, names] of gpuLists(lists, driver, gpu)) {
          for (const name of byGpu.get(DEFAULT_GPU)!.get(runType) ?? []) names.add(name);
        }
      }
    }
    for (const gpu of gpus) seen.add(gpu);
  }
  return layOut(lists);
}

function layOut(lists: Lists): IntelCiLists {
  const slug = (text: string): string => text.replace(/[^\p{L}\p{N}]+/gu, '-').toLowerCase();
  const result: IntelCiLists = { folders: [], files: [], empty: [] };
  for (const [driver, byGpu] of lists) {
    result.folders.push(driver);
    for (const [gpu, byRunType] of byGpu) {
      if (slug(gpu) === EVERY_GPU) continue;
      result.folders.push(`${driver}/${slug(gpu)}`);
      for (const [runType, names] of byRunType) {
        const path = `${driver}/${slug(gpu)}/${slug(runType)}`;
        if (names.size) result.files.push({ path: `${path}.testlist`, text: asLines(sorted(names)) });
        else if (slug(runType) !== 'other') result.empty.push(path);
      }
    }
  }
  return result;
}
