import type { DebugProtocol } from '@vscode/debugprotocol';
import type { BuildOutcome, RunInfo } from '../runner/observer';
import type { TestResult } from '../runner/result';
import type { RunSummary } from '../runner/run/runTests';

/** The adapter's own events and their bodies, in the order that they first come. */
export interface IgtEvents {
  /** After "build first", if anything was built. An empty list clears the earlier problems. */
  'igt/build': BuildOutcome;
  /** Something that the user should not miss, such as a stale binary. It is also sent as output. */
  'igt/warning': { message: string };
  /** What the run is waiting for, such as a machine or a test's exit handlers. Without `message`, the wait is over. */
  'igt/status': { message?: string };
  /** The tests are about to run. */
  'igt/run': RunInfo;
  /** A test, subtest or dynamic subtest began. */
  'igt/start': { test: string };
  /**
   * One for each test, subtest and dynamic subtest, also for those that never got their turn, but not for those that
   * `runnerArgs` leave out. A second one for the same test is worse than the first, and replaces it.
   */
  'igt/result': TestResult;
  /** Always sent, just before `exited` and `terminated`. An error from before `igt/run` also fails the launch request. */
  'igt/end': RunSummary;
}

export type IgtEvent = { [Name in keyof IgtEvents]: { event: Name; body: IgtEvents[Name] } }[keyof IgtEvents];

/** The body of the standard `output` event. `test` is set on what a test printed. */
export type IgtOutput = DebugProtocol.OutputEvent['body'] & { test?: string };
