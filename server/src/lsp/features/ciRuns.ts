// Which CI runs take some subtests, and which lines keep them out of which.
// The configs say which lists make up each run. Lines are matched by the runner's rules, since CI uses the runner.
import { fullName } from '../../../../common/src/names';
import type { Engine, ListUse, TestFile, TreeConfig } from '../../engine/engine';
import { blockedAmong } from '../../engine/lists/testIndex';
import { blockPattern } from '../../engine/lists/format';
import type { FillRule, ListReference } from '../../engine/testplan/config';
import { splitValues } from '../../engine/testplan/fill';
import { getOrSet, unique } from '../../engine/text/collections';

export interface Run {
  name: string;
  /** The full names that it takes. */
  names: Set<string>;
  /** The first line of its testlist that has one of them. A run without one takes all that is not blocked. */
  listed?: ListUse;
}

export interface Exclusion {
  use: ListUse;
  /** The runs, or else the platforms, that the list is for. Empty for a list that none of the test's configs names. */
  from: string[];
}

export interface CiRuns {
  /** Undefined if none of the test's configs defines a run. */
  runs?: Run[];
  exclusions: Exclusion[];
  /** Lines of testlists that are part of no run. */
  otherTestlists: ListUse[];
}

export function ciRuns(engine: Engine, test: TestFile, subtests: readonly string[]): CiRuns {
  const uses = engine.listUses(test.binary, subtests);
  const all = subtests.map((subtest) => fullName(test.binary, subtest));
  const runs = new Map<string, Run>();
  const [lostRuns, platforms] = [new Map<ListUse, string[]>(), new Map<ListUse, string[]>()];
  const ofRuns = new Set<ListUse>();
  let definesRuns = false;

  for (const config of test.configs) {
    const usesOf = ({ file }: ListReference): ListUse[] => usesIn(config, file.value, uses);
    for (const { fill } of config.config.fields.values()) {
      if (!fill) continue;
      const own = new Map(
        splitValues(fill.append ?? '')
          .filter(Boolean)
          .map((name): [string, Run] => [name, { name, names: new Set(all) }]),
      );
      definesRuns ||= own.size > 0 || fill.exclude.length > 0;
      for (const reference of fill.include) {
        for (const use of usesOf(reference)) {
          const values = splitValues(reference.values);
          if (use.kind === 'blocklist') getOrSet(platforms, use, () => []).push(...values);
          else {
            ofRuns.add(use);
            for (const name of values) take(own, { name, names: new Set(use.names), listed: use });
          }
        }
      }
      const wouldTake = new Map([...own].map(([name, run]) => [name, new Set(run.names)]));
      for (const reference of fill.exclude) {
        for (const use of usesOf(reference)) {
          const lost = runsOf(fill, reference).filter((run) => use.names.some((name) => wouldTake.get(run)?.has(name)));
          getOrSet(lostRuns, use, () => []).push(...lost);
          for (const run of lost) for (const name of use.names) own.get(run)!.names.delete(name);
        }
      }
      for (const run of own.values()) if (run.names.size) take(runs, run);
    }
  }

  const blocking = uses
    .filter(({ kind }) => kind === 'blocklist')
    .map((use) => ({ use, from: unique(lostRuns.get(use) ?? platforms.get(use) ?? []) }));
  // Every other driver's lists block this one's tests wholesale, which is no news.
  const isApart = ({ use, from }: Exclusion): boolean => !from.length && isCatchAll(engine, test.binary, use);
  const rank = ({ use, from }: Exclusion): number => (lostRuns.has(use) ? 0 : from.length ? 1 : 2);
  return {
    runs: definesRuns || runs.size ? [...runs.values()] : undefined,
    exclusions: blocking.filter((each) => !isApart(each)).sort((a, b) => rank(a) - rank(b)),
    otherTestlists: uses.filter((use) => use.kind === 'testlist' && !ofRuns.has(use)),
  };
}

function usesIn(config: TreeConfig, list: string, uses: ListUse[]): ListUse[] {
  const path = config.resolve(list);
  return uses.filter((use) => use.list.path === path);
}

function take(runs: Map<string, Run>, run: Run): void {
  const known = getOrSet(runs, run.name, () => run);
  for (const name of run.names) known.names.add(name);
}

/** A blocklist whose values name none of the field's runs, as "all" does, is for all of them. */
export function runsOf(fill: FillRule, blocklist: ListReference): string[] {
  const all = unique([fill.append ?? '', ...fill.include.map(({ values }) => values)].flatMap(splitValues));
  const named = splitValues(blocklist.values).filter((value) => all.includes(value));
  return named.length ? named : all;
}

/** No subtest has this name, so a pattern that matches it blocks a binary whatever its subtests are called. */
const ANY_SUBTEST = '0-0-0';
const FEWEST_BINARIES_OF_CATCH_ALL = 3;

function isCatchAll({ testIndex }: Engine, binary: string, { line }: ListUse): boolean {
  const pattern = blockPattern(line.text);
  if (!blockedAmong(pattern, binary, [fullName(binary, ANY_SUBTEST)]).length) return false;
  const blocked = pattern.select(testIndex.binaries.map((each) => fullName(each, ANY_SUBTEST)));
  return Math.max(blocked.length, pattern.select(testIndex.binaries).length) >= FEWEST_BINARIES_OF_CATCH_ALL;
}
