import { posix } from 'node:path';
import type { HostFiles } from './host/host';

export const RUNNER_PROGRAMS = ['igt_runner', 'igt_resume', 'igt_results'];

const INSTALLED_TESTS = 'libexec/igt-gpu-tools';
const LIBIGT = 'libigt.so.0';

/** Where IGT's programs are on a target. */
export interface BuildLayout {
  /** A build directory or an install prefix. */
  buildDir: string;
  testRoot: string;
  hasTestList: boolean;
  /** The folder of the runner's programs, which are optional in a build. */
  runnerDir?: string;
  /** Set for an install prefix. Its programs do not find these by themselves if it is off the usual paths. */
  installed?: { libDir: string; dataDir: string };
}

export function libigtOf({ buildDir, installed }: BuildLayout): string {
  return posix.join(installed?.libDir ?? posix.join(buildDir, 'lib'), LIBIGT);
}

/** Knows a build directory and an install prefix. Undefined if the folder holds no tests. */
export async function findLayout(files: HostFiles, buildDir: string): Promise<BuildLayout | undefined> {
  const firstWith = async (file: string, ...folders: string[]): Promise<string | undefined> => {
    const paths = folders.map((folder) => posix.resolve(buildDir, folder));
    const found = await files.exist(paths.map((path) => posix.join(path, file)));
    return paths.find((_, index) => found[index]);
  };
  const [listed, unlisted, runnerDir] = await Promise.all([
    firstWith('test-list.txt', 'tests', INSTALLED_TESTS, '.'),
    firstWith('.', 'tests', INSTALLED_TESTS),
    firstWith('igt_runner', 'runner', 'bin'),
  ]);
  const testRoot = listed ?? unlisted;
  if (!testRoot) return undefined;
  const layout = { buildDir, testRoot, hasTestList: Boolean(listed), runnerDir };
  if (testRoot !== posix.resolve(buildDir, INSTALLED_TESTS)) return layout;
  const multiarch = (await files.names(posix.join(buildDir, 'lib'))).filter((name) => name.includes('-linux-'));
  const libDir = await firstWith(LIBIGT, 'lib', 'lib64', ...multiarch.map((name) => `lib/${name}`));
  return libDir ? { ...layout, installed: { libDir, dataDir: posix.join(buildDir, 'share/igt-gpu-tools') } } : layout;
}
