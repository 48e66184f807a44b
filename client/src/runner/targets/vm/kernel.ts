// Finds the kernel that the attribute `kernel` names, or one that is installed.
import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';
import { release as runningRelease } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { messageOf, RunError } from '../../errors';

export interface Kernel {
  image: string;
  /** As `uname -r` gives it. */
  release: string;
  /** The folder that `make` built it in. */
  buildTree?: string;
  /** Its `lib/modules/RELEASE`, if it is installed. */
  installedModules?: string;
}

const IMAGE_IN_BUILD = 'arch/x86/boot/bzImage';
const KINDS = 'an x86 kernel image (bzImage or vmlinuz), a kernel build tree, or a folder with boot/ and lib/modules/';

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
const entriesOf = (folder: string): string[] => (isFolder(folder) ? readdirSync(folder) : []);

export const kernelFault = (message: string): RunError => new RunError('no-kernel', message);

function headOf(image: string): Buffer {
  try {
    const descriptor = openSync(image, 'r');
    const head = Buffer.alloc(64 * 1024);
    readSync(descriptor, head);
    closeSync(descriptor);
    return head;
  } catch (error) {
    const remedy = `Make a copy that you can read, with "sudo install -m 644 ${image} ~/vmlinuz", and set "kernel" to it.`;
    throw kernelFault(`Cannot read the kernel image ${image}. ${remedy}\n${messageOf(error)}`);
  }
}

/** The x86 boot header points at the kernel's version text. */
function releaseOf(image: string): string {
  const head = headOf(image);
  if (head.toString('latin1', 0x202, 0x206) !== 'HdrS') {
    throw kernelFault(`${image} is not a kernel that can be booted. Set "kernel" to ${KINDS}.`);
  }
  const start = 0x200 + head.readUInt16LE(0x20e);
  return /^[\w.+~-]*/.exec(head.toString('latin1', start, start + 200))?.[0] || 'unknown';
}

function fromImage(image: string): Kernel {
  const release = releaseOf(image);
  const tree = resolve(image, '../../../..');
  if (image.endsWith('/boot/bzImage') && existsSync(join(tree, '.config'))) return { image, release, buildTree: tree };
  const roots = [resolve(image, '../..'), '/'];
  const places = roots.flatMap((root) => ['lib', 'usr/lib'].map((lib) => join(root, lib, 'modules', release)));
  const installedModules = [dirname(image), ...places].find((place) => place.endsWith(release) && isFolder(place));
  return { image, release, installedModules };
}

/** The running kernel's image if it is there, or else the one with the highest version. */
function imageUnder(root: string): string | undefined {
  const inBoot = entriesOf(join(root, 'boot'))
    .filter((name) => /^(vmlinuz|bzImage)/.test(name) && !/rescue|\.old$/.test(name))
    .map((name) => join(root, 'boot', name));
  const besideModules = entriesOf(join(root, 'lib/modules')).map((name) => join(root, 'lib/modules', name, 'vmlinuz'));
  const byVersion = (a: string, b: string): number => b.localeCompare(a, 'en', { numeric: true });
  const images = [...besideModules.sort(byVersion), ...inBoot.sort(byVersion)].filter((path) => existsSync(path));
  return images.find((path) => root === '/' && path.includes(runningRelease())) ?? images[0];
}

/** `path` is absolute. */
export function findKernel(path?: string): Kernel {
  if (path !== undefined && !existsSync(path)) throw kernelFault(`The kernel ${path} does not exist.`);
  if (path !== undefined && !isFolder(path)) return fromImage(path);
  const built = path && join(path, IMAGE_IN_BUILD);
  const image = built && existsSync(built) ? built : imageUnder(path ?? '/');
  if (image) return fromImage(image);
  if (path === undefined) {
    throw kernelFault(
      'No kernel is installed on this machine. Install one (on Debian: "sudo apt install linux-image-amd64"), ' +
        'or set "kernel" in the target\'s "vm" to your kernel build tree.',
    );
  }
  if (['.config', 'Kconfig'].some((name) => existsSync(join(path, name)))) {
    throw kernelFault(`${path} has no ${IMAGE_IN_BUILD}. Run "make" there, or set "kernel" to the folder after O=.`);
  }
  throw kernelFault(`There is no kernel in ${path}. Set "kernel" to ${KINDS}.`);
}

/** The lines of a list that the kernel's build makes, such as modules.order. Undefined if it has none. */
export function kernelList({ buildTree, installedModules }: Kernel, name: string): string[] | undefined {
  const folder = buildTree ?? installedModules;
  if (!folder || !existsSync(join(folder, name))) return undefined;
  return readFileSync(join(folder, name), 'utf8').split('\n').filter(Boolean);
}

/** The modules of a build tree, relative to it. */
export function builtModules(kernel: Kernel): string[] {
  if (!kernel.buildTree) return [];
  return (kernelList(kernel, 'modules.order') ?? []).map((line) => line.replace(/\.o$/, '.ko'));
}

/** Differs once the image or a module has been built or installed again. */
export function kernelStamp(kernel: Kernel): string {
  const { image, buildTree = '', installedModules } = kernel;
  const lists = installedModules ? ['modules.order', 'modules.dep'].map((name) => join(installedModules, name)) : [];
  return [image, ...lists, ...builtModules(kernel).map((name) => join(buildTree, name))]
    .map((path) => `${path} ${statSync(path, { throwIfNoEntry: false })?.mtimeMs}`)
    .join('\n');
}
