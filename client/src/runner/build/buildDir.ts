import { accessSync, constants, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

/** The nearest folder at or above the given one that holds lib/igt_core.h. */
export function findRoot(folder: string): string | undefined {
  for (let at = resolve(folder); ; at = dirname(at)) {
    if (existsSync(join(at, 'lib/igt_core.h'))) return at;
    if (at === dirname(at)) return undefined;
  }
}

function mesonSourceOf(buildDir: string): string | undefined {
  try {
    const { source, build } = JSON.parse(
      readFileSync(join(buildDir, 'meson-info/meson-info.json'), 'utf8'),
    ).directories;
    // A build that was copied along with its tree still names the original.
    if (build !== buildDir && findRoot(buildDir)) return undefined;
    return typeof source === 'string' && existsSync(source) ? source : undefined;
  } catch {
    return undefined;
  }
}

/** The tree that a build directory was made from. */
export function sourceRootOf(buildDir: string): string | undefined {
  return mesonSourceOf(buildDir) ?? findRoot(buildDir);
}

export function isMesonBuild(folder: string): boolean {
  return existsSync(join(folder, 'build.ninja'));
}

/** Whether the tree is built with make into `build`, as the samples are. */
export function isMakeTree(root: string): boolean {
  return existsSync(join(root, 'Makefile')) && !existsSync(join(root, 'meson.build'));
}

export function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function subfolders(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => !entry.isFile() && entry.name !== '.git')
      .map((entry) => join(folder, entry.name));
  } catch {
    return [];
  }
}

/** The build directories of a tree, best first: `build`, then the one built last. Looks in the tree and beside it. */
export function findBuildDirs(root: string): string[] {
  const inside = subfolders(root).flatMap((folder) =>
    isMesonBuild(folder) || !/build|^out$/.test(basename(folder)) ? [folder] : subfolders(folder),
  );
  const beside = subfolders(dirname(root)).filter((folder) => isMesonBuild(folder) && mesonSourceOf(folder) === root);
  const usual = join(root, 'build');
  const builtAt = (folder: string): number =>
    statSync(join(folder, '.ninja_log'), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const others = [...inside.filter(isMesonBuild), ...beside].filter((folder) => folder !== usual);
  const hasUsual = isMesonBuild(usual) || isMakeTree(root) || existsSync(join(usual, 'tests'));
  return [...(hasUsual ? [usual] : []), ...others.sort((a, b) => builtAt(b) - builtAt(a))];
}
