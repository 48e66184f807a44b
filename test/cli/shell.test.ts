// `shell`, in an emulated guest.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { shellQuoteAll } from '../../common/src/shellQuote';
import { stockKernel } from '../../scripts/lib/stockKernel.mjs';
import { qemuProcesses, vmTarget } from '../dap/support/guest';
import { temporaryFolder } from '../dap/support/tree';
import { CLI, write } from '../support/disk';
import { needing } from '../support/skips.mjs';

vi.setConfig({ testTimeout: 400_000 });

const cwd = temporaryFolder();
const env = { ...process.env, XDG_CONFIG_HOME: cwd, XDG_DATA_HOME: cwd };
const vm = vmTarget({ kernel: 'absent', append: `mark=${cwd}` }, { env: { OF_TARGET: 'a b' } });
write(cwd, { 'igt-testplan/settings.json': JSON.stringify({ 'igt.targets': { vm } }) });

const argvOf = (...args) => [CLI, 'shell', '--kernel', stockKernel() ?? '', ...args];
const shell = (args, input?) => spawnSync(process.execPath, argvOf(...args), { cwd, env, input, maxBuffer: Infinity });

test('a target that is no virtual machine is refused, and the command does not run', () => {
  const { status, stdout, stderr } = shell(['--target', 'local', '--', 'echo', 'ran']);
  expect([status, `${stdout}`]).toEqual([2, '']);
  expect(`${stderr}`).toContain('--target local is no virtual machine');
});

needing(describe, 'stock kernel')('shell', () => {
  test("a command gets its words, input and a test's environment, and gives its streams and status", () => {
    const input = Buffer.from(Array.from({ length: 300_000 }, (_, index) => index % 251));
    const script = 'cat; echo "$0|$OF_TARGET|$IGT_FORCE_DRIVER|$(id -u)|$PWD" >/dev/stderr; sleep 600 & exit 3';
    const { status, stdout, stderr } = shell(['--verbose', '--', 'sh', '-c', script, "it's $HOME"], input);
    expect(`${stderr}`.split('\n').at(-2)).toBe(`it's $HOME|a b|virtio_gpu|0|${cwd}`);
    expect(`${stderr}`).toMatch(/^\S+qemu-system-x86_64 .* -kernel [^]*is emulated, since/m);
    expect(stdout.equals(input)).toBe(true);
    expect(status).toBe(3);
    expect(qemuProcesses(`mark=${cwd}`)).toEqual([]);
  });

  test('a panic gives its trace and the status 255', () => {
    const { status, stderr } = shell(['--', 'sh', '-c', 'test -x /.guest/busybox && echo c >/proc/sysrq-trigger']);
    expect(`${stderr}`).toMatch(/The kernel panicked: sysrq triggered crash\n[^]*sysrq_handle_crash/);
    expect(status).toBe(255);
  });

  test('on a terminal it is a shell of that size, in which Ctrl+C ends only the command', async () => {
    const command = `stty rows 31 cols 97; ${shellQuoteAll([process.execPath, ...argvOf()])}`;
    const terminal = spawn('script', ['-qec', command, join(cwd, 'typescript')], { cwd, env });
    onTestFinished(() => void terminal.kill());
    let shown = '';
    terminal.stdout.on('data', (bytes) => (shown += bytes));
    const typeAfter = async (pattern, keys) => {
      await expect.poll(() => shown, { timeout: 300_000 }).toMatch(pattern);
      shown = '';
      terminal.stdin.write(keys);
    };
    await typeAfter(/# $/, "sh -c 'stty size; exec sleep 600'\r");
    await typeAfter(/31 97/, '\x03');
    await typeAfter(/# $/, 'exit 7\r');
    expect(await once(terminal, 'exit')).toEqual([7, null]);
  });
});
