export const RESULT_WORDS = [
  'pass',
  'fail',
  'skip',
  'warn',
  'crash',
  'dmesg-warn',
  'dmesg-fail',
  'timeout',
  'incomplete',
  'abort',
  'notrun',
] as const;

/** igt_runner's own word for how a test ended. */
export type ResultWord = (typeof RESULT_WORDS)[number];

/** A place in a source file. Lines start at 1. */
export interface SourceLocation {
  path: string;
  line: number;
}

export interface StackEntry {
  function: string;
  location?: SourceLocation;
}

export interface TestResult {
  /** `igt@binary[@subtest[@dynamic]]`, in the source's letter case. */
  test: string;
  result: ResultWord;
  seconds: number;
  /** The failed assertion, the unmet requirement, the warnings or the like. Empty for a pass. */
  message: string;
  /** The failed assertion or the unmet requirement. */
  location?: SourceLocation;
  /** The two sides of a failed comparison, such as `igt_assert_eq`'s. */
  expected?: string;
  actual?: string;
  /** Innermost call first. */
  stack?: StackEntry[];
  /** The kernel's log during a test that neither passed nor skipped; a long one is cut in the middle. */
  dmesg?: string;
  /** The files that hooks left for this test, in the results folder. */
  attachments?: string[];
  /**
   * The test could not run at all. With `not-built` the result is `notrun`. The other two are `fail` here, where the
   * runner says `skip`.
   */
  error?: 'unknown-subtest' | 'not-started' | 'not-built';
  /** Only some of this subtest's dynamic subtests were asked for. */
  partial?: true;
  /** Its binary or libigt was rebuilt during the run, so it counts in no failure rate and no comparison. */
  buildChanged?: true;
  /** In a repeated run, which repeat this is. The first is 1. */
  repeat?: number;
  /** With a baseline: its result for this test, if it has one, and what that makes of this result. */
  before?: ResultWord;
  change?: 'regressed' | 'fixed' | 'new' | 'changed' | 'same';
  /** The baseline lists the test as flaky, which excuses any result but a lost machine or an aborted run. */
  flaky?: true;
}

export function isResultWord(word: unknown): word is ResultWord {
  return RESULT_WORDS.includes(word as ResultWord);
}

export function isClean(result: ResultWord): boolean {
  return result === 'pass' || result === 'skip';
}

export function hasFailed(result: ResultWord): boolean {
  return !isClean(result) && result !== 'notrun';
}

/** From the best to the worst. */
const GRAVITY: ResultWord[][] = [
  ['pass', 'skip'],
  ['notrun'],
  ['warn'],
  ['dmesg-warn'],
  ['fail'],
  ['dmesg-fail'],
  ['crash', 'timeout'],
  ['incomplete', 'abort'],
];

export function isWorse(result: ResultWord, than: ResultWord): boolean {
  const gravityOf = (word: ResultWord): number => GRAVITY.findIndex((words) => words.includes(word));
  return gravityOf(result) > gravityOf(than);
}

/** What a warning of the kernel makes of a result. */
export function withKernelWarning(result: ResultWord): ResultWord {
  if (result === 'fail') return 'dmesg-fail';
  return isClean(result) || result === 'warn' ? 'dmesg-warn' : result;
}
