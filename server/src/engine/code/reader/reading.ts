import type { FileSpan, Span } from '../../text/span';
import { BUDGETS, OverBudget, type Stuck } from '../budgets';
import type { CodeReading, CodeSubtest, ListingEvent } from '../model';
import { NameSet } from '../interpreter/patterns';
import { findMain, type Main, runMain, stuckOrRethrow, testDescription } from '../interpreter/program';
import type { SubtestCollector } from '../interpreter/subtestCollector';
import { Machine } from '../interpreter/machine';
import { type BuildGuess, isOptionalFeature } from '../source/build';
import type { FileIndex } from '../source/fileIndex';

/** How many names are kept of a file that has too many. */
const SAMPLE = 1_000;
export const MAIN_LINE = /^(?:int\s+)?(igt_(?:simple_)?main(?:_args)?)\b/m;

/** The reading of a file of which nothing is known. */
export function unreadable(text: string, dependencies: ReadonlySet<string>): CodeReading {
  const match = MAIN_LINE.exec(text);
  const end = match ? match.index + match[0].length : 0;
  const main = match ? { start: end - match[1].length, end } : undefined;
  return { ...nameless(dependencies), hasMain: !!match, main, complete: false, closed: false, mayHave: always };
}

function nameless(dependencies: ReadonlySet<string>): CodeReading {
  const names = { subtests: [], optional: [], possible: [], complete: true, closed: true, mayHave: never };
  return { hasMain: false, ...names, events: [], dependencies };
}

const always = (): boolean => true;
const never = (): boolean => false;

/** Made out here, so that the function keeps nothing else of the evaluation alive. */
function memberOf(names: NameSet): (name: string) => boolean {
  return (name) => names.has(name);
}

/** Runs a test once for each way that the build can set the macros it asks about, and keeps what all runs share. */
export function evaluateFile(file: FileIndex, first: BuildGuess): CodeReading {
  const { dependencies } = first;
  const names = new NameSet();
  let reading: CodeReading | undefined;
  let anyName = false;
  const runs: Run[] = [];
  // The main may stand in an included file, where the test's own text does not show it.
  let mainElsewhere = false;
  const giveUp = (stoppedBy?: string): CodeReading => {
    const unknown = unreadable(file.text, dependencies);
    return { ...unknown, hasMain: unknown.hasMain || mainElsewhere, stoppedBy };
  };
  try {
    for (let build: BuildGuess | undefined = first; build; build = build.next()) {
      if (runs.length >= BUDGETS.configurations) throw new OverBudget('too many configurations');
      const machine = new Machine(file, build);
      const { unit } = machine.root;
      mainElsewhere ||= [...unit.included.keys()].some(
        ({ path, text }) => !build!.sources.inLibrary(path) && MAIN_LINE.test(text),
      );
      const main = findMain(unit);
      mainElsewhere ||= main !== undefined;
      const damaged = [file, ...unit.included.keys()].some(
        ({ path, damage }) => damage.length > 0 && (path === file.path || !build.sources.inLibrary(path)),
      );
      if (!main) {
        if (damaged || reading || file.items.has('igt_main') || build.next()) return giveUp();
        return nameless(dependencies);
      }
      const { listing } = machine;
      const description = reading ? undefined : testDescription(machine);
      const stuck = main.simple ? undefined : runMain(machine, main);
      if (stuck instanceof OverBudget && build.next()) throw stuck;
      anyName ||= listing.anyName || damaged || machine.ranDamaged || stuck !== undefined;
      const subtests = main.simple ? [simpleTest(main, file, listing)] : trustworthy(machine, stuck);
      for (const { name } of subtests) names.addName(name);
      if (!(stuck instanceof OverBudget)) for (const pieces of listing.possible) names.add(pieces);
      const complete = listing.possible.length === 0;
      // What stands in for a missing feature is often not built at all, so only its names count.
      const lacksFeature = [...build.answers].some(([condition, has]) => !has && isOptionalFeature(condition));
      const events = damaged
        ? []
        : listing.events.all(!stuck && !listing.anyName).filter(({ kind }) => !lacksFeature || kind.endsWith('Name'));
      runs.push({
        answers: build.answers,
        subtests,
        events,
      });
      if (reading) narrow(reading, subtests, complete);
      else {
        const span = main.item.file === file ? nameSpan(main) : undefined;
        reading = {
          hasMain: true,
          main: span,
          subtests,
          complete,
          possible: [],
          closed: false,
          mayHave: always,
          description,
          optional: [],
          events: [],
          dependencies,
        };
      }
      reading.stoppedBy ??= stuck?.reason;
    }
  } catch (error) {
    return giveUp(stuckOrRethrow(error).reason);
  }
  const result = reading!;
  result.complete &&= !anyName;
  result.closed = !anyName && !names.hasGaps;
  result.events = inSomeBuild(
    runs,
    ({ events }) => events,
    ({ kind, span }) => `${kind} ${span.start}`,
  );
  if (!result.complete) {
    const certain = new Set(result.subtests.map(({ name }) => name));
    result.optional = inSomeBuild(
      runs,
      ({ subtests }) => subtests,
      ({ name }) => name,
    ).filter(({ name }) => !certain.has(name));
    result.possible = [...names.wholeNames].filter((name) => !certain.has(name) && /^[\w-]*$/.test(name)).sort();
  }
  if (!anyName) result.mayHave = memberOf(names);
  return result;
}

