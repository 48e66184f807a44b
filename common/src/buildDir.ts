// Finds a tree's build directory. The server and the debug adapter both ask here, so that they agree.
import { accessSync, constants, existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** The nearest folder at or above the given one that holds lib/igt_core.h. */
export function enclosingTree(folder: string): string | undefined {
  for (let at = resolve(folder); ; at = dirname(at)) {
    if (existsSync(join(at, 'lib/igt_core.h'))) return at;
    if (at === dirname(at)) return undefined;
  }
}

/** Where the sources and the build were when meson set it up. */
export function mesonDirectoriesOf(buildDir: string): { source?: unknown; build?: unknown } | undefined {
  try {
    return JSON.parse(readFileSync(join(buildDir, 'meson-info/meson-info.json'), 'utf8')).directories;
  } catch {
    return undefined;
  }
}

function mesonSourceOf(buildDir: string): string | undefined {
  const { source, build } = mesonDirectoriesOf(buildDir) ?? {};
  // A build that was copied along with its tree still names the original.
  if (build !== buildDir && enclosingTree(buildDir)) return undefined;
  return typeof source === 'string' && existsSync(source) ? source : undefined;
}

/** The tree that a build directory was made from. */
export function sourceRootOf(buildDir: string): string | undefined {
  return mesonSourceOf(buildDir) ?? enclosingTree(buildDir);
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

/** With links resolved. The path itself if that fails. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

const isTree = (folder: string): boolean => existsSync(join(folder, 'lib/igt_core.h'));

const isBuild = (folder: string): boolean =>
  isMesonBuild(folder) || (existsSync(join(folder, 'tests/test-list.txt')) && !isTree(folder));

function builtAt(build: string): number {
  const modified = (name: string): number | undefined =>
    statSync(join(build, name), { throwIfNoEntry: false })?.mtimeMs;
  try {
    return modified('.ninja_log') ?? modified('tests') ?? 0;
  } catch {
    return 0;
  }
}

/**
 * The build directories of a tree, best first: `build`, then the one built last.
 * It looks two folders deep in the tree, and beside it for builds that meson made from this tree.
 */
export function findBuildDirs(root: string): string[] {
  // A second checkout inside this one, such as a git worktree, has builds of its own.
  const inside = subfolders(root).flatMap((folder) =>
    isBuild(folder) || isTree(folder) ? folder : subfolders(folder),
  );
  const isOurs = (folder: string): boolean => realPath(mesonSourceOf(folder) ?? folder) === realPath(root);
  const beside = subfolders(dirname(root)).filter((folder) => isMesonBuild(folder) && isOurs(folder));
  const usual = join(root, 'build');
  const others = [...inside.filter(isBuild), ...beside].filter((folder) => folder !== usual && folder !== root);
  const hasUsual = isMesonBuild(usual) || (isMakeTree(root) && isTree(root)) || existsSync(join(usual, 'tests'));
  return [...(hasUsual ? [usual] : []), ...others.sort((a, b) => builtAt(b) - builtAt(a))];
}
