// Finds the kernel that the attribute `kernel` names, or one that is installed.
import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';
import { release as runningRelease } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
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
const HOW_TO_CHOOSE = 'with --kernel, or as "kernel" in the target\'s "vm"';
const KINDS = 'an x86 kernel image (bzImage or vmlinuz), a kernel build tree, or an unpacked kernel package';

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

/** Some distributions close /boot to all but root. */
function pathsIn(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

export const kernelFault = (message: string): RunError => new RunError('no-kernel', message);

function headOf(image: string): Buffer {
  try {
    const descriptor = openSync(image, 'r');
    const head = Buffer.alloc(64 * 1024);
    readSync(descriptor, head);
    closeSync(descriptor);
    return head;
  } catch (error) {
    const remedy = `Make a copy that you can read, with "sudo install -m 644 ${image} ~/vmlinuz", and name it ${HOW_TO_CHOOSE}.`;
    throw kernelFault(`Cannot read the kernel image ${image}. ${remedy}\n${messageOf(error)}`);
  }
}

/** The x86 boot header points at the kernel's version text. */
function releaseOf(image: string): string {
  const head = headOf(image);
  if (head.toString('latin1', 0x202, 0x206) !== 'HdrS') {
    throw kernelFault(`${image} is not a kernel that can be booted. A kernel is ${KINDS}.`);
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

function imagesUnder(root: string): string[] {
  const besideModules = ['lib', 'usr/lib'].flatMap((lib) => pathsIn(join(root, lib, 'modules')));
  const inBoot = pathsIn(join(root, 'boot')).filter((path) =>
    /^(vmlinuz|bzImage)(?!.*(rescue|\.old$))/.test(basename(path)),
  );
  return [...besideModules.map((folder) => join(folder, 'vmlinuz')), ...inBoot].filter((path) => existsSync(path));
}

/** Of the images that can be read and have modules: the running kernel's if it is there, or else the newest. */
function bestUnder(root: string): Kernel | undefined {
  const kernels: Kernel[] = [];
  const faults: unknown[] = [];
  for (const image of imagesUnder(root)) {
    try {
      kernels.push(fromImage(image));
    } catch (error) {
      faults.push(error);
    }
  }
  if (faults.length && !kernels.length) throw faults.at(-1);
  const merit = ({ installedModules, release }: Kernel): number =>
    installedModules ? 1 + Number(root === '/' && release === runningRelease()) : 0;
  return kernels.sort((a, b) => merit(b) - merit(a) || b.release.localeCompare(a.release, 'en', { numeric: true }))[0];
}

/** The build that `make O=` has put into a folder of the source tree. */
function buildInside(source: string): Kernel {
  const builds = pathsIn(source).filter((folder) => existsSync(join(folder, IMAGE_IN_BUILD)));
  if (builds.length === 1) return fromImage(join(builds[0], IMAGE_IN_BUILD));
  if (builds.length) throw kernelFault(`${source} has several builds. Choose one as the kernel: ${builds.join(', ')}`);
  throw kernelFault(
    `${source} has no ${IMAGE_IN_BUILD}. Run "make" there, or choose the folder after O= as the kernel.`,
  );
}

/** `path` is absolute. */
export function findKernel(path?: string): Kernel {
  if (path !== undefined) {
    if (!existsSync(path)) throw kernelFault(`The kernel ${path} does not exist.`);
    if (!isFolder(path)) return fromImage(path);
    const image = [IMAGE_IN_BUILD, 'vmlinuz'].map((name) => join(path, name)).find((each) => existsSync(each));
    // The /vmlinuz of Debian's root is one kernel of several.
    if (image && !existsSync(join(path, 'boot'))) return fromImage(image);
    if (['.config', 'Kconfig'].some((name) => existsSync(join(path, name)))) return buildInside(path);
  }
  const kernel = bestUnder(path ?? '/');
  if (kernel) return kernel;
  if (path !== undefined) throw kernelFault(`There is no kernel in ${path}. A kernel is ${KINDS}.`);
  throw kernelFault(
    'This machine has no kernel that you can read. Install one (on Debian: "sudo apt install linux-image-amd64"), ' +
      `or name your kernel's build tree ${HOW_TO_CHOOSE}.`,
  );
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