function nameSpan({ item, name }: Main): Span {
  return { start: item.callableStart, end: item.callableStart + name.length };
}

function simpleTest(main: Main, file: FileIndex, listing: SubtestCollector): CodeSubtest {
  const span: FileSpan = { path: main.item.file.path, ...nameSpan(main) };
  const anchor = main.item.file === file ? span : listing.includeOf(span.path);
  return { name: '', call: { span, anchor, dynamic: false }, parts: [], groupDescriptions: [] };
}

/** The listed names, once for each call. Where brackets are unpaired, loops may be misread, so only literals count. */
function trustworthy({ listing, ranDamaged }: Machine, stuck: Stuck | undefined): CodeSubtest[] {
  const seen = new Map<string, CodeSubtest['call'][]>();
  const listed = stuck instanceof OverBudget ? listing.subtests.slice(0, SAMPLE) : listing.subtests;
  return listed.filter(({ name, call, parts }) => {
    const calls = seen.get(name) ?? [];
    if (calls.includes(call) || (ranDamaged && (parts.length > 1 || parts[0].conversion))) return false;
    calls.push(call);
    seen.set(name, calls);
    return true;
  });
}

function narrow(reading: CodeReading, subtests: CodeSubtest[], complete: boolean): void {
  const [ours, theirs] = [reading.subtests, subtests].map((list) => new Set(list.map(({ name }) => name)));
  reading.subtests = reading.subtests.filter(({ name }) => theirs.has(name));
  reading.complete &&= complete && ours.size === theirs.size && [...ours].every((name) => theirs.has(name));
}

interface Run {
  answers: ReadonlyMap<string, boolean>;
  subtests: CodeSubtest[];
  events: ListingEvent[];
}

/** What some choice of optional features certainly gives, whichever way the other open conditions go. */
function inSomeBuild<T>(runs: Run[], itemsOf: (run: Run) => T[], keyOf: (item: T) => string): T[] {
  if (runs.length === 1) return itemsOf(runs[0]);
  const keys = runs.map((run) => new Set(itemsOf(run).map(keyOf)));
  const found = new Map<string, T>();
  for (const run of runs) {
    const features = [...run.answers].filter(([condition]) => isOptionalFeature(condition));
    const alike = keys.filter((_, at) =>
      features.every(([feature, has]) => (runs[at].answers.get(feature) ?? has) === has),
    );
    for (const item of itemsOf(run)) {
      const key = keyOf(item);
      if (!found.has(key) && alike.every((others) => others.has(key))) found.set(key, item);
    }
  }
  return [...found.values()];
}
