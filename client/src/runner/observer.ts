import type { TestResult } from './result';

export type Stream = 'stdout' | 'stderr';

export interface RunInfo {
  /** This run's own folder on this machine, in igt_runner's format. */
  resultsFolder: string;
  /** `direct` when the build has no igt_runner. */
  mode: 'runner' | 'direct' | 'debug';
  /** The target, for display. */
  target: string;
  /** The same, with the machine and user that it stands for. */
  where: string;
  /** What will run, with each bare `igt@binary` expanded. */
  tests: string[];
}

export function announcementOf({ tests, where }: RunInfo): string {
  return `Running ${tests.length === 1 ? tests[0] : `${tests.length} tests`} on ${where}\n`;
}

/** A compiler's or linker's complaint. Lines and columns start at 1. */
export interface BuildProblem {
  path: string;
  line: number;
  column: number;
  severity: 'error' | 'warning';
  message: string;
}

export interface BuildOutcome {
  ok: boolean;
  problems: BuildProblem[];
}

/** Hears of everything that happens in a run. */
export interface RunObserver {
  /** Text from the build, the runner or ourselves. */
  log(text: string): void;
  /** Something that the user should not miss, such as a stale binary. */
  warn(text: string): void;
  /** What the run is waiting for, such as a machine or a test's exit handlers. Undefined once the wait is over. */
  status(text: string | undefined): void;
  built(outcome: BuildOutcome): void;
  began(info: RunInfo): void;
  started(test: string): void;
  output(test: string, stream: Stream, text: string): void;
  result(result: TestResult): void;
  /** Resolves when what was reported has been passed on, so that a slow listener slows the reading. */
  drained(): Promise<void>;
}

const ignore = (): void => undefined;

export const SILENT: RunObserver = {
  log: ignore,
  warn: ignore,
  status: ignore,
  built: ignore,
  began: ignore,
  started: ignore,
  output: ignore,
  result: ignore,
  drained: async () => undefined,
};
