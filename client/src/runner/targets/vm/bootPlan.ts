// Turns the attributes of `vm` into the files and arguments that QEMU is started with.
import { dirname, join } from 'node:path';
import { realpathSync } from 'node:fs';
import { RunError } from '../../errors';
import type { VmSettings } from '../../launch/attributes';
import { guestScripts } from './guestScripts';
import { initramfsFor } from './initramfs';
import { findKernel, type Kernel, kernelFault } from './kernel';
import { acceleratorIn } from './kvm';
import { KernelModules } from './modules';
import { findStaticBusybox, findTool } from './tools';

/** What the guest cannot be reached without, by module. */
const NEEDED = {
  virtio_pci: 'CONFIG_VIRTIO_PCI',
  virtio_console: 'CONFIG_VIRTIO_CONSOLE',
  '9pnet': 'CONFIG_NET_9P',
  '9pnet_virtio': 'CONFIG_NET_9P_VIRTIO',
  '9p': 'CONFIG_9P_FS',
};
const DISPLAYS = {
  vkms: { module: 'vkms', option: 'CONFIG_DRM_VKMS' },
  virtio: { module: 'virtio_gpu', option: 'CONFIG_DRM_VIRTIO_GPU' },
};

/** Each way for the kernel to stop working ends in a panic, which prints a trace and ends QEMU. KASAN would report only once. */
const KERNEL_ARGUMENTS =
  'console=ttyS0 loglevel=6 printk.time=1 printk.devkmsg=on panic=-1 oops=panic softlockup_panic=1 unknown_nmi_panic ' +
  'sysctl.kernel.hung_task_panic=1 kunit.enable=1 kasan_multi_shot';

/** In MiB. */
export const DEFAULT_MEMORY = 1024;

/** The files of a running guest, in its folder. */
export const GUEST_FILES = {
  console: 'console.log',
  monitor: 'monitor',
  shell: 'shell',
  gdb: 'gdb',
  terminal: 'terminal',
  exchange: 'exchange',
};

export type Accelerator = 'kvm' | 'tcg';

export interface BootPlan {
  kernel: Kernel;
  warnings: string[];
  /** The command, for a guest whose files are in `folder`. */
  argv(folder: string, accelerator?: Accelerator): string[];
}

export function lacksOptions({ image }: Kernel, options: string): RunError {
  const remedy = `Merge ${join(__dirname, '../media/guest-kernel.config')} into its config, and build it again.`;
  return kernelFault(`The kernel ${image} cannot be used without ${options}. ${remedy}`);
}

function deviceArguments(folder: string): string[] {
  // In QEMU's options, a comma is written twice.
  const file = (name: keyof typeof GUEST_FILES): string => join(folder, GUEST_FILES[name]).replaceAll(',', ',,');
  const socket = (name: keyof typeof GUEST_FILES): string[] => [
    '-chardev',
    `socket,id=${name},path=${file(name)},server=on,wait=off`,
  ];
  const share = (tag: string, options: string): string[] => [
    ...['-fsdev', `local,id=${tag},multidevs=remap,${options}`],
    ...['-device', `virtio-9p-pci,fsdev=${tag},mount_tag=${tag}`],
  ];
  const port = (name: 'shell' | 'gdb'): string[] => [
    ...socket(name),
    ...['-device', `virtserialport,chardev=${name},name=igt-${name}`],
  ];
  const readOnlyRoot = 'path=/,security_model=none,readonly=on';
  return [
    // A file is never full. When a pipe is, QEMU writes a character again, and its `logfile` gets it twice.
    ...['-chardev', `file,id=console,path=${file('console')}`, '-serial', 'chardev:console'],
    ...[...socket('terminal'), '-serial', 'chardev:terminal'],
    ...[...socket('monitor'), '-mon', 'chardev=monitor'],
    ...['-device', 'virtio-serial-pci', ...port('shell'), ...port('gdb')],
    ...[...share('system', readOnlyRoot), ...share('fresh', readOnlyRoot)],
    // With mapped-file, a link or device that the guest makes is a plain file here.
    ...share('exchange', `path=${file('exchange')},security_model=mapped-file`),
  ];
}

/**
 * Emulated processors in threads of their own can run stale code while the kernel patches itself, which ends in an
 * "Oops: int3" that is no test's fault. So emulation has one processor, or takes turns among those that are asked for.
 */
function processorArguments({ cpus, qemuArgs }: VmSettings, accelerator?: Accelerator): string[] {
  const isEmulated = (accelerator ?? acceleratorIn(qemuArgs)) === 'tcg';
  const chosen = accelerator ? ['-accel', isEmulated ? 'tcg,thread=single' : 'kvm'] : [];
  return [...chosen, '-cpu', 'max', '-smp', String(cpus ?? (isEmulated ? 1 : 2))];
}

export async function planBoot(
  settings: VmSettings,
  progress: (step: string) => void,
  signal: AbortSignal,
): Promise<BootPlan> {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new RunError('bad-launch', "The virtual machine runs this machine's programs, and needs Linux on x86-64.");
  }
  const qemu = findTool('qemu-system-x86_64', 'qemu-system-x86');
  findStaticBusybox();
  const kernel = findKernel(settings.kernel);
  const modules = await KernelModules.of(kernel, () => progress("Indexing the kernel's modules"), signal);
  const lacking = Object.entries(NEEDED).filter(([name]) => modules.has(name) === false);
  if (lacking.length) throw lacksOptions(kernel, lacking.map(([, option]) => option).join(', '));

  const gpu = settings.gpu ?? (modules.has('vkms') ? 'vkms' : 'virtio');
  const hasDisplay = modules.has(DISPLAYS[gpu].module) !== false;
  if (!hasDisplay && settings.gpu) throw lacksOptions(kernel, `${DISPLAYS[gpu].option}, which "gpu" asks for`);
  const warnings = [
    !hasDisplay && 'The kernel has neither CONFIG_DRM_VKMS nor CONFIG_DRM_VIRTIO_GPU, so KMS tests will skip.',
    modules.folder && !modules.has('vgem') && 'The kernel lacks CONFIG_DRM_VGEM, so the tests that use vgem will skip.',
    !modules.folder && `No modules were found for ${kernel.image}. The guest has only what is built into it.`,
  ].filter((warning) => typeof warning === 'string');

  const scripts = guestScripts({
    release: kernel.release,
    modules: modules.folder && realpathSync(modules.folder),
    kernel_folder: realpathSync(kernel.buildTree ?? kernel.installedModules ?? dirname(kernel.image)),
    gpu: modules.folder ? gpu : settings.gpu,
  });
  const toLoad = modules.filesToLoad([...Object.keys(NEEDED), DISPLAYS[gpu].module, 'vgem']);
  const initramfs = await initramfsFor(kernel.image, toLoad, scripts);
  const { memory = DEFAULT_MEMORY, append = '', qemuArgs = [] } = settings;
  const argv: BootPlan['argv'] = (folder, accelerator) => [
    // The default machine works out each PCI interrupt in a loop of ACPI code, which an emulated KASAN kernel never ends.
    ...[qemu, '-machine', 'q35', '-nodefaults', '-no-user-config', '-display', 'none', '-nic', 'none', '-no-reboot'],
    ...[...processorArguments(settings, accelerator), '-m', String(memory)],
    ...['-kernel', kernel.image, '-initrd', initramfs, '-append', `${KERNEL_ARGUMENTS} ${append}`.trim()],
    ...deviceArguments(folder),
    ...(gpu === 'virtio' ? ['-device', 'virtio-gpu-pci'] : []),
    ...qemuArgs,
  ];
  return { kernel, warnings, argv };
}
