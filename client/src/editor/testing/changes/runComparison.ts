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
    /** The target is one of the settings, so a rerun takes it as it is by then. */
    private readonly isTargetNamed: boolean,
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
    const judged = run.mode === 'debug' ? undefined : { target: run.target, results };
    if (judged) void this.baselines.remember(root, run.target, results);
    const since = baseline ? describeBaseline(baseline) : `the previous results on ${run.target}`;
    const where = this.isTargetNamed || resume ? run.target : (target ?? {});
    const attributes = { target: where, env, args, baseline };
    return { root, since, attributes, judged, ...changesIn(results) };
  }
}
