import { RunError } from '../errors';
import type { Target } from '../target';

/** Keeps ssh, and the ssh of a jump host, from opening a password dialog. */
export const SSH_ENVIRONMENT = { SSH_ASKPASS_REQUIRE: 'never' };

/** ssh and its options. Of two values for an option, ssh takes the first. Host key checks are left as they are. */
export function sshCommand(target: Target): string[] {
  const options = (...settings: string[]): string[] => settings.flatMap((setting) => ['-o', setting]);
  return [
    'ssh',
    ...options('BatchMode=yes', 'RemoteCommand=none'),
    ...(target.sshArgs ?? []),
    // A minute of silence is allowed, since tests suspend the machine.
    ...options('ConnectTimeout=15', 'ServerAliveInterval=5', 'ServerAliveCountMax=12'),
    '-T',
  ];
}

/** A command that gives a POSIX shell on the target. It holds no user text, so any login shell can start it. */
export function shellCommand(target: Target): string[] {
  const shell = target.sudo ? ['sudo', '-n', 'sh'] : ['sh'];
  return target.ssh ? [...sshCommand(target), '--', target.ssh, shell.join(' ')] : shell;
}

/** Turns what ssh or sudo said on failing into the way on. */
export function explainRefusal(target: Target, complaint: string): RunError {
  const said = complaint.trim() ? `\n${complaint.trim()}` : '';
  const machine = target.ssh ?? 'this machine';
  if (/spawn (ssh|sudo) ENOENT|sudo: (command )?not found|command not found: sudo/.test(complaint)) {
    const missing = /spawn ssh/.test(complaint) ? 'ssh is not installed on this machine' : `${machine} has no sudo`;
    return new RunError('missing-tool', `${missing}. Install it, or choose another target.`);
  }
  if (/Host key verification failed|HOST IDENTIFICATION HAS CHANGED/.test(complaint)) {
    const advice = `Run "ssh ${machine}" in a terminal, check the key, and try again.`;
    return new RunError('host-key', `ssh does not trust the host key of ${machine}. ${advice}${said}`);
  }
  if (target.ssh && /Permission denied \(|Too many authentication failures/.test(complaint)) {
    const advice = `Install your key with "ssh-copy-id ${machine}", or unlock it with "ssh-add", and try again.`;
    return new RunError('password', `ssh cannot log in to ${machine} without a password. ${advice}${said}`);
  }
  if (target.sudo && /^sudo(-rs)?:|sudoers|not allowed to execute/m.test(complaint)) {
    const advice =
      'Allow it with "sudo visudo" there (a line such as "USER ALL=(root) NOPASSWD: ALL"), ' +
      'or use a target that logs in as root with ssh.';
    return new RunError('password', `sudo on ${machine} will not run without a password. ${advice}${said}`);
  }
  const check = target.ssh ? `ssh ${machine}` : 'sudo -n sh';
  return new RunError('unreachable', `Cannot reach ${machine}. Check that "${check}" works in a terminal.${said}`);
}
