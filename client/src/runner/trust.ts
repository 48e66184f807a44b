// Reading results must not start a program that came with them, or with a clone. docs/trust.md has the rules.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { mesonDirectoriesOf, realPath } from '../../../common/src/buildDir';

let isTrusted = (): boolean => true;

/** For the editor, whose workspace may be in Restricted Mode. */
export function trustOnlyIf(condition: () => boolean): void {
  isTrusted = condition;
}

const isInCheckout = (folder: string): boolean =>
  existsSync(join(folder, '.git')) || (folder !== dirname(folder) && isInCheckout(dirname(folder)));

/** True also where git cannot tell. */
function isTracked(folder: string, ...names: string[]): boolean {
  if (!isInCheckout(folder)) return false;
  const args = ['-c', 'core.fsmonitor=false', '-C', folder, 'ls-files', '--', ...names];
  const { status, stdout } = spawnSync('git', args, { env: { PATH: process.env.PATH, HOME: process.env.HOME } });
  return status !== 0 || stdout.length > 0;
}

/** That of a build that meson set up where it lies, and of which git tracks nothing, as its libraries run too. Or the system's. */
export function resultsProgram(buildDir: string | undefined): string | undefined {
  if (!isTrusted()) return undefined;
  if (buildDir === undefined) return 'igt_results';
  const program = realPath(join(buildDir, 'runner/igt_results'));
  const realBuild = dirname(dirname(program));
  const madeIn = mesonDirectoriesOf(realBuild)?.build;
  const isOwn = existsSync(program) && (madeIn === realBuild || madeIn === buildDir) && !isTracked(realBuild, '.');
  return isOwn ? program : 'igt_results';
}

/** The kernel build that a results folder's record names, unless that came with the folder or with a clone. */
export function ownKernelBuild(named: unknown, resultsFolder: string): string | undefined {
  if (
    !isTrusted() ||
    typeof named !== 'string' ||
    !isAbsolute(named) ||
    named.startsWith('/proc/') ||
    !existsSync(named)
  )
    return undefined;
  const real = realPath(named);
  const cameWithFolder = join(real, '/').startsWith(join(realPath(resultsFolder), '/'));
  return cameWithFolder || isTracked(real, 'vmlinux', 'vmlinux.a', 'modules.order') ? undefined : named;
}
