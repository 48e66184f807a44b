import { withoutDynamic } from '../../../../../common/src/names';
import { openAnyResults } from '../anyResults';
import { RunError } from '../../errors';
import type { OpenOptions } from '../openResults';
import { hasFailed, type ResultWord, type TestResult } from '../../result';
import { changeOf } from './change';
import type { Expectations } from './drmCi';

/** Gives a result its `before` and `change`. */
export type Baseline = <T extends TestResult>(result: T) => T;

/** `earlier` is by name in lower case, because results.json loses the source's capitals. */
export function baselineOf(earlier: ReadonlyMap<string, ResultWord>): Baseline {
  return (now) => {
    const name = now.test.toLowerCase();
    const before = earlier.get(name);
    const change = changeOf(before, now.result);
    // Some dynamic subtests that pass say nothing of the one that failed.
    return { ...now, before, change: now.partial && change === 'fixed' ? 'changed' : change };
  };
}

/** DRM CI lists only what fails, and a subtest's line stands for its dynamic subtests. */
function expectationsAsBaseline({ fails, flakes }: Expectations): Baseline {
  return (now) => {
    const name = now.test.toLowerCase();
    const subtest = withoutDynamic(name);
    const unlisted = hasFailed(now.result) ? (fails.get(subtest) ?? 'pass') : now.result === 'skip' ? 'skip' : 'pass';
    const before = fails.get(name) ?? unlisted;
    const change = changeOf(before, now.result);
    if (!flakes.has(name) && !flakes.has(subtest)) return { ...now, before, change };
    return { ...now, before, change: change === 'same' ? change : 'changed', flaky: true };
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
  const earlier = new Map<string, ResultWord>();
  for (const { test, result } of opened.results) {
    const known = earlier.get(test.toLowerCase());
    // Of a repeated test, a failure counts.
    if (!known || (!hasFailed(known) && result !== 'notrun')) earlier.set(test.toLowerCase(), result);
  }
  return baselineOf(earlier);
}
