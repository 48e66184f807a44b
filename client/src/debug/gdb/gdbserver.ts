import { posix } from 'node:path';
import { RunError } from '../../runner/errors';
import { succeeds } from '../../runner/host/connect';
import type { Channel, Host } from '../../runner/host/host';
import type { Job } from '../../runner/jobs';
import type { Setup } from '../../runner/prepare';
import { promptCommands, testArguments } from '../../runner/run/testCommand';
import { describeTarget } from '../../runner/target';

/**
 * libigt calls abort() on a failed assertion if its tracer's file name starts with "gdb", which turns a failure into
 * a crash and can change what runs after it. Under a copy with another name the test behaves as in a plain run.
 */
async function underAnotherName(host: Host, gdbserver: string, scratch: string): Promise<string> {
  const { output } = await host.exec({ argv: ['printenv', 'PATH'] });
  const folders = output.trim().split(':');
  const paths = gdbserver.includes('/') ? [gdbserver] : folders.map((folder) => posix.join(folder, gdbserver));
  const sizes = await host.sizes(paths);
  const original = paths.find((_, index) => sizes[index] !== undefined) ?? gdbserver;
  const copy = posix.join(scratch, 'igt-gdbserver');
  const works = (await succeeds(host, 'cp', '--', original, copy)) && (await succeeds(host, copy, '--version'));
  return works ? copy : gdbserver;
}

/** Starts the test under a gdbserver that speaks on its standard streams, so that no port is opened. */
export async function startGdbserver(
  host: Host,
  setup: Setup,
  job: Job,
  name: string,
  scratch: string,
): Promise<Channel> {
  if (!(await succeeds(host, name, '--version'))) {
    const where = describeTarget(setup.target);
    throw new RunError('missing-tool', `Debugging needs ${name} on ${where}. Install it there, or set "gdbserver".`);
  }
  const test = testArguments(setup, job);
  // Without a shell, gdbserver cannot pass an argument that has a blank. With one, it quotes each argument itself.
  const needsShell = test.slice(1).some((word) => /\s/.test(word));
  const server = [
    await underAnotherName(host, name, scratch),
    '--once',
    `--${needsShell ? '' : 'no-'}startup-with-shell`,
  ];
  const command = (await promptCommands(host, setup))([...server, '-', ...test]);
  return host.open(needsShell ? { ...command, env: { SHELL: '/bin/sh', ...command.env } } : command);
}
