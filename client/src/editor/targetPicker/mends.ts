// The buttons that an error of a target gets.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { readableCommand } from '../../../../common/src/shellQuote';
import type { TargetSettings } from '../../runner';
import type { RunErrorCode } from '../../runner/errors';

export interface Fault {
  code: RunErrorCode;
  message: string;
}

/** Runs a command of the editor, types a line into a terminal, opens a file, or changes the target's settings. */
export type Mend = { title: string } & (
  { command: string } | { line: string } | { path: string; row: number } | { change: TargetSettings }
);

const CHOOSE_KERNEL = { title: 'Choose Kernel…', command: 'igt.vm.chooseKernel' };
const CHOOSE_TARGET = { title: 'Choose Target…', command: 'igt.selectTarget' };
const EDIT_TARGETS = { title: 'Edit Targets', command: 'igt.editTargets' };
const COPY_BUILD = { title: 'Copy My Build There', change: { copy: true } };

/** The likeliest first. `isSaved` says that the target is one of `igt.targets`, or built in. */
export function mendsFor({ code, message }: Fault, target: TargetSettings, isSaved: boolean): Mend[] {
  const ifSaved = (...mends: Mend[]): Mend[] => (isSaved ? mends : []);
  const logIn = (title = 'Log In from a Terminal', ...command: string[]): Mend[] =>
    target.ssh ? [{ title, line: sshLine(target, command) }] : [];
  switch (code) {
    case 'no-kernel':
      return ifSaved(CHOOSE_KERNEL);
    case 'no-boot':
      return [{ title: 'Show Console', command: 'igt.vm.showConsole' }, ...ifSaved(CHOOSE_KERNEL)];
    case 'host-key':
      return logIn();
    case 'password':
      if (message.startsWith('ssh '))
        return [{ title: 'Install My Key…', line: copyIdLine(target) }, ...ifSaved(EDIT_TARGETS)];
      return [
        target.ssh ? logIn('Edit sudoers…', 'sudo', 'visudo') : { title: 'Edit sudoers…', line: 'sudo visudo' },
        CHOOSE_TARGET,
      ].flat();
    case 'unreachable':
    case 'copy-failed':
      return target.ssh ? [...logIn(), ...ifSaved(EDIT_TARGETS)] : [CHOOSE_TARGET];
    case 'connection-lost':
      return target.vm ? [{ title: 'Show Console', command: 'igt.vm.showConsole' }] : logIn();
    case 'missing-tool':
      return toolMends(message, logIn());
    case 'no-build-dir':
      if (target.ssh && !target.copy) return ifSaved(COPY_BUILD, EDIT_TARGETS);
      return [
        { title: 'Build with Meson', command: 'igt.buildWithMeson' },
        { title: 'Choose Build Directory…', command: 'igt.selectBuildDir' },
      ];
    case 'build-failed':
      return [];
    default:
      return settingMends(message);
  }
}

/** The runner's advice on naming a kernel is for a terminal. */
export function wordedFor(mends: Mend[], message: string): string {
  const advice = /with --kernel, or as "kernel" in the target's "vm"/;
  return mends.includes(CHOOSE_KERNEL) ? message.replace(advice, 'with Choose Kernel') : message;
}

function toolMends(message: string, logIn: Mend[]): Mend[] {
  const [, debian, fedora = debian] = /Install the package ([\w-]+)(?: \(on Fedora, ([\w-]+)\))?/.exec(message) ?? [];
  if (!debian) return [...logIn, CHOOSE_TARGET];
  const line = existsSync('/etc/fedora-release') ? `sudo dnf install ${fedora}` : `sudo apt install ${debian}`;
  return [{ title: 'Install…', line }, CHOOSE_TARGET];
}

/** For a message that names a line of a settings file, or an attribute of a target. */
function settingMends(message: string): Mend[] {
  const [, path, row] = /^(\/.*\.(?:json|code-workspace)):(\d+): /.exec(message) ?? [];
  if (path) return [{ title: `Go to ${basename(path)}:${row}`, path, row: Number(row) }];
  if (message.startsWith('There is no target named')) return [CHOOSE_TARGET, EDIT_TARGETS];
  return /\btarget(?:\.\w|'s "| "| has| named)/.test(message) ? [EDIT_TARGETS] : [];
}

function sshLine({ ssh = '', sshArgs = [] }: TargetSettings, command: string[]): string {
  return readableCommand(['ssh', ...sshArgs, ...(command.length ? ['-t'] : []), '--', ssh, ...command]);
}

/** ssh-copy-id knows few of ssh's options, but takes any as `-o`. */
function copyIdLine({ ssh = '', sshArgs = [] }: TargetSettings): string {
  const asOption: Record<string, string> = { '-J': 'ProxyJump', '-l': 'User' };
  const options = sshArgs.flatMap((word, at) => {
    const [flag, value = ''] = [word.slice(0, 2), word.slice(2) || sshArgs[at + 1]];
    if (Object.hasOwn(asOption, flag)) return ['-o', `${asOption[flag]}=${value}`];
    return ['-p', '-i', '-o', '-F'].includes(flag) ? [flag, value] : [];
  });
  return readableCommand(['ssh-copy-id', ...options, '--', ssh]);
}
