import { count } from '../../../../../common/src/words';
import { hasFailed, type TestResult } from '../../result';

export interface FailureRate {
  test: string;
  runs: number;
  failures: number;
  firstFailure?: TestResult;
}

/** Counts how often each test of a repeated run fails. A skip is not a run. */
export class FailureRates {
  private readonly byTest = new Map<string, FailureRate>();

  add(result: TestResult): void {
    if (result.result === 'notrun' || result.result === 'skip' || result.buildChanged) return;
    const rate = this.byTest.get(result.test) ?? { test: result.test, runs: 0, failures: 0 };
    this.byTest.set(result.test, rate);
    rate.runs++;
    if (!hasFailed(result.result)) return;
    rate.failures++;
    rate.firstFailure ??= result;
  }

  of(test: string): FailureRate | undefined {
    return this.byTest.get(test);
  }

  /** The tests that failed at all, the worst first. */
  get failing(): FailureRate[] {
    const share = ({ failures, runs }: FailureRate): number => failures / runs;
    return [...this.byTest.values()].filter(({ failures }) => failures).sort((a, b) => share(b) - share(a));
  }

  /** A line for each test that failed, or one that says that none did. */
  describe(repeats: number): string[] {
    const lines = this.failing.map((rate) => `${rate.test} ${describeRate(rate)}`);
    return lines.length ? lines : [`No test failed in ${count(repeats, 'repeat')}.`];
  }
}

export function describeRate({ failures, runs }: FailureRate): string {
  return `failed ${failures} of ${count(runs, 'run')} (${Number(((100 * failures) / runs).toPrecision(3))}%)`;
}
