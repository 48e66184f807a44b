import type { Memento } from 'vscode';
import { withoutDynamic } from '../../../../../common/src/names';
import type { LaunchRequest, TestResult } from '../../../runner';
import { hasFailed } from '../../../runner/result';
import { reasonOf } from '../../../runner/results/wording';

/** The editor sends its whole saved state at each change. */
const MOST_SAVED = 5000;

export interface Regression {
  /** The target's name. */
  target: string;
  /** The latest result, with `before` from when it regressed. */
  result: TestResult;
  /** What a rerun needs, to run in the same way. */
  attributes?: LaunchRequest;
}

/** Each tree's regressions that are neither fixed nor dismissed. They outlast other runs and the window. */
export class OpenRegressions {
  constructor(private readonly memory: Pick<Memento, 'get' | 'update'>) {}

  of(root: string): Regression[] {
    return this.memory.get<Regression[]>(`regressions:${root}`, []);
  }

  /** Takes in the compared results of a run. */
  update(root: string, target: string, results: TestResult[], attributes?: LaunchRequest): void {
    const now = tellingResults(results);
    const known = new Set<string>();
    const kept = this.of(root).flatMap((open) => {
      if (open.target !== target) return open;
      const { test, before } = open.result;
      known.add(test);
      // A dynamic subtest that no longer exists goes with its subtest.
      const latest = now.get(test) ?? now.get(withoutDynamic(test));
      if (latest && (latest.result === 'pass' || latest.result === before)) return [];
      return latest?.test === test ? { ...open, result: toKeep({ ...latest, before }) } : open;
    });
    const added = [...now.values()]
      .filter(({ test, change }) => change === 'regressed' && !known.has(test))
      .map((result) => ({ target, result: toKeep(result), attributes }));
    this.save(root, [...kept, ...added]);
  }

  dismiss(root: string, regressions: Regression[]): void {
    const key = ({ target, result }: Regression): string => `${result.test} ${target}`;
    const gone = new Set(regressions.map(key));
    const kept = this.of(root).filter((open) => !gone.has(key(open)));
    this.save(root, kept);
  }

  private save(root: string, regressions: Regression[]): void {
    void this.memory.update(`regressions:${root}`, regressions.slice(-MOST_SAVED));
  }
}

/** By test. Of a repeated one, a failure counts. Some dynamic subtests that pass say nothing of their subtest. */
function tellingResults(results: TestResult[]): Map<string, TestResult> {
  const byTest = new Map<string, TestResult>();
  for (const each of results) {
    const known = byTest.get(each.test);
    const saysNothing = each.result === 'notrun' || (each.partial && !hasFailed(each.result));
    if (!saysNothing && !(known && hasFailed(known.result))) byTest.set(each.test, each);
  }
  return byTest;
}

function toKeep(whole: TestResult): TestResult {
  const { test, result, before, seconds, location } = whole;
  return { test, result, before, seconds, location, change: 'regressed', message: reasonOf(whole) };
}
