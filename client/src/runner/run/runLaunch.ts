// A whole launch: its repeats, and the comparison with its baseline. The adapter and the command line both start here.
import { join, resolve } from 'node:path';
import { BuildClaim } from '../build/buildClaim';
import { BuildWatch } from '../build/buildWatch';
import { locateTree } from '../prepare';
import { type Baseline, readBaseline } from '../results/compare/baseline';
import { isNewFailure } from '../results/compare/change';
import { FailureRates } from '../results/compare/failureRates';
import { messageOf, RunError } from '../errors';
import type { LaunchArguments } from '../launch/attributes';
import type { RunObserver } from '../observer';
import type { TestResult } from '../result';
import type { Stop } from '../stop';
import { targetOf } from '../targets';
import { readRecord, REPEATS_FOLDER } from './record';
import { failedSummary, type RunSummary, runTests } from './runTests';

/** Runs the tests once, under igt_runner or under gdb. */
export type RunOnce = (
  launch: LaunchArguments,
  observer: RunObserver,
  stop: Stop,
  build: BuildWatch,
) => Promise<RunSummary>;

/** Passes on what happens in one repeat, with each result compared. */
class RepeatObserver implements RunObserver {
  /** The last result of each test. */
  readonly results = new Map<string, TestResult>();
  /** What is said while a later repeat is prepared was said before the first. */
  private isQuiet: boolean;

  constructor(
    private readonly outer: RunObserver,
    private readonly baseline: Baseline | undefined,
    private readonly repeat: number | undefined,
    private readonly onBegan: () => void,
    private readonly onNewFailure: () => void,
  ) {
    this.isQuiet = (repeat ?? 1) > 1;
  }

  log: RunObserver['log'] = (text) => this.outer.log(text);
  warn: RunObserver['warn'] = (text) => (this.isQuiet ? undefined : this.outer.warn(text));
  status: RunObserver['status'] = (text) => this.outer.status(text);
  built: RunObserver['built'] = (outcome) => this.outer.built(outcome);
  started: RunObserver['started'] = (test) => this.outer.started(test);
  output: RunObserver['output'] = (test, stream, text) => this.outer.output(test, stream, text);
  drained: RunObserver['drained'] = () => this.outer.drained();

  began: RunObserver['began'] = (info) => {
    this.onBegan();
    if (!this.isQuiet) this.outer.began(info);
    this.isQuiet = false;
  };

  result(plain: TestResult): void {
    const result = { ...(this.baseline?.(plain) ?? plain), ...(this.repeat && { repeat: this.repeat }) };
    this.results.set(result.test, result);
    this.outer.result(result);
    if (isNewFailure(result)) this.onNewFailure();
  }
}

async function baselineFor(
  { baseline, cwd = '.', buildDir }: LaunchArguments,
  observer: RunObserver,
): Promise<Baseline | undefined> {
  if (!baseline) return undefined;
  const options = { root: resolve(cwd), buildDir: buildDir && resolve(cwd, buildDir) };
  return readBaseline(resolve(cwd, baseline), options, (text) => observer.warn(text)).catch((error) => {
    throw new RunError('bad-results', `The baseline cannot be used. ${messageOf(error)}`);
  });
}

/** With a baseline, a failure that it expects is no reason to complain. A test that could not run still is. */
function isAsExpected({ error, stopped, resumable }: RunSummary, results: TestResult[]): boolean {
  const isBad = (result: TestResult): boolean => isNewFailure(result) || result.result === 'notrun';
  return !error && !stopped && !resumable && results.length > 0 && !results.some(isBad);
}

/** The build directory on this machine, if there is one, and whether the tests run from it all along. */
function buildOf(launch: LaunchArguments): { buildDir?: string; isInUse: boolean } {
  const earlier = launch.resume ? readRecord(resolve(launch.cwd ?? '.', launch.resume))?.setup : undefined;
  const target = targetOf(earlier?.target ?? launch.target);
  const isRepeated = Boolean(launch.untilFailure) || (launch.repeat ?? 1) > 1;
  // gdb has loaded all that it needs by the first breakpoint, and may stay there for an hour.
  const isDebugged = !launch.noDebug && !earlier;
  const { localBuildDir } = earlier ?? locateTree(launch, target);
  return { buildDir: localBuildDir, isInUse: !isDebugged && (target.sharesFiles || isRepeated) };
}

/** It never rejects. Later repeats keep their results inside the folder of the first. */
export async function runLaunch(
  launch: LaunchArguments,
  observer: RunObserver,
  stop: Stop,
  runOnce: RunOnce = runTests,
): Promise<RunSummary> {
  const { buildDir, isInUse } = buildOf(launch);
  const claim = buildDir === undefined ? undefined : new BuildClaim(buildDir);
  try {
    const baseline = await baselineFor(launch, observer);
    const use = launch.resume || launch.build === false ? 'run' : 'build';
    await claim?.take(use, (text) => observer.status(text), stop.signal);
    const onBegan = (): void => (isInUse ? claim?.hold('run') : claim?.release());
    return await runRepeats(launch, stop, runOnce, { observer, baseline, onBegan });
  } catch (error) {
    return failedSummary(error, stop.signal);
  } finally {
    claim?.release();
  }
}

async function runRepeats(
  launch: LaunchArguments,
  stop: Stop,
  runOnce: RunOnce,
  { observer, baseline, onBegan }: { observer: RunObserver; baseline?: Baseline; onBegan: () => void },
): Promise<RunSummary> {
  const build = new BuildWatch();
  const { untilFailure, repeat: most = untilFailure ? Infinity : 1 } = launch;
  const rates = new FailureRates();
  let resultsFolder: string | undefined;
  let ok = true;
  const onNewFailure = (): void => void (stop.startsNoMore ||= Boolean(launch.failFast));
  for (let repeat = 1; ; repeat++) {
    if (most > 1) observer.log(`Repeat ${repeat}${most < Infinity ? ` of ${most}` : ''}\n`);
    const own = new RepeatObserver(observer, baseline, most > 1 ? repeat : undefined, onBegan, onNewFailure);
    const later = resultsFolder && { build: false, resultsDir: join(resultsFolder, REPEATS_FOLDER) };
    const summary = await runOnce({ ...launch, ...later }, own, stop, build);
    const results = [...own.results.values()];
    for (const result of results) rates.add(result);
    resultsFolder ??= summary.resultsFolder;
    ok &&= baseline ? isAsExpected(summary, results) : summary.ok;

    if (build.hasSeenChange && repeat < most)
      summary.error ??= { code: 'failed', message: 'The tests are not repeated with a build that has changed.' };
    const isCutShort = Boolean(summary.error) || stop.signal.aborted || stop.startsNoMore || summary.resumable;
    const isEndless = most === Infinity && results.every(({ result }) => result === 'skip');
    if (isEndless && !isCutShort) observer.warn('Every test skipped, so none can fail. The run is not repeated.');
    if (repeat < most && !isCutShort && !isEndless && (ok || !untilFailure)) continue;
    if (most > 1 && resultsFolder) observer.log(`${rates.describe(repeat).join('\n')}\n`);
    if (stop.startsNoMore && summary.resumable) observer.log('No test was started after the first failure.\n');
    const stopped = !stop.startsNoMore && (summary.stopped || (stop.signal.aborted && repeat < most && !summary.error));
    return {
      ...summary,
      ok: ok && !stopped && !summary.error,
      stopped,
      resultsFolder: summary.resumable ? summary.resultsFolder : resultsFolder,
    };
  }
}
