// `--intelci-testlist`: one testlist for each driver, GPU and run type.
import { flatten, getOrSet, sorted } from '../text/collections';
import { type Cohort, cohortsOf } from './cohorts';
import type { Plan } from './plan';
import { asLines } from './subtests';

/** The lists for a GPU that no field names. */
const DEFAULT_GPU = 'default';
const EVERY_GPU = 'all';

/** Which of all the names, in sorted order, a list has. There are a hundred lists of thousands of names. */
type Members = Uint8Array;
type ByRunType = Map<string, Members>;
type Lists = Map<string, Map<string, ByRunType>>;

export interface IntelCiLists {
  /** Relative, parents first. A folder may stay empty. */
  folders: string[];
  /** The bytes are made on demand, and last until those of another file are. */
  files: { path: string; bytes(): Uint8Array }[];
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

/** Adds one config's subtests, and gives the GPUs that it names. */
function addCohorts(lists: Lists, cohorts: Cohort[], numbers: Map<string, number>): Set<string> {
  const gpus = new Set(cohorts.flatMap(({ allowed }) => [...allowed.keys()]));
  for (const { runs, allowed, names } of cohorts) {
    const own = names.map((name) => numbers.get(name)!);
    // Once a subtest allows some GPUs, it runs on no others.
    const elsewhere = ![...allowed.values()].includes(true);
    const runsOn = [...(elsewhere ? [DEFAULT_GPU] : []), ...[...gpus].filter((gpu) => allowed.get(gpu) ?? elsewhere)];
    for (const [driver, runType] of runs) {
      const listFor = (gpu: string): Members =>
        getOrSet(gpuLists(lists, driver, gpu), runType, () => new Uint8Array(numbers.size));
      listFor(DEFAULT_GPU);
      for (const list of allowed.has(EVERY_GPU) ? [] : runsOn.map(listFor)) {
        for (let at = 0; at < own.length; at++) list[own[at]] = 1;
      }
    }
  }
  return gpus.add(DEFAULT_GPU);
}

export function intelCiLists(plans: Plan[]): IntelCiLists {
  const cohorts = plans.map(cohortsOf);
  const names = sorted(new Set(flatten(cohorts.flat().map((cohort) => cohort.names))));
  const numbers = new Map<string, number>();
  names.forEach((name, number) => numbers.set(name, number));

  const lists: Lists = new Map();
  const seen = new Set<string>();
  plans.forEach(({ drivers }, index) => {
    for (const driver of drivers) gpuLists(lists, driver, DEFAULT_GPU);
    const gpus = addCohorts(lists, cohorts[index], numbers);
    // A GPU that only some of the configs name also takes the default lists.
    const unshared = seen.size ? [...seen, ...gpus].filter((gpu) => seen.has(gpu) !== gpus.has(gpu)) : [];
    for (const [driver, byGpu] of lists) {
      for (const [runType, members] of unshared.flatMap((gpu) => [...gpuLists(lists, driver, gpu)])) {
        addMembers(members, byGpu.get(DEFAULT_GPU)!.get(runType));
      }
    }
    for (const gpu of gpus) seen.add(gpu);
  });
  return layOut(lists, names);
}

/** By stretches, which is many times faster than name by name. */
function forEachStretch(members: Members, visit: (from: number, to: number) => void): void {
  for (let from = members.indexOf(1); from >= 0;) {
    const gap = members.indexOf(0, from);
    const to = gap < 0 ? members.length : gap;
    visit(from, to);
    from = members.indexOf(1, to);
  }
}

function addMembers(members: Members, more: Members | undefined): void {
  if (more) forEachStretch(more, (from, to) => members.fill(1, from, to));
}

/** Makes the bytes of any list of these names. Neighbours are copied as one stretch, to the end of the same buffer. */
function encoderFor(names: string[]): (members: Members) => Uint8Array {
  const all = asLines(names);
  const size = Buffer.byteLength(all);
  const buffer = Buffer.allocUnsafe(2 * size);
  buffer.write(all);
  const starts = [0];
  names.forEach((name, at) =>
    starts.push(starts[at] + 1 + (size === all.length ? name.length : Buffer.byteLength(name))),
  );
  return (members) => {
    let end = size;
    forEachStretch(members, (from, to) => {
      buffer.copyWithin(end, starts[from], starts[to]);
      end += starts[to] - starts[from];
    });
    return buffer.subarray(size, end);
  };
}

function layOut(lists: Lists, names: string[]): IntelCiLists {
  const slug = (text: string): string => text.replace(/[^\p{L}\p{N}]+/gu, '-').toLowerCase();
  const encode = encoderFor(names);
  const result: IntelCiLists = { folders: [], files: [], empty: [] };
  for (const [driver, byGpu] of lists) {
    result.folders.push(driver);
    for (const [gpu, byRunType] of byGpu) {
      if (slug(gpu) === EVERY_GPU) continue;
      result.folders.push(`${driver}/${slug(gpu)}`);
      for (const [runType, members] of byRunType) {
        const path = `${driver}/${slug(gpu)}/${slug(runType)}`;
        if (members.includes(1)) result.files.push({ path: `${path}.testlist`, bytes: () => encode(members) });
        else if (slug(runType) !== 'other') result.empty.push(path);
      }
    }
  }
  return result;
}
