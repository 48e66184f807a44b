import type { LaunchArguments, TestResult } from '../../../runner';
import type { Baseline } from '../../../runner/results/compare/baseline';
import type { RunInfo } from '../../../runner/observer';
import type { Baselines } from './baselines';
import { changesIn, describeBaseline, type RunChanges } from './changes';

/** Collects the results of a run. With a baseline the adapter has compared them, and otherwise that is done here. */
export class RunComparison {
  /** A subtest that runs again for another of its dynamic subtests replaces its result. */
  private readonly byRepeatAndTest = new Map<string, TestResult>();
  private readonly previous: Baseline;

  constructor(
    private readonly baselines: Baselines,
    private readonly root: string,
    private readonly run: RunInfo,
    private readonly launch: LaunchArguments,
  ) {
    this.previous = baselines.previous(root, run.target);
  }

  get results(): TestResult[] {
    return [...this.byRepeatAndTest.values()];
  }

  add(result: TestResult): void {
    this.byRepeatAndTest.set(`${result.repeat} ${result.test}`, result.change ? result : this.previous(result));
  }

  end(wasStopped: boolean): RunChanges {
    const { root, run } = this;
    const { target, env, args, baseline, resume } = this.launch;
    // A test that the user ended has not regressed.
    const results = this.results.filter(
      ({ result }) => !wasStopped || !['incomplete', 'abort', 'crash'].includes(result),
    );
    // Breakpoints change the timing, and a session may be left at any point.
    if (run.mode !== 'debug') void this.baselines.remember(root, run.target, results);
    const since = baseline ? describeBaseline(baseline) : `the previous results on ${run.target}`;
    const attributes = resume ? undefined : { target: target ?? {}, env, args, baseline };
    return { root, since, attributes, ...changesIn(results) };
  }
}
