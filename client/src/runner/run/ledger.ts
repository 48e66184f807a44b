import { isDynamic } from '../../../../common/src/names';
import { isPattern, type Job, testNames } from '../jobs';
import type { RunObserver } from '../observer';
import { isClean, isWorse, type ResultWord, type TestResult } from '../result';

/** Reports the results of a run, and knows which are still due. */
export class Ledger {
  /** How many tests and subtests have come to an end, whatever their result. */
  finishedTests = 0;
  private readonly words = new Map<string, ResultWord>();

  constructor(private readonly observer: RunObserver) {}

  get allClean(): boolean {
    return this.words.size > 0 && [...this.words.values()].every(isClean);
  }

  /** A test can get a second result, as when it runs for each of its dynamic subtests that is named. The worse stands. */
  report(result: TestResult): void {
    const key = result.test.toLowerCase();
    const earlier = this.words.get(key);
    if (earlier && !isWorse(result.result, earlier)) return;
    if (!earlier && result.result !== 'incomplete' && !isDynamic(key)) this.finishedTests++;
    this.words.set(key, result.result);
    this.observer.result(result);
  }

  /** Reports tests that never got their turn. */
  closeOut(jobs: Job[]): void {
    for (const test of jobs.flatMap(testNames)) {
      if (isPattern(test) || this.words.has(test.toLowerCase())) continue;
      this.report({ test, result: 'notrun', seconds: 0, message: '' });
    }
  }
}
