import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { realPath } from '../../../../common/src/buildDir';
import type { LaunchArguments } from './attributes';

/** The checkpatch.pl of the kernel that a launch names, unless it lies in the checkout, and so may have come with it. */
export function checkpatchOf(
  launch: LaunchArguments & { kernelSource?: string },
  root: string,
  checkout = root,
): string | undefined {
  const kernels = [launch.target?.vm?.kernel, launch.kernelSource].filter((kernel) => typeof kernel === 'string');
  return (
    kernels
      .map((kernel) => resolve(root, kernel.replace(/^~(?=\/|$)/, homedir())).replace(/\/arch\/\w+\/boot\/\w+$/, ''))
      // A build that was made with O= has a link to its sources.
      .flatMap((kernel) => [kernel, join(kernel, 'source')])
      .map((tree) => realPath(join(tree, 'scripts/checkpatch.pl')))
      .find(
        (script) =>
          script.endsWith('/scripts/checkpatch.pl') &&
          existsSync(script) &&
          !script.startsWith(join(realPath(checkout), '/')),
      )
  );
}
