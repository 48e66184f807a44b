import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../errors';
import { explainRefusal, SSH_ENVIRONMENT, sshCommand } from '../host/access';
import { runTool } from '../host/processes';
import { quote } from '../host/shellWords';
import type { Target } from '../target';
import { RUNNER_PROGRAMS } from './build';

/** Copies what the binaries need from the local build to `destination` on the target, as the user that ssh logs in as. */
export async function copyBuild(
  target: Target & { ssh: string },
  buildDir: string,
  destination: string,
  binaries: string[],
  signal: AbortSignal,
): Promise<void> {
  const libraries = existsSync(join(buildDir, 'lib')) ? readdirSync(join(buildDir, 'lib')) : [];
  const files = [
    ...binaries.map((binary) => `tests/${binary}`),
    ...libraries.filter((name) => /\.so(\.\d+)*$/.test(name)).map((name) => `lib/${name}`),
    ...RUNNER_PROGRAMS,
    'tests/test-list.txt',
    'data',
  ].filter((file) => existsSync(join(buildDir, file)));
  // rsync splits this itself, and reads a doubled quote as one.
  const ssh = sshCommand(target).map((word) => `'${word.replaceAll("'", "''")}'`);
  // The folder is entered by the far shell, since rsync would expand wildcards in a destination.
  const farSide = `mkdir -p ${quote(destination)} && cd ${quote(destination)} && rsync`;
  const host = target.ssh.replace(/[^@]*:.*$/, '[$&]');
  const options = [
    '--recursive',
    '--copy-links',
    '--perms',
    '--times',
    '--relative',
    '--no-implied-dirs',
    '--checksum',
  ];
  const argv = ['rsync', ...options, `--rsh=${ssh.join(' ')}`, `--rsync-path=${farSide}`, '--', ...files, `${host}:.`];
  const { status, output } = await runTool({ argv, cwd: buildDir, env: SSH_ENVIRONMENT }, { signal });
  signal.throwIfAborted();
  if (!status) return;
  if (status === 127 || /rsync: (command )?not found/.test(output)) {
    throw new RunError('missing-tool', `"copy" needs rsync on this machine and on ${target.ssh}. Install it on both.`);
  }
  if (status === 255) throw explainRefusal({ ...target, sudo: false }, output);
  const advice = 'The user that ssh logs in as must be able to write there.';
  throw new RunError(
    'copy-failed',
    `Cannot copy the build to ${destination} on ${target.ssh}. ${advice}\n${output.trim()}`,
  );
}
