import { RunError } from '../../errors';
import type { Host } from '../../host/host';
import { connectThroughLogin } from '../../host/login';
import { SharedFilesTarget } from '../sharedFiles';
import type { Target, Visit } from '../target';

export const SUDO_SHELL = ['sudo', '-n', 'sh'];

/** The way on, if the complaint is sudo's. */
export function explainSudo(machine: string, complaint: string): RunError | undefined {
  if (/spawn sudo ENOENT|sudo: (command )?not found|command not found: sudo/.test(complaint)) {
    return new RunError('missing-tool', `${machine} has no sudo. Install it, or choose another target.`);
  }
  if (!/^sudo(-rs)?:|sudoers|not allowed to execute/m.test(complaint)) return undefined;
  const advice =
    'Allow it with "sudo visudo" there (a line such as "USER ALL=(root) NOPASSWD: ALL"), ' +
    'or use a target that logs in as root with ssh.';
  return new RunError('password', `sudo on ${machine} will not run without a password. ${advice}\n${complaint}`);
}

/** This machine, as root. */
export class SudoTarget extends SharedFilesTarget implements Target {
  readonly kind = 'sudo';
  readonly label = 'this machine (sudo)';
  readonly place = 'this machine, as root';
  readonly explanation = 'This machine, with sudo';
  readonly icon = 'shield';
  readonly syncsByDefault = true;

  async isRootHere(): Promise<boolean> {
    return true;
  }

  connect({ runId, signal }: Visit): Promise<Host> {
    const explain = (complaint: string): RunError =>
      explainSudo('this machine', complaint) ??
      new RunError('unreachable', `sudo failed. Check that "sudo -n sh" works in a terminal.\n${complaint}`.trim());
    return connectThroughLogin({ argv: SUDO_SHELL, label: this.settings.name ?? this.label, explain }, runId, signal);
  }

  async reconnect(): Promise<undefined> {
    return undefined;
  }
}
