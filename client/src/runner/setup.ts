import type { Job } from './jobs';
import type { TargetSettings } from './launch/attributes';
import type { BuildLayout } from './layout';

/** All that is settled before the first test starts. It is stored with the results, for resuming. */
export interface Setup {
  runId: string;
  target: TargetSettings;
  env: Record<string, string>;
  /** More arguments for the test binaries. */
  args?: string[];
  /** Each test waits for our word before it starts, so that the run can end, or take the coverage, between two. */
  isGated?: boolean;
  /** The source tree on this machine, in which failures and breakpoints are shown. */
  root: string;
  localBuildDir?: string;
  /** The checkout that the local build was made from, if that is not `root`. */
  builtFrom?: string;
  /** The folder that the target's kernel was built in, whose source its traces are shown in. */
  kernelBuild?: string;
  /** Each job's coverage of that kernel is recorded. */
  coverage?: boolean;
  layout: BuildLayout;
  /** The tests' working directory on the target, if that is not the build directory. */
  workDir?: string;
  /** Where relative paths in the launch configuration start. */
  cwd?: string;
  jobs: Job[];
}

export function workDirOf({ workDir, layout }: Setup): string {
  return workDir ?? layout.buildDir;
}

/** The files and folders on this machine that a run uses. */
export function localPaths({
  root,
  localBuildDir,
  builtFrom,
}: Pick<Setup, 'root' | 'localBuildDir' | 'builtFrom'>): string[] {
  return [root, localBuildDir, builtFrom].filter((path) => path !== undefined);
}
