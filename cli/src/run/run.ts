// `igt-testplan run`: a launch made from flags, on the same path as the debug adapter's.
import { buildChangedCode } from '../../../client/src/runner/build/changedCode';
import { messageOf } from '../../../client/src/runner/errors';
import type { LaunchArguments } from '../../../client/src/runner/launch/attributes';
import { validateLaunch } from '../../../client/src/runner/launch/validate';
import { isNewFailure } from '../../../client/src/runner/results/compare/change';
import type { StoredResult } from '../../../client/src/runner/results/openResults';
import { reasonOf } from '../../../client/src/runner/results/wording';
import { runLaunch } from '../../../client/src/runner/run/runLaunch';
import type { RunSummary } from '../../../client/src/runner/run/runTests';
import { Stop } from '../../../client/src/runner/stop';
import { GuestKeeper } from '../../../client/src/runner/targets/vm/guestKeeper';
import { takeGuestsFrom } from '../../../client/src/runner/targets/vm/vmTarget';
import { andMore, shorten } from '../../../common/src/words';
import { confirmRoot } from './confirmRoot';
import { coverageLines } from './coverage';
import { junitLines } from './junit';
import { rememberRun } from './lastRun';
import { TerminalProgress } from './progress';
import { withAffected } from './results';
import { summaryLines } from './resultsAsText';
import type { RunOptions } from './runFlags';
import { planRun } from './runPlan';
import type { OpenSource, SourceReader } from './sourceReader';
import { type Format, pathFromHere, printJson, printLines, printWarning } from './terminal';

const MOST_LISTED_AGAIN = 30;

/** Ctrl+C is Stop: the first lets the test's exit handlers run, and the second kills it. */
function stopOnSignals(stop: Stop, progress: TerminalProgress): void {
  process.on('SIGINT', () => {
    if (!stop.signal.aborted) progress.log('\nStopping. Press Ctrl+C again to kill the test.\n');
    stop.press();
  });
  for (const signal of ['SIGTERM', 'SIGHUP']) process.on(signal, () => stop.begin());
  // Nobody reads on, as after `| head`.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => stop.begin());
}

async function runToEnd(
  launch: LaunchArguments,
  progress: TerminalProgress,
  stop: Stop,
  isVerbose = false,
): Promise<RunSummary> {
  // One guest serves all repeats.
  const keeper = new GuestKeeper({ staysUp: true, onCommand: (line) => isVerbose && progress.log(`${line}\n`) });
  takeGuestsFrom(keeper);
  try {
    return await runLaunch(launch, progress, stop);
  } finally {
    progress.end();
    await keeper.stop();
  }
}

/** On a terminal, the failures have scrolled away by the end. */
function failureLines(results: StoredResult[], width: number): string[] {
  const failures = [...new Map(results.filter(isNewFailure).map((each) => [each.test, each])).values()];
  const lines = failures.map((each) => {
    const name = `${each.result.padEnd(10)} ${each.test}`;
    const room = width - name.length - 3;
    return each.message && room > 10 ? `${name}: ${shorten(reasonOf(each), room)}` : name;
  });
  const rest = lines.length > MOST_LISTED_AGAIN ? [andMore(lines.length - MOST_LISTED_AGAIN)] : [];
  return lines.length ? ['', 'Failures:', ...lines.slice(0, MOST_LISTED_AGAIN), ...rest] : [];
}

function closingLines(results: StoredResult[], summary: RunSummary, stream: NodeJS.WriteStream): string[] {
  const failures = stream.isTTY ? failureLines(results, stream.columns || 80) : [];
  return [
    ...failures,
    ...summaryLines(results),
    `Results folder: ${pathFromHere(summary.resultsFolder ?? '')}`,
    ...(failures.length ? ['Run the failures again: igt-testplan run --failed'] : []),
    ...(summary.resumable && stream.isTTY ? ['Go on with the rest: igt-testplan run --resume'] : []),
  ];
}

function printReport(results: StoredResult[], format: Format): void {
  if (format === 'json') printJson(results.map((result) => ({ ...result, output: undefined })));
  if (format === 'junit') printLines(junitLines(results));
}

async function planAndRun(words: string[], options: RunOptions, openSource: OpenSource): Promise<number> {
  const { since, format } = options;
  const { launch, affected, nothingToRun } = await planRun(words, options, openSource);
  if (!nothingToRun) for (const warning of validateLaunch(launch)) printWarning(warning);
  if (!nothingToRun && !options.allowDisruptive) await confirmRoot(launch, openSource);

  const stream = format === 'text' ? process.stdout : process.stderr;
  const stop = new Stop();
  const progress = new TerminalProgress(stream, Boolean(options.verbose || options.args.length), stop.signal);
  stopOnSignals(stop, progress);
  if (since !== undefined)
    await buildChangedCode((await openSource()).changedSince(since), launch, progress, stop.signal);
  if (nothingToRun) {
    printWarning(`nothing to run: ${nothingToRun}`);
    printReport([], format);
    return 0;
  }

  const summary = await runToEnd(launch, progress, stop, options.verbose);
  const { ok, stopped, error, resultsFolder } = summary;
  const { results } = progress;
  if (error) printWarning(error.message);
  if (!resultsFolder) return 2;
  if (options.resultsDir || options.buildDir) rememberRun(resultsFolder);
  printLines(await coverageLines(resultsFolder), stream);
  printLines(closingLines(results, summary, stream), stream);
  if (stopped) printWarning('the run was stopped');
  printReport(withAffected(results, affected), format);
  return ok ? 0 : error && results.every(({ result }) => result === 'notrun') ? 2 : 1;
}

export async function run(words: string[], options: RunOptions, openSource: OpenSource): Promise<number> {
  let source: Promise<SourceReader> | undefined;
  try {
    return await planAndRun(words, options, () => (source ??= openSource()));
  } catch (error) {
    printWarning(messageOf(error));
    return 2;
  }
}
