// What goes wrong before a guest is up. Scripts stand in for QEMU, so nothing is booted.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Boot } from '../../../client/src/runner/targets/vm/boot';
import { planBoot } from '../../../client/src/runner/targets/vm/bootPlan';
import { findKernel, kernelStamp } from '../../../client/src/runner/targets/vm/kernel';

const pretend = vi.hoisted(() => ({ missing: undefined, unreadable: undefined }));

vi.mock('node:fs', async (original) => {
  const real = await original();
  const refuse = (path) => {
    throw new Error(`EACCES: permission denied, open '${path}'`);
  };
  return {
    ...real,
    accessSync: (path, mode) =>
      path === '/dev/kvm' || (pretend.missing?.test(path) ? refuse(path) : real.accessSync(path, mode)),
    openSync: (path, ...rest) => (path === pretend.unreadable ? refuse(path) : real.openSync(path, ...rest)),
  };
});

const signal = new AbortController().signal;
let folder;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'igt-kernel-'));
  vi.stubEnv('XDG_CACHE_HOME', join(folder, 'cache'));
});

afterEach(() => {
  Object.assign(pretend, { missing: undefined, unreadable: undefined });
  rmSync(folder, { recursive: true });
});

function write(name, content = '') {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/** The boot header of an x86 kernel, and no more. */
function imageOf(release) {
  const head = Buffer.alloc(0x400);
  head.write('HdrS', 0x202);
  head.writeUInt16LE(0x100, 0x20e);
  head.write(`${release} (a@b) #1`, 0x300);
  return head;
}

function buildTree(...builtIn) {
  write('.config');
  write('modules.order');
  write('modules.builtin', builtIn.map((name) => `kernel/${name}.ko\n`).join(''));
  write('arch/x86/boot/bzImage', imageOf('6.12.0'));
  return folder;
}

const REACHABLE = ['virtio_pci', 'virtio_console', '9pnet', '9pnet_virtio', '9p'];
const plan = (settings) => planBoot(settings, () => undefined, signal);

test('a folder of installed kernels gives the newest, with its modules', () => {
  for (const release of ['6.9.1', '6.12.3']) write(`boot/vmlinuz-${release}`, imageOf(release));
  write('lib/modules/6.12.3/modules.order');
  expect(findKernel(folder)).toMatchObject({ release: '6.12.3', installedModules: join(folder, 'lib/modules/6.12.3') });
});

test('a kernel counts as another once a module has been rebuilt', () => {
  const kernel = findKernel(buildTree());
  write('modules.order', 'drivers/vkms.o\n');
  const before = kernelStamp(kernel);
  write('drivers/vkms.ko');
  expect(kernelStamp(kernel)).not.toBe(before);
});

test.each([
  ['a path that is not there', () => ({ kernel: join(folder, 'absent') }), /absent does not exist/],
  ['an empty folder', () => ({ kernel: folder }), /There is no kernel in .*Set "kernel" to/],
  ['a tree that is not built', () => ({ kernel: dirname(write('Kconfig')) }), /has no arch.*Run "make"/],
  ['a file that is no kernel', () => ({ kernel: write('vmlinux', 'ELF') }), /not a kernel that can be booted/],
  ['an unreadable image', () => ({ kernel: (pretend.unreadable = write('vmlinuz')) }), /sudo install -m 644/],
  [
    'a kernel without 9p',
    () => ({ kernel: buildTree('virtio_pci', 'virtio_console') }),
    /without CONFIG_NET_9P, CONFIG_NET_9P_VIRTIO, CONFIG_9P_FS\. Merge .*guest-kernel\.config/,
  ],
  ['a GPU that the kernel lacks', () => ({ kernel: buildTree(...REACHABLE), gpu: 'vkms' }), /CONFIG_DRM_VKMS/],
  ['a machine without QEMU', () => ((pretend.missing = /qemu/), {}), /Install the package qemu-system-x86/],
  ['a machine without busybox', () => ((pretend.missing = /busybox/), {}), /Install the package busybox-static/],
])('%s gets its remedy', async (_, settings, message) => {
  await expect(plan(settings())).rejects.toThrow(message);
});

test('a kernel without a display driver boots with a warning, and with no network', async () => {
  const { warnings, argv } = await plan({ kernel: buildTree(...REACHABLE) });
  expect(warnings).toEqual([expect.stringContaining('KMS tests will skip')]);
  expect(argv('/a,b').join(' ')).toMatch(/ -nic none .*path=\/a,,b\/shell,/);
});

test.each([
  [{}, 'kvm', '-accel kvm -cpu max -smp 2'],
  [{}, 'tcg', '-accel tcg,thread=single -cpu max -smp 1'],
  [{ cpus: 4 }, 'tcg', '-accel tcg,thread=single -cpu max -smp 4'],
  [{ qemuArgs: ['-accel', 'tcg'] }, undefined, '-no-reboot -cpu max -smp 1'],
])('emulated processors never run at once: %j with %s', async (settings, accelerator, words) => {
  const { argv } = await plan({ kernel: buildTree(...REACHABLE), ...settings });
  expect(argv('/a', accelerator).join(' ')).toContain(words);
});

/** `scripts` has what QEMU does with each accelerator. Gives those that were tried. */
async function bootWith(scripts, settings = {}) {
  const tried = [];
  const argv = (_, accelerator) => (tried.push(accelerator), ['sh', '-c', `${scripts[accelerator]}; exec sleep 600`]);
  const listener = { progress: () => undefined, console: () => undefined };
  const booted = await new Boot({ kernel: { release: '6.12' }, argv }, settings, folder, listener, signal).run();
  await booted.process.stop();
  return { tried, isEmulated: booted.isEmulated };
}

const BOOTS = 'echo igt-testplan: Ready';

test('KVM is used where it works', async () => {
  expect(await bootWith({ kvm: BOOTS })).toEqual({ tried: ['kvm'], isEmulated: false });
});

test('where KVM fails, the guest is emulated, and KVM is not tried again', async () => {
  const scripts = { kvm: 'echo KVM internal error. Suberror: 1 >&2', tcg: BOOTS };
  expect(await bootWith(scripts)).toEqual({ tried: ['kvm', 'tcg'], isEmulated: true });
  expect((await bootWith(scripts)).tried).toEqual(['tcg']);
});

test('a guest that does not boot in time shows the end of its console', async () => {
  await expect(bootWith({ kvm: 'echo stuck here' }, { bootTimeout: 3 })).rejects.toThrow(
    /did not boot within 3 s.*\nstuck here$/,
  );
});
