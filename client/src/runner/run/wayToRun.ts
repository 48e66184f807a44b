import type { Job } from '../jobs';

/** Runs a list of jobs, with igt_runner or without. */
export interface WayToRun {
  /** The jobs that were to run. A test that a filter left out is in none. */
  readonly plannedJobs: Job[];
  /** Returns whether every test has had its turn. After a lost connection, another call goes on with the next test. */
  run(): Promise<boolean>;
  /** After a lost connection: reads what can be read without it. Returns whether that shows the run to be complete. */
  salvage(): Promise<boolean>;
  /** Reports the job that was running when we lost sight of the run for good. */
  breakOff(): void;
}
