import { isPattern, type Job, testNames } from '../jobs';
import type { RunObserver } from '../observer';
import { isClean, type ResultWord, type TestResult } from '../result';
import type { SourceMap } from '../sourceMap';

/** Reports the results of a run, and knows which are still due. */
export class Ledger {
  private readonly words = new Map<string, ResultWord>();

  constructor(
    private readonly observer: RunObserver,
    private readonly sources: SourceMap,
  ) {}

  get allClean(): boolean {
    return this.words.size > 0 && [...this.words.values()].every(isClean);
  }

  /** A subtest runs once for each of its dynamic subtests that is named. It is reported again only if it then goes bad. */
  report(result: TestResult): void {
    const key = result.test.toLowerCase();
    const earlier = this.words.get(key);
    if (earlier && (!isClean(earlier) || isClean(result.result))) return;
    this.words.set(key, result.result);
    this.observer.result(this.sources.apply(result));
  }

  /** Reports tests that never got their turn. */
  closeOut(jobs: Job[]): void {
    for (const test of jobs.flatMap(testNames)) {
      if (isPattern(test) || this.words.has(test.toLowerCase())) continue;
      this.report({ test, result: 'notrun', seconds: 0, message: '' });
    }
  }
}
