import type { TestResult } from '../result';

/** Where igt_runner says why it gave up, when it has no test to attribute that to. */
export const ABORTED_FILE = 'aborted.txt';

/** Under the name that igt_results gives it. */
export function abortedResult(reason: string): TestResult {
  return { test: 'igt@runner@aborted', result: 'fail', seconds: 0, message: reason.trim() };
}
