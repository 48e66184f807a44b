// The guest's /lib/modules, and what it tells about the kernel's features.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { runTool } from '../../host/processes';
import { cached } from './cache';
import { builtModules, type Kernel, kernelFault, kernelList, kernelStamp } from './kernel';
import { findTool } from './tools';

export const moduleName = (path: string): string =>
  basename(path)
    .replace(/\.ko.*/, '')
    .replaceAll('-', '_');

/** Links the modules into the layout of `make modules_install`, so that the author's own folders are never written. */
function linkModules(kernel: Kernel, source: string, folder: string): void {
  const link = (name: string, from = name): void => {
    if (!existsSync(join(source, from))) return;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    symlinkSync(join(source, from), join(folder, name));
  };
  mkdirSync(folder, { recursive: true });
  for (const name of builtModules(kernel)) link(join('kernel', name), name);
  const lists = ['modules.order', 'modules.builtin', 'modules.builtin.modinfo'];
  const folders = kernel.buildTree ? [] : readdirSync(source).filter((name) => !/^(modules\.|build|source)/.test(name));
  for (const name of [...lists, ...folders]) link(name);
}

async function indexedModules(kernel: Kernel, announce: () => void, signal: AbortSignal): Promise<string | undefined> {
  const { buildTree, installedModules, release } = kernel;
  if (installedModules && existsSync(join(installedModules, 'modules.dep.bin'))) return installedModules;
  const source = buildTree ?? installedModules;
  if (!source) return undefined;
  const root = await cached(`modules ${source}`, kernelStamp(kernel), async (folder) => {
    const depmod = findTool('depmod', 'kmod');
    announce();
    linkModules(kernel, source, join(folder, 'lib/modules', release));
    // Some distributions' depmod looks under usr/.
    symlinkSync('.', join(folder, 'usr'));
    const { status, output } = await runTool({ argv: [depmod, '-b', folder, release] }, { signal });
    if (status) throw kernelFault(`depmod failed for the modules in ${source}.\n${output.slice(-1000)}`.trim());
  });
  return join(root, 'lib/modules', release);
}

export class KernelModules {
  /** For each module, the files to load in turn. */
  private readonly files = new Map<string, string[]>();
  private readonly builtIn?: Set<string>;

  static async of(kernel: Kernel, onIndexing: () => void, signal: AbortSignal): Promise<KernelModules> {
    return new KernelModules(kernel, await indexedModules(kernel, onIndexing, signal));
  }

  /** `folder` is what the guest sees as /lib/modules/RELEASE. */
  private constructor(
    kernel: Kernel,
    readonly folder?: string,
  ) {
    const builtIn = kernelList(kernel, 'modules.builtin');
    this.builtIn = builtIn && new Set(builtIn.map(moduleName));
    const lines = folder ? readFileSync(join(folder, 'modules.dep'), 'utf8').split('\n') : [];
    for (const line of lines.filter(Boolean)) {
      const paths = line.split(/:? +|:$/).filter(Boolean);
      this.files.set(moduleName(paths[0]), paths.map((path) => join(folder ?? '', path)).reverse());
    }
  }

  /** Whether the kernel has it, as a module or built in. Undefined for a bare image, which does not tell. */
  has(name: string): boolean | undefined {
    return this.files.has(name) || this.builtIn?.has(name);
  }

  filesToLoad(names: string[]): string[] {
    return [...new Set(names.flatMap((name) => this.files.get(name) ?? []))];
  }
}
