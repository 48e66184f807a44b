// Finds a tree's root, and the configs, lists and sources in it.
import path from 'node:path';
import { listKind } from '../lists/format';
import { sorted } from '../text/collections';
import type { Disk, FolderEntry } from './disk';

export interface TreeLayout {
  configs: string[];
  /** Each once: a link to another list is an alias. */
  lists: string[];
  /** Every `.c` and `.h`. */
  sources: string[];
  builds: string[];
  /** The folders that were searched, by their real paths. */
  folders: Map<string, string>;
  /** Links to configs and lists, and their targets, to the one path under which each is known. */
  aliases: Map<string, string>;
  /** Every link to a file, whatever its name. */
  links: string[];
  withMeson: Set<string>;
}

export function isIgtRoot(disk: Disk, folder: string): boolean {
  return disk.kind(path.join(folder, 'lib/igt_core.h')) === 'file';
}

export function findRoot(disk: Disk, start: string): string | undefined {
  for (let folder = start; ; folder = path.dirname(folder)) {
    if (isIgtRoot(disk, folder)) return folder;
    if (folder === path.dirname(folder)) return undefined;
  }
}

export function isConfigName(file: string): boolean {
  return file.endsWith('test_config.json');
}

export function isSource(file: string): boolean {
  return /\.[ch]$/.test(file);
}

const BUILD_MARKS = new Set(['meson-private', 'meson-info', 'build.ninja', 'CMakeCache.txt']);

function isBuild(disk: Disk, folder: string, entries: FolderEntry[]): boolean {
  if (entries.some(({ name }) => BUILD_MARKS.has(name))) return true;
  const hasTests = entries.some(({ name, kind }) => name === 'tests' && kind === 'folder');
  return hasTests && disk.kind(`${folder}/tests/test-list.txt`) === 'file' && !isIgtRoot(disk, folder);
}

function isSearched({ name }: FolderEntry): boolean {
  return !name.startsWith('.') && name !== 'node_modules';
}

/** Looks no deeper than IGT's own configs lie, so that another large C project costs next to nothing. */
export function hasConfigNearby(disk: Disk, folder: string, depth = 2): boolean {
  const entries = disk.entries(folder).filter(isSearched);
  if (entries.some(({ name, kind }) => kind === 'file' && isConfigName(name))) return true;
  return (
    depth > 0 &&
    entries.some(({ name, kind }) => kind === 'folder' && hasConfigNearby(disk, `${folder}/${name}`, depth - 1))
  );
}

export function readLayout(disk: Disk, root: string): TreeLayout {
  const layout: TreeLayout = {
    configs: [],
    lists: [],
    sources: [],
    builds: [],
    folders: new Map(),
    aliases: new Map(),
    links: [],
    withMeson: new Set(),
  };
  const linkedFolders: string[] = [];
  const linkedFiles: string[] = [];
  const add = (file: string): unknown => (isConfigName(file) ? layout.configs : layout.lists).push(file);

  const visit = (folder: string, real: string): void => {
    if (layout.folders.has(real)) return;
    const entries = disk.entries(folder).filter(isSearched);
    if (folder !== root && isBuild(disk, folder, entries)) return void layout.builds.push(folder);
    // A second checkout inside this one, such as a git worktree, is a tree of its own.
    if (folder !== root && entries.some(({ name }) => name === 'lib') && isIgtRoot(disk, folder)) return;
    layout.folders.set(real, folder);
    for (const { name, kind, link } of entries) {
      const child = path.join(folder, name);
      if (link && kind === 'file') layout.links.push(child);
      if (kind === 'folder') {
        if (folder === root && name === 'runner') continue;
        if (link) linkedFolders.push(child);
        else visit(child, path.join(real, name));
      } else if (isSource(name)) layout.sources.push(child);
      else if (name === 'meson.build') layout.withMeson.add(folder);
      else if (isConfigName(name) || listKind(name)) {
        if (link) linkedFiles.push(child);
        else add(child);
      }
    }
  };
  visit(root, root);
  // Links come last, so that what they lead to keeps its own name. One that leads above the root would lead everywhere.
  for (const folder of linkedFolders) {
    const real = disk.realPath(folder);
    if (!path.join(root, '/').startsWith(path.join(real, '/'))) visit(folder, real);
  }
  for (const link of sorted(linkedFiles)) {
    const target = inTree(disk, layout, disk.realPath(link));
    const known = layout.aliases.get(target) ?? [...layout.configs, ...layout.lists].find((file) => file === target);
    if (known) layout.aliases.set(link, known);
    else {
      layout.aliases.set(target, link);
      add(link);
    }
  }
  for (const key of ['configs', 'lists', 'sources', 'builds'] as const) layout[key] = sorted(layout[key]);
  return layout;
}

/** The tree's own spelling of a path, whichever linked folders it goes through. */
export function inTree(disk: Disk, { folders }: TreeLayout, file: string): string {
  const folder = path.dirname(file);
  const real = folders.has(folder) ? folder : disk.realPath(folder);
  return path.join(folders.get(real) ?? real, path.basename(file));
}

/** The runner's name for the binary that a C file builds. */
export function binaryName(root: string, { withMeson }: TreeLayout, file: string): string {
  const folder = path.dirname(file);
  const name = path.basename(file).replace(/\.[ch]$/, '');
  const tests = path.join(root, 'tests/');
  return folder.startsWith(tests) && withMeson.has(folder) ? `${folder.slice(tests.length)}/${name}` : name;
}
