import type { Target } from './target';

/** What to run, and where. Relative paths start at `cwd`. */
export interface RunRequest {
  /**
   * Names as in a testlist: `igt@binary@subtest`, `igt@binary@subtest@dynamic`, or `igt@binary` for all of a binary.
   * A subtest may hold the wildcards `*`, `?` and `[...]`. Required unless `resume` is set.
   */
  tests?: string[];
  /** The local build directory. Default: the meson build directory found in the IGT tree. */
  buildDir?: string;
  /** A folder in the IGT tree, usually the workspace folder. Default: the adapter's working directory. */
  cwd?: string;
  /** Environment of the tests, over the target's own. */
  env?: Record<string, string>;
  /** Where the tests run. Default: this machine, as the current user. */
  target?: Target;
  /**
   * Build first. `true` (the default) or `[]` rebuilds the binaries with ninja, or with make in a tree that has a
   * Makefile instead; `false` builds nothing. An array is a command and its arguments, run in the tree's root without a
   * shell: `{buildDir}` becomes the build directory, and the argument `{targets}` becomes `tests/a`, `tests/b` and so on.
   */
  build?: boolean | string[];
  /** The folder in which each run makes its own results folder. Default: `results` in the build directory. */
  resultsDir?: string;
  /** The results folder of an interrupted run, to go on with. Tests, target and environment come from that folder. */
  resume?: string;
  /** Characters of output shown for each test; the rest is only in the results folder. Default: 1,000,000. */
  outputLimit?: number;
}
