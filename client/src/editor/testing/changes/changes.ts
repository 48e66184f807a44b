import { basename } from 'node:path';
import { withoutDynamic } from '../../../../../common/src/names';
import { listSome } from '../../../../../common/src/words';
import type { LaunchRequest, TestResult } from '../../../runner';
import { hasFailed } from '../../../runner/result';
import { type ChangeGroup, countChanges, groupChanges } from '../../../runner/results/compare/change';
import { timeInName } from '../../../runner/results/earlierRuns';
import { describeTime } from './runPicker';

/** What changed in one run. */
export interface RunChanges {
  root: string;
  /** Follows "since", as in "the previous results on vm". */
  since: string;
  /** Regressions first. */
  groups: ChangeGroup[];
  /** What a rerun needs, to run in the same way. */
  attributes?: LaunchRequest;
  stillFailing: TestResult[];
  /** Set if the results open and close regressions, which opened results and those from under gdb do not. */
  judged?: { target: string; results: TestResult[] };
}

export function describeBaseline(path: string): string {
  const time = timeInName(path);
  return `the baseline ${time ? `of ${describeTime(time).replace('Today', 'today')}` : basename(path)}`;
}

export function changesIn(results: TestResult[]): Pick<RunChanges, 'groups' | 'stillFailing'> {
  const failing = results.filter(({ change, result }) => change === 'same' && hasFailed(result));
  return {
    groups: groupChanges(results),
    stillFailing: [...new Map(failing.map((each) => [each.test, each])).values()],
  };
}

/** Whole subtests: a dynamic one regresses together with its subtest. */
export function namesToRerun(results: TestResult[]): string[] {
  return [...new Set(results.map(({ test }) => withoutDynamic(test)))];
}

export function regressionsOf({ groups }: RunChanges): string[] {
  return namesToRerun(groups.flatMap(({ results }) => results.filter(({ change }) => change === 'regressed')));
}

/** One sentence. Undefined if nothing differs from an earlier result. */
export function describeChanges(changes: RunChanges): string | undefined {
  const { groups, since } = changes;
  if (!groups.some(({ results }) => results.some(({ change }) => change !== 'new'))) return undefined;
  const regressions = regressionsOf(changes);
  const names = regressions.length ? ` Regressed: ${listSome(regressions, 1)}.` : '';
  return `${countChanges(groups)} since ${since}.${names}`;
}
