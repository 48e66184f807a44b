import { createHash } from 'node:crypto';
import { lstatSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RunError } from '../../errors';
import { runTool } from '../../host/processes';

/** Keeps ssh, and the ssh of a jump host, from opening a password dialog. */
export const SSH_ENVIRONMENT = { SSH_ASKPASS_REQUIRE: 'never' };

/** How long a connection is kept for the next run. Logging in takes most of the time of a short one. */
const KEEP_SECONDS = 300;
/** ssh adds 17 characters to the path, and a socket's path holds 107. */
const LONGEST_SOCKET_PATH = 90;

const options = (...settings: string[]): string[] => settings.flatMap((setting) => ['-o', setting]);

/** Undefined unless only this user can reach into it, since a socket there is a login to the test machine. */
function privateFolder(): string | undefined {
  const userId = process.getuid?.();
  const folder = join(process.env.XDG_RUNTIME_DIR || tmpdir(), `igt-testplan-${userId}`);
  try {
    mkdirSync(folder, { mode: 0o700, recursive: true });
    const stats = lstatSync(folder);
    return stats.isDirectory() && stats.uid === userId && !(stats.mode & 0o077) ? folder : undefined;
  } catch {
    return undefined;
  }
}

/** Options that share one connection among runs. There are none if the user's config has its own way to. */
async function sharingOptions(destination: string, sshArgs: string[]): Promise<string[]> {
  const { status, output: config } = await runTool({ argv: ['ssh', '-G', ...sshArgs, '--', destination] });
  const folder = privateFolder();
  if (status || !folder || /^controlpath /m.test(config)) return [];
  // Named after the whole config, so that a change of key, port or host is never answered by the old connection.
  const socket = join(folder, createHash('sha256').update(config).digest('hex').slice(0, 20));
  if (socket.length > LONGEST_SOCKET_PATH || !/^[\w/.-]+$/.test(socket)) return [];
  return options('ControlMaster=auto', `ControlPath=${socket}`, `ControlPersist=${KEEP_SECONDS}`);
}

/** ssh and its options. Of two values for an option, ssh takes the first. Host key checks are left as they are. */
export async function sshCommand(destination: string, sshArgs: string[] = []): Promise<string[]> {
  return [
    'ssh',
    ...options('BatchMode=yes', 'RemoteCommand=none'),
    ...sshArgs,
    // A minute of silence is allowed, since tests suspend the machine.
    ...options('ConnectTimeout=15', 'ServerAliveInterval=5', 'ServerAliveCountMax=12'),
    ...(await sharingOptions(destination, sshArgs)),
    '-T',
  ];
}

/** Ends the connection that we keep, if there is one. One that has gone silent would hold up every later run. */
export async function dropSharedConnection(command: string[], destination: string): Promise<void> {
  if (command.includes('ControlMaster=auto')) await runTool({ argv: [...command, '-O', 'exit', '--', destination] });
}

/** The way on, if the complaint is about logging in. */
export function explainLogin(machine: string, complaint: string): RunError | undefined {
  if (/spawn ssh ENOENT/.test(complaint)) {
    return new RunError('missing-tool', 'ssh is not installed on this machine. Install it, or choose another target.');
  }
  if (/Host key verification failed|HOST IDENTIFICATION HAS CHANGED/.test(complaint)) {
    const advice = `Run "ssh ${machine}" in a terminal, check the key, and try again.`;
    return new RunError('host-key', `ssh does not trust the host key of ${machine}. ${advice}\n${complaint}`);
  }
  if (!/Permission denied \(|Too many authentication failures/.test(complaint)) return undefined;
  const advice = `Install your key with "ssh-copy-id ${machine}", or unlock it with "ssh-add", and try again.`;
  return new RunError('password', `ssh cannot log in to ${machine} without a password. ${advice}\n${complaint}`);
}

export function unreachable(machine: string, complaint: string): RunError {
  const advice = `Check that "ssh ${machine}" works in a terminal.`;
  return new RunError('unreachable', `Cannot reach ${machine}. ${advice}\n${complaint}`.trim());
}
