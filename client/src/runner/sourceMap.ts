import { statSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { KernelSources } from './kernel/kernelSources';
import type { SourceLocation, TestResult } from './result';

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** Finds the local source file behind a path that a binary printed, wherever that binary was built. */
export class SourceMap {
  private readonly known = new Map<string, string | undefined>();
  private readonly kernel?: KernelSources;

  constructor(
    private readonly root: string,
    private readonly buildDir = join(root, 'build'),
    /** Another checkout that the build was made from. */
    private readonly builtFrom?: string,
    kernelBuild?: string,
  ) {
    if (kernelBuild) this.kernel = new KernelSources(kernelBuild);
  }

  find(path: string): string | undefined {
    if (!this.known.has(path)) this.known.set(path, this.candidates(path).find(isFile));
    return this.known.get(path);
  }

  /** A stack entry without local source loses its location; an assertion keeps its best guess. */
  apply<T extends TestResult>(result: T): T {
    const local = (location?: SourceLocation): SourceLocation | undefined => {
      const path = location && this.find(location.path);
      return path ? { path, line: location.line } : undefined;
    };
    const { location, stack } = result;
    const mapped = {
      ...result,
      ...(location && { location: local(location) ?? { ...location, path: resolve(this.buildDir, location.path) } }),
      ...(stack && { stack: stack.map((entry) => ({ function: entry.function, location: local(entry.location) })) }),
    };
    return this.kernel?.apply(mapped) ?? mapped;
  }

  private candidates(path: string): string[] {
    const direct = resolve(this.buildDir, path);
    const parts = path.split('/').filter((part) => part && part !== '.' && part !== '..');
    // Every ending that still has a folder, longest first: a bare file name could be anyone's.
    const endings = parts.slice(0, -1).map((_, index) => join(this.root, ...parts.slice(index)));
    const isIn = (folder: string): boolean => direct.startsWith(`${folder}/`);
    const twin = this.builtFrom && isIn(this.builtFrom) ? [join(this.root, relative(this.builtFrom, direct))] : [];
    return isIn(this.root) ? [...twin, direct, ...endings] : [...twin, ...endings, direct];
  }
}
