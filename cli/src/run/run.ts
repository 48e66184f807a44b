// `igt-testplan run`: a launch made from flags, on the same path as the debug adapter's.
import { resolve } from 'node:path';
import { enclosingTree } from '../../../common/src/buildDir';
import { AffectedSet } from '../../../client/src/runner/affected';
import { messageOf, RunError } from '../../../client/src/runner/errors';
import { type LaunchArguments, type TargetSettings } from '../../../client/src/runner/launch/attributes';
import { Selection } from '../../../client/src/runner/launch/selection';
import { validateLaunch } from '../../../client/src/runner/launch/validate';
import type { StoredResult } from '../../../client/src/runner/results/openResults';
import { runLaunch } from '../../../client/src/runner/run/runLaunch';
import type { RunSummary } from '../../../client/src/runner/run/runTests';
import { Stop } from '../../../client/src/runner/stop';
import { GuestKeeper } from '../../../client/src/runner/targets/vm/guestKeeper';
import { takeGuestsFrom } from '../../../client/src/runner/targets/vm/vmTarget';
import { confirmRoot } from './confirmRoot';
import { junitLines } from './junit';
import { TerminalProgress } from './progress';
import { withAffected } from './results';
import { summaryLines } from './resultsAsText';
import type { OpenSource } from './sourceReader';
import { storedSettings } from './storedSettings';
import { type Format, pathFromHere, printJson, printLines, printWarning } from './terminal';

export interface RunOptions {
  testlist?: string;
  blocklist?: string[];
  since?: string;
  target?: string;
  buildDir?: string;
  /** False with `--no-build`. */
  rebuilds: boolean;
  env?: string[];
  device?: string;
  repeat?: string;
  untilFailure?: boolean;
  baseline?: string;
  resultsDir?: string;
  allowDisruptive?: boolean;
  verbose?: boolean;
  format: Format;
  /** What follows `--`. */
  args: string[];
}

function variableOf(flag: string): [name: string, value: string] {
  const at = flag.indexOf('=');
  if (at < 1) throw new RunError('bad-launch', `--env ${flag}: write NAME=VALUE.`);
  return [flag.slice(0, at), flag.slice(at + 1)];
}

function targetOf(flag: string | undefined): TargetSettings | string | undefined {
  try {
    return flag?.trimStart().startsWith('{') ? JSON.parse(flag) : flag;
  } catch (error) {
    throw new RunError('bad-launch', `--target is not valid JSON: ${messageOf(error)}`);
  }
}

/** Paths in flags start at the current folder, and those in settings at the tree's root. */
function launchOf(names: string[], options: RunOptions): LaunchArguments {
  const cwd = enclosingTree('.') ?? resolve('.');
  const settings = storedSettings(cwd);
  const { blocklists = [], args = [] } = settings.common;
  const pathOf = (given?: string): string | undefined => given && resolve(given);
  const variables = [...(options.env ?? []), ...(options.device ? [`IGT_DEVICE=${options.device}`] : [])];
  return settings.launch({
    cwd,
    noDebug: true,
    tests: names.map((name) => (name.startsWith('igt@') ? name : `igt@${name}`)),
    testlist: pathOf(options.testlist),
    blocklists: [blocklists, (options.blocklist ?? []).map((path) => resolve(path))].flat(),
    target: targetOf(options.target) ?? settings.defaultTarget,
    buildDir: pathOf(options.buildDir),
    build: options.rebuilds ? undefined : false,
    env: variables.length ? Object.fromEntries(variables.map(variableOf)) : undefined,
    args: [args, options.args].flat(),
    repeat: options.repeat === undefined ? undefined : Number(options.repeat),
    untilFailure: options.untilFailure,
    baseline: pathOf(options.baseline),
    resultsDir: pathOf(options.resultsDir),
  });
}

/** Names and a testlist narrow the affected subtests down. */
function affectedTestsOf(launch: LaunchArguments, affected: AffectedSet): string[] {
  const selection = new Selection(launch);
  return selection.unblocked(
    launch.testlist || launch.tests?.length ? affected.among(selection.requested()) : affected.names,
  );
}

/** Ctrl+C is Stop: the first lets the test's exit handlers run, and the second kills it. */
async function runToEnd(launch: LaunchArguments, progress: TerminalProgress, stop: Stop): Promise<RunSummary> {
  process.on('SIGINT', () => {
    if (!stop.signal.aborted) progress.log('\nStopping. Press Ctrl+C again to kill the test.\n');
    stop.press();
  });
  for (const signal of ['SIGTERM', 'SIGHUP']) process.on(signal, () => stop.begin());
  // Nobody reads on, as after `| head`.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => stop.begin());
  // One guest serves all repeats.
  const keeper = new GuestKeeper({ staysUp: true });
  takeGuestsFrom(keeper);
  try {
    return await runLaunch(launch, progress, stop);
  } finally {
    progress.clearRunning();
    await keeper.stop();
  }
}

function printReport(results: StoredResult[], format: Format): void {
  if (format === 'json') printJson(results.map((result) => ({ ...result, output: undefined })));
  if (format === 'junit') printLines(junitLines(results));
}

export async function run(names: string[], options: RunOptions, openSource: OpenSource): Promise<number> {
  const { since, format } = options;
  if (!names.length && options.testlist === undefined && since === undefined) {
    throw new RunError('bad-launch', 'Name a test, such as igt@core_auth@basic-auth, or give --testlist or --since.');
  }
  let launch = launchOf(names, options);
  const affected = since === undefined ? undefined : new AffectedSet(await (await openSource()).affected(since));
  if (affected?.caveat) printWarning(affected.caveat);
  if (affected) launch = { ...launch, tests: affectedTestsOf(launch, affected), testlist: undefined };
  if (affected && !launch.tests?.length) {
    printWarning(
      `nothing to run: the changes since ${since} affect ${affected.tests.length ? 'none of the chosen tests' : 'no test'}`,
    );
    printReport([], format);
    return 0;
  }
  for (const warning of validateLaunch(launch)) printWarning(warning);
  if (!options.allowDisruptive) await confirmRoot(launch, openSource);

  const stream = format === 'text' ? process.stdout : process.stderr;
  const stop = new Stop();
  const progress = new TerminalProgress(stream, Boolean(options.verbose || options.args.length), stop.signal);
  const { ok, stopped, error, resultsFolder } = await runToEnd(launch, progress, stop);
  const { results } = progress;
  if (error) printWarning(error.message);
  if (!resultsFolder) return 2;
  printLines([...summaryLines(results), `Results folder: ${pathFromHere(resultsFolder)}`], stream);
  if (stopped) printWarning('the run was stopped');
  printReport(withAffected(results, affected), format);
  return ok ? 0 : error && results.every(({ result }) => result === 'notrun') ? 2 : 1;
}
