// The errors are the runner's own, so that a change of their words cannot lose a button unnoticed.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { mendsFor, wordedFor } from '../../../client/src/editor/targetPicker/mends';
import { readSettingsFile, RunSettings } from '../../../client/src/runner';
import { RunError } from '../../../client/src/runner/errors';
import { explainLogin, unreachable } from '../../../client/src/runner/targets/ssh/sshCommand';
import { explainSudo } from '../../../client/src/runner/targets/sudo/sudoTarget';
import { findKernel } from '../../../client/src/runner/targets/vm/kernel';
import { findTool } from '../../../client/src/runner/targets/vm/tools';

function thrownBy(act) {
  try {
    act();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}

const LAB = { ssh: 'lab', sshArgs: ['-p2222', '-4', '-J', 'gate'] };
const LOG_IN = 'ssh -p2222 -4 -J gate -- lab';
const VM = { vm: {} };
const settings = new RunSettings({ targets: { lab: { shh: 'lab' } } }, '/igt');

test.each([
  ['no kernel', thrownBy(() => findKernel('/no/such')), VM, { title: 'Choose Kernel…' }],
  ['no boot', new RunError('no-boot', ''), VM, { title: 'Show Console' }],
  ['no QEMU', thrownBy(() => findTool('no-such', 'qemu-x')), VM, { line: expect.stringMatching(/ install qemu-x$/) }],
  ['a host key', explainLogin('lab', 'Host key verification failed'), LAB, { line: LOG_IN }],
  ['no route', unreachable('lab', ''), LAB, { line: LOG_IN }],
  [
    "ssh's password",
    explainLogin('lab', 'Permission denied (publickey)'),
    LAB,
    { line: "ssh-copy-id -p 2222 -o 'ProxyJump=gate' -- lab" },
  ],
  ["sudo's password", explainSudo('it', 'sudo: a password is required'), { sudo: true }, { line: 'sudo visudo' }],
  ['that over ssh', explainSudo('lab', 'sudo: no'), { ssh: 'lab' }, { line: 'ssh -t -- lab sudo visudo' }],
  ['no build there', new RunError('no-build-dir', ''), LAB, { change: { copy: true } }],
  ['no build here', new RunError('no-build-dir', ''), {}, { title: 'Build with Meson' }],
  ['an unknown name', thrownBy(() => settings.target('x')), {}, { title: 'Choose Target…' }],
  ['an unknown attribute', thrownBy(() => settings.target('lab')), {}, { title: 'Edit Targets' }],
  ['a host that a shell would run', unreachable('', ''), { ssh: 'a;b' }, { line: "ssh -- 'a;b'" }],
])('%s has its button', (_, error, target, first) => {
  expect(mendsFor(error, target, true)[0]).toMatchObject(first);
});

test('a broken settings file is opened at its line', () => {
  const folder = mkdtempSync(join(tmpdir(), 'igt-mends-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'settings.json');
  writeFileSync(path, '{\n"igt.targets": 3\n}');
  const error = thrownBy(() => readSettingsFile(path));
  expect(mendsFor(error, {}, false)).toEqual([{ title: 'Go to settings.json:2', path, row: 2 }]);
});

test('the advice to write JSON stays only for a target of launch.json, which no button can change', () => {
  const error = new RunError('no-kernel', 'Name it with --kernel, or as "kernel" in the target\'s "vm".');
  expect(wordedFor(mendsFor(error, VM, true), error.message)).toBe('Name it with Choose Kernel.');
  expect(mendsFor(error, VM, false)).toEqual([]);
  expect(wordedFor([], error.message)).toBe(error.message);
});
