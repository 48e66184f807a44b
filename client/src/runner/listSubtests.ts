import { posix } from 'node:path';
import { isValidName } from '../../../common/src/names';
import { matchesWildmat } from '../../../common/src/wildmat';
import { RunError } from './errors';
import type { Host } from './host/host';
import type { Job } from './jobs';
import type { Setup } from './setup';

const EXIT_NO_SUBTESTS = 79;

/** The subtests that a job selects, as its binary lists them. None for a test without subtests. */
export async function listSubtests(
  host: Host,
  { layout, env }: Pick<Setup, 'layout' | 'env'>,
  { binary, subtests }: Job,
): Promise<string[]> {
  const argv = [posix.join(layout.testRoot, binary), '--list-subtests'];
  const { status, output } = await host.exec({ argv, env, cwd: layout.buildDir });
  if (status === EXIT_NO_SUBTESTS) return [];
  const names = output.split('\n').filter(isValidName);
  // libigt lists every subtest, whatever --run-subtest says.
  const isSelected = (name: string): boolean => !subtests.length || matchesWildmat(subtests.join(','), name);
  if (!status && names.length) return names.filter(isSelected);
  throw new RunError(
    'failed',
    `${binary} cannot list its subtests (status ${status}). ${output.slice(0, 1000)}`.trim(),
  );
}
