import { withoutDynamic } from '../../../../../common/src/names';
import { openAnyResults, runsInside } from '../anyResults';
import { RunError } from '../../errors';
import type { OpenOptions } from '../openResults';
import { hasFailed, isWorse, type ResultWord, type TestResult } from '../../result';
import { changeOf } from './change';
import type { Expectations } from './drmCi';

/** Gives a result its `before` and `change`. */
export type Baseline = <T extends TestResult>(result: T) => T;

/** `earlier` is by name in lower case, because results.json loses the source's capitals. */
export function baselineOf(earlier: ReadonlyMap<string, ResultWord>): Baseline {
  return (now) => {
    if (now.buildChanged) return now;
    const name = now.test.toLowerCase();
    const before = earlier.get(name);
    const change = changeOf(before, now.result);
    // Some dynamic subtests that pass say nothing of the one that failed.
    return { ...now, before, change: now.partial && change === 'fixed' ? 'changed' : change };
  };
}

/** DRM CI lists only what fails, and a subtest's line stands for its dynamic subtests. */
function expectationsAsBaseline({ fails, isFlaky }: Expectations): Baseline {
  return (now) => {
    if (now.buildChanged) return now;
    const name = now.test.toLowerCase();
    const subtest = withoutDynamic(name);
    const unlisted = hasFailed(now.result) ? (fails.get(subtest) ?? 'pass') : now.result === 'skip' ? 'skip' : 'pass';
    const before = fails.get(name) ?? unlisted;
    const change = changeOf(before, now.result);
    if (!isFlaky(name) && !isFlaky(subtest)) return { ...now, before, change };
    const isExcused = change !== 'same' && now.result !== 'incomplete' && now.result !== 'abort';
    return { ...now, before, change: isExcused ? 'changed' : change, flaky: true };
  };
}

/** Rejects with a RunError. `warn` hears of a baseline that could be read only in part. */
export async function readBaseline(
  path: string,
  options: OpenOptions,
  warn: (text: string) => void,
): Promise<Baseline> {
  const opened = await openAnyResults(path, options);
  if (opened.kind === 'expectations') return expectationsAsBaseline(opened.expectations);
  if (opened.kind === 'mail') {
    const kinds = 'a results folder, a results.json or a *-fails.txt of DRM CI';
    throw new RunError('bad-results', `${path} is a CI mail, which lists only what changed. A baseline is ${kinds}.`);
  }
  if (opened.warning) warn(opened.warning);
  const words = wordsToCompareWith(opened.results);
  // Of a folder with several runs, each test's newest result counts.
  for (const folder of runsInside(path).slice(1)) {
    const older = await openAnyResults(folder, options).catch(() => undefined);
    for (const [test, word] of wordsToCompareWith(older?.kind === 'run' ? older.results : []))
      if ((words.get(test) ?? 'notrun') === 'notrun') words.set(test, word);
  }
  return baselineOf(words);
}

/** By name in lower case. Of a repeated test, the worst result counts. */
export function wordsToCompareWith(results: TestResult[]): Map<string, ResultWord> {
  const words = new Map<string, ResultWord>();
  for (const { test, result, buildChanged } of results) {
    const known = words.get(test.toLowerCase());
    const replaces = !known || known === 'notrun' || (result !== 'notrun' && !isWorse(known, result));
    if (replaces && !buildChanged) words.set(test.toLowerCase(), result);
  }
  return words;
}
