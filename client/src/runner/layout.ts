import { posix } from 'node:path';
import { must } from './host/connect';
import type { Host } from './host/host';
import type { Target } from './target';

/** Where IGT's programs are on a target. */
export interface Layout {
  buildDir: string;
  testRoot: string;
  hasTestList: boolean;
  /** The folder of igt_runner, igt_resume and igt_results, which are optional in a build. */
  runnerDir?: string;
}

/** The absolute build directory on a target behind ssh. */
export async function remoteBuildDir(host: Host, target: Target, localBuildDir?: string): Promise<string | undefined> {
  const path = target.buildDir ?? (target.copy ? '.cache/igt-testplan/build' : localBuildDir);
  if (path === undefined || posix.isAbsolute(path)) return path;
  return posix.join(await must(host, 'pwd'), path.replace(/^~(\/|$)/, ''));
}

/** Knows a build directory and an install prefix. Undefined if the folder holds no tests. */
export async function findLayout(host: Host, buildDir: string): Promise<Layout | undefined> {
  const firstWith = async (file: string, ...folders: string[]): Promise<string | undefined> => {
    const paths = folders.map((folder) => posix.join(buildDir, folder));
    const sizes = await host.sizes(paths.map((path) => posix.join(path, file)));
    return paths.find((_, index) => sizes[index] !== undefined);
  };
  const listed = await firstWith('test-list.txt', 'tests', 'libexec/igt-gpu-tools', '.');
  const testRoot = listed ?? (await firstWith('.', 'tests', 'libexec/igt-gpu-tools'));
  if (!testRoot) return undefined;
  return {
    buildDir,
    testRoot,
    hasTestList: Boolean(listed),
    runnerDir: await firstWith('igt_runner', 'runner', 'bin'),
  };
}
