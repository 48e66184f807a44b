// What goes wrong before a guest is up. Scripts stand in for QEMU, so nothing is booted.
import { execSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Boot } from '../../../client/src/runner/targets/vm/boot';
import { planBoot } from '../../../client/src/runner/targets/vm/bootPlan';
import { findKernel, kernelStamp } from '../../../client/src/runner/targets/vm/kernel';

const pretend = vi.hoisted(() => ({ missing: undefined, unreadable: undefined, kvmError: undefined }));

vi.mock('node:fs', async (original) => {
  const real = await original();
  const refuse = (path, code = 'EACCES') => {
    throw Object.assign(new Error(`${code}: open '${path}'`), { code });
  };
  return {
    ...real,
    accessSync: (path, mode) => {
      if (path === '/dev/kvm') return pretend.kvmError && refuse(path, pretend.kvmError);
      return pretend.missing?.test(path) ? refuse(path) : real.accessSync(path, mode);
    },
    readdirSync: (path, ...rest) => (path === pretend.unreadable ? refuse(path) : real.readdirSync(path, ...rest)),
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
  Object.assign(pretend, { missing: undefined, unreadable: undefined, kvmError: undefined });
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

test.each(['', 'usr/lib/modules/7.3.4'])('a package with only usr/lib/modules/RELEASE is found from "%s"', (start) => {
  const image = write('usr/lib/modules/7.3.4/vmlinuz', imageOf('7.3.4'));
  expect(findKernel(join(folder, start))).toEqual({ image, release: '7.3.4', installedModules: dirname(image) });
});

test.each([
  ['boot', '6.9.1'],
  ['boot/vmlinuz-7.3.4', '6.12.3'],
  ['nothing', '7.3.4'],
])('where %s cannot be read, the newest readable kernel with modules is %s', (unreadable, release) => {
  write('lib/modules/6.9.1/vmlinuz', imageOf('6.9.1'));
  for (const each of ['6.12.3', '7.3.4', '7.4.0']) write(`boot/vmlinuz-${each}`, imageOf(each));
  for (const each of ['6.12.3', '7.3.4']) write(`lib/modules/${each}/modules.order`);
  pretend.unreadable = join(folder, unreadable);
  expect(findKernel(folder).release).toBe(release);
});

test('a source tree leads to the build that O= has made inside it', () => {
  write('Kconfig');
  write('out/.config');
  write('out/arch/x86/boot/bzImage', imageOf('7.3.0'));
  expect(findKernel(folder).buildTree).toBe(join(folder, 'out'));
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
  ['an empty folder', () => ({ kernel: folder }), /There is no kernel in .*A kernel is an x86/],
  ['a tree that is not built', () => ({ kernel: dirname(write('Kconfig')) }), /has no arch.*Run "make"/],
  [
    'a tree with two builds',
    () => (['a', 'b'].forEach((name) => write(`${name}/arch/x86/boot/bzImage`)), { kernel: dirname(write('Kconfig')) }),
    /several builds. .*\/a, .*\/b$/,
  ],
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

test('a kernel without a display driver or vgem boots with warnings, and with no network', async () => {
  const { warnings, argv } = await plan({ kernel: buildTree(...REACHABLE) });
  expect(warnings).toEqual([
    expect.stringContaining('KMS tests will skip'),
    expect.stringContaining('CONFIG_DRM_VGEM'),
  ]);
  expect(argv('/a,b').join(' ')).toMatch(/ -nic none .*path=\/a,,b\/shell,/);
});

test.each([
  [{}, 'kvm', '-accel kvm -cpu max -smp 2'],
  [{}, 'tcg', '-accel tcg,thread=single -cpu max -smp 1'],
  [{ cpus: 4 }, 'tcg', '-accel tcg,thread=single -cpu max -smp 4'],
  [{ qemuArgs: ['-accel', 'tcg', '-name', 'no-kvm'] }, undefined, '-no-reboot -cpu max -smp 1'],
  [{ qemuArgs: ['-machine', 'q35,accel=kvm'] }, undefined, '-no-reboot -cpu max -smp 2'],
  [{ qemuArgs: ['-enable-kvm'] }, undefined, '-no-reboot -cpu max -smp 2'],
])('emulated processors never run at once: %j with %s', async (settings, accelerator, words) => {
  const { argv } = await plan({ kernel: buildTree(...REACHABLE), ...settings });
  expect(argv('/a', accelerator).join(' ')).toContain(words);
});

/** `scripts` has what QEMU does with each accelerator, in the guest's folder. Gives those that were tried. */
async function bootWith(scripts, settings = {}) {
  const tried = [];
  const argv = (own, accelerator = 'chosen') => [
    'sh',
    '-c',
    `cd ${own}; ${scripts[accelerator]}; exec sleep 600`,
    accelerator,
  ];
  const listener = { progress: () => undefined, console: () => undefined, command: (words) => tried.push(words[3]) };
  const booted = await new Boot({ kernel: { release: '6.12' }, argv }, settings, folder, listener, signal).run();
  await booted.process.stop();
  return { tried, why: booted.emulatedBecause };
}

const BOOTS = 'echo igt-testplan: Ready >>console.log';
const BREAKS = 'echo KVM internal error. Suberror: 1 >&2';

test("KVM is used where it works, whatever the guest's kernel says of it", async () => {
  const kvm = `echo '[    0.1] kvm_init: it failed' >>console.log; ${BOOTS}`;
  expect(await bootWith({ kvm })).toEqual({ tried: ['kvm'] });
});

test('a KVM that breaks down is not tried again until the user does as the message says', async () => {
  const scripts = { kvm: BREAKS, tcg: BOOTS };
  const { tried, why } = await bootWith(scripts);
  expect(tried).toEqual(['kvm', 'tcg']);
  expect(await bootWith(scripts)).toEqual({ tried: ['tcg'], why });
  execSync(/Suberror: 1.*run "(.*)"/.exec(why)[1]);
  expect((await bootWith({ kvm: BOOTS })).tried).toEqual(['kvm']);
});

test.each([
  ['is silent', 'echo qemu: warning: something else >&2', /printed nothing for 5 s/],
  ['is busy', 'echo qemu: failed to initialize kvm: Device or resource busy >&2; exit', /resource busy/],
])('a KVM that %s is tried again by the next boot', async (_, kvm, why) => {
  expect(await bootWith({ kvm, tcg: BOOTS })).toEqual({ tried: ['kvm', 'tcg'], why: expect.stringMatching(why) });
  expect((await bootWith({ kvm: BOOTS })).tried).toEqual(['kvm']);
});

test('KVM is not blamed for a kernel that does not boot without it either', async () => {
  await expect(bootWith({ kvm: BREAKS, tcg: 'exit' })).rejects.toThrow('ended while it was booting');
  expect((await bootWith({ kvm: BOOTS })).tried).toEqual(['kvm']);
});

test.each([
  ['ENOENT', {}, /no \/dev\/kvm/],
  ['EACCES', {}, /usermod -aG kvm/],
  [undefined, { qemuArgs: ['-accel', 'tcg'] }, /"qemuArgs" ask for tcg/],
])('an emulated guest says why, and how to get KVM: %s %j', async (kvmError, settings, why) => {
  pretend.kvmError = kvmError;
  expect((await bootWith({ tcg: BOOTS, chosen: BOOTS }, settings)).why).toMatch(why);
});

test('a guest that does not boot in time shows the end of its console', async () => {
  await expect(bootWith({ kvm: 'echo stuck here >>console.log' }, { bootTimeout: 3 })).rejects.toThrow(
    /did not boot within 3 s.*\nstuck here$/,
  );
});
