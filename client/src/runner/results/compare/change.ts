// How a result differs from an earlier one.
import { hasFailed, isWorse, type ResultWord, type TestResult } from '../../result';

export type Change = NonNullable<TestResult['change']>;

export function changeOf(before: ResultWord | undefined, now: ResultWord): Change {
  if (before === now) return 'same';
  if (before === undefined || before === 'notrun') return 'new';
  if (hasFailed(now)) return isWorse(before, now) ? 'changed' : 'regressed';
  return now === 'pass' && hasFailed(before) ? 'fixed' : 'changed';
}

/** A failure that no baseline expects. Without a baseline, that is every failure. */
export function isNewFailure({ result, change }: TestResult): boolean {
  return hasFailed(result) && (change === undefined || change === 'regressed' || change === 'new');
}

const KINDS: [title: string, holds: (result: TestResult) => boolean][] = [
  ['regressed', ({ change }) => change === 'regressed'],
  ['failing with no earlier result', isNewFailure],
  ['fixed', ({ change }) => change === 'fixed'],
  ['newly skipped', ({ change, result }) => change === 'changed' && result === 'skip'],
  ['changed in another way', ({ change, result }) => change === 'changed' && result !== 'notrun'],
];

export interface ChangeGroup {
  /** Follows a count, as in "2 regressed". */
  title: string;
  results: TestResult[];
}

/** The compared results that are worth a look, regressions first. A repeated test counts once, by its worst change. */
export function groupChanges(results: TestResult[]): ChangeGroup[] {
  const compared = results.filter(({ change, partial, result }) => change && (!partial || hasFailed(result)));
  // A test that passed one repeat and failed another is not fixed.
  const failing = new Set(compared.filter(({ result }) => hasFailed(result)).map(({ test }) => test));
  const telling = compared.filter(({ test, result }) => hasFailed(result) || !failing.has(test));
  const placed = new Set<string>();
  return KINDS.flatMap(([title, holds]) => {
    const own = telling.filter((result) => holds(result) && !placed.has(result.test) && placed.add(result.test));
    return own.length ? { title, results: own } : [];
  });
}

/** `2 regressed, 1 fixed`. */
export function countChanges(groups: ChangeGroup[]): string {
  return groups.map(({ title, results }) => `${results.length} ${title}`).join(', ');
}

/** `pass → fail`. */
export function describeChange({ before, result, flaky }: TestResult): string {
  return `${before ? `${before} → ` : ''}${result}${flaky ? ' (known to be flaky)' : ''}`;
}
