// Which tests `run` runs: those named, listed, failed last time, affected by a change, or left by an interrupted run.
import { resolve } from 'node:path';
import { isDynamic, withoutDynamic } from '../../../common/src/names';
import { AffectedSet } from '../../../client/src/runner/affected';
import { RunError } from '../../../client/src/runner/errors';
import { testNames } from '../../../client/src/runner/jobs';
import type { LaunchArguments } from '../../../client/src/runner/launch/attributes';
import { Selection } from '../../../client/src/runner/launch/selection';
import { hasFailed, type TestResult } from '../../../client/src/runner/result';
import { openAnyResults } from '../../../client/src/runner/results/anyResults';
import { readRecord } from '../../../client/src/runner/run/record';
import { lastRun, resultsPath } from './lastRun';
import { launchOf, type RunOptions } from './runFlags';
import type { OpenSource } from './sourceReader';
import { treeRoot } from './storedSettings';
import { pathFromHere, printWarning } from './terminal';
import { STANDARD_INPUT, testsFor, testsOnStandardInput } from './typedTests';

export interface RunPlan {
  /** A resumed run's has its tests and target too, for the question about root. */
  launch: LaunchArguments;
  affected?: AffectedSet;
  /** Why there is no test to run, which is no mistake. */
  nothingToRun?: string;
}

const refusal = (message: string): RunError => new RunError('bad-launch', message);

/** Whole subtests, unless only some of their dynamic subtests had been asked for. */
function failuresIn(results: TestResult[]): string[] {
  const partial = new Set(results.filter((each) => each.partial).map(({ test }) => test));
  const failed = results.filter(({ result, error }) => hasFailed(result) || error === 'not-built');
  const names = failed.map(({ test }) => (partial.has(withoutDynamic(test)) ? test : withoutDynamic(test)));
  const parents = new Set(names.filter(isDynamic).map(withoutDynamic));
  return [...new Set(names)].filter((test) => !parents.has(test) && !test.startsWith('igt@runner@'));
}

function resumePlan(given: string | true, { baseline }: RunOptions): RunPlan {
  const isResumable = ({ record }: { record?: { state: string } }): boolean => record?.state === 'resumable';
  const resume = resolve(given === true ? lastRun('interrupted run', isResumable) : resultsPath(given));
  const setup = readRecord(resume)?.setup;
  const earlier = setup && { tests: setup.jobs.flatMap(testNames), target: setup.target };
  return {
    launch: {
      cwd: treeRoot(),
      noDebug: true,
      resume,
      baseline: baseline && resolve(resultsPath(baseline)),
      ...earlier,
    },
  };
}

async function lastFailures(): Promise<{ folder: string; tests: string[] }> {
  const folder = lastRun();
  const opened = await openAnyResults(folder, { root: treeRoot() });
  if (opened.kind !== 'run') return { folder, tests: [] };
  if (opened.warning) printWarning(opened.warning);
  if (opened.resumable) printWarning('that run was interrupted, and --resume runs the tests that it did not get to');
  return { folder, tests: failuresIn(opened.results) };
}

/** Names and a testlist narrow the affected subtests down. */
async function sincePlan(
  launch: LaunchArguments,
  since: string,
  isDirect: boolean,
  openSource: OpenSource,
): Promise<RunPlan> {
  const source = await openSource();
  const selection = new Selection(launch);
  const requested = selection.requested();
  const absent = requested.map((test) => source.whyAbsent(test));
  if (absent.length && absent.every(Boolean)) throw refusal(`Nothing was run. ${absent[0]}`);
  const affected = new AffectedSet(await source.affected(since));
  const chosen = isDirect ? affected.direct : affected;
  const tests = selection.unblocked(requested.length ? chosen.among(requested) : chosen.names);
  if (affected.caveat && !tests.length)
    throw refusal(`Nothing was run. ${affected.caveat} Name the tests, without --since.`);
  for (const note of [affected.caveat, !isDirect && !requested.length && affected.describeMany()])
    if (note) printWarning(note);
  const none = `the changes since ${since} ${isDirect ? 'directly ' : ''}affect ${chosen.tests.length ? 'none of the chosen tests' : 'no test'}`;
  return { launch: { ...launch, tests, testlist: undefined }, affected, nothingToRun: tests.length ? undefined : none };
}

export async function planRun(words: string[], options: RunOptions, openSource: OpenSource): Promise<RunPlan> {
  const { resume, since, testlist } = options;
  if (resume !== undefined && (words.length || options.args.length))
    throw refusal('--resume goes on with the tests and arguments of its run, and takes no others.');
  if (options.direct && since === undefined)
    throw refusal('--direct narrows the subtests that a change affects, so it needs --since.');
  if (resume !== undefined) return resumePlan(resume, options);

  const failed = options.failed ? await lastFailures() : undefined;
  const base = launchOf(options, failed && readRecord(failed.folder)?.setup);
  const isBare = !words.length && testlist === undefined && since === undefined && !failed;
  const isPiped = [testlist, ...words].includes(STANDARD_INPUT) || (isBare && !process.stdin.isTTY);
  const named = words.filter((word) => word !== STANDARD_INPUT);
  const tests = [
    ...(await testsFor(named, base, openSource, since !== undefined)),
    ...(failed?.tests ?? []),
    ...(isPiped ? await testsOnStandardInput() : []),
  ];
  const launch = { ...base, tests, testlist: testlist && testlist !== STANDARD_INPUT ? resolve(testlist) : undefined };
  const isEmpty = !tests.length && !launch.testlist;
  if (isEmpty && failed) return { launch, nothingToRun: `no test failed in ${pathFromHere(failed.folder)}` };
  if (isEmpty && (since === undefined || isPiped))
    throw refusal(
      'Name a test, such as core_auth@basic-auth or tests/kms_flip.c, or give --testlist, --since or --failed.',
    );
  return since === undefined ? { launch } : sincePlan(launch, since, Boolean(options.direct), openSource);
}
