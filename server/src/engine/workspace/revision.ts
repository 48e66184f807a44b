// A git revision or the index, seen as the working tree with its changes undone.
import path from 'node:path';
import { groupBy } from '../text/collections';
import type { Disk, FolderEntry } from './disk';
import { git } from './git';

export interface Revision {
  disk: Disk;
  /** The files that differ. */
  changed: string[];
  /** For a renamed file, the path that it had. */
  earlierPaths: Map<string, string>;
}

/** Looking for renames of no others spares git from fetching blobs that a partial clone lacks. */
const READ_FILES = ['*.c', '*.h', '*.json', '*.testlist', '*.txt', '*meson.build'];
const LINK_MODE = '120000';

/** The earlier version of each file that differs. Undefined for one that did not exist. */
type Versions = Map<string, { contents(): Buffer; link: boolean } | undefined>;

interface Difference {
  file: string;
  status: string;
  mode: string;
  blob: string;
  renamedTo?: string;
}

function differences(root: string, args: string[]): Difference[] {
  const words = git(root, ['diff', '-z', '--raw', '--no-abbrev', '--relative', '--ignore-submodules', ...args])
    .toString()
    .split('\0');
  const found: Difference[] = [];
  for (let at = 0; at + 1 < words.length;) {
    const [mode, , blob, , status] = words[at++].slice(1).split(' ');
    const file = path.join(root, words[at++]);
    found.push({ file, status, mode, blob, renamedTo: status[0] === 'R' ? path.join(root, words[at++]) : undefined });
  }
  return found;
}

function versionsOf(root: string, added: string[], changed: Difference[]): Versions {
  const versions: Versions = new Map(added.map((file) => [file, undefined]));
  for (const { file, status, mode, blob } of changed) {
    let bytes: Buffer | undefined;
    const contents = (): Buffer => (bytes ??= git(root, ['cat-file', 'blob', blob]));
    versions.set(file, status === 'A' ? undefined : { contents, link: mode === LINK_MODE });
  }
  return versions;
}

/** Without those in hidden folders, where the editor's settings are. */
function untracked(root: string): string[] {
  const names = git(root, ['ls-files', '-z', '--others', '--exclude-standard']).toString().split('\0');
  return names.filter((name) => name && !name.startsWith('.')).map((name) => path.resolve(root, name));
}

/** A commit, against the working tree, or with `staged` against the index. `later` is the disk of that. */
export function readRevision(root: string, commit: string, later: Disk, staged = false): Revision {
  const against = staged ? ['--cached', commit] : [commit];
  const changed = differences(root, ['--no-renames', ...against, '--']);
  const mayHaveRenames = ['A', 'D'].every((wanted) => changed.some(({ status }) => status === wanted));
  const renames = mayHaveRenames ? differences(root, ['--find-renames', ...against, '--', ...READ_FILES]) : [];
  const before = versionsOf(root, staged ? [] : untracked(root), changed);
  return {
    disk: withVersions(root, before, later),
    changed: [...before.keys()],
    earlierPaths: new Map(renames.flatMap(({ file, renamedTo }) => (renamedTo ? [[renamedTo, file]] : []))),
  };
}

/** The tree as it was when some files had other texts. Null stands for a file that did not exist. */
export function revisionOfTexts(root: string, texts: Record<string, string | null>, later: Disk): Revision {
  const before: Versions = new Map();
  for (const [file, text] of Object.entries(texts))
    before.set(file, text === null ? undefined : { contents: () => Buffer.from(text), link: false });
  return { disk: withVersions(root, before, later), changed: [...before.keys()], earlierPaths: new Map() };
}

/** What `git commit` would commit. */
export function readIndex(root: string, working: Disk): Disk {
  const added = untracked(root);
  const changed = differences(root, ['--no-renames', '--']);
  const unmerged = changed.find(({ status }) => status === 'U');
  if (unmerged) throw new Error(`${path.relative(root, unmerged.file)} has a merge conflict that is not resolved`);
  return withVersions(root, versionsOf(root, added, changed), working);
}

function withVersions(root: string, before: Versions, working: Disk): Disk {
  const follow = (spelling: string, hops = 0): string => {
    const file = path.normalize(spelling);
    const old = before.get(file);
    if (old?.link && hops < 40) return follow(path.resolve(path.dirname(file), old.contents().toString()), hops + 1);
    return before.has(file) ? file : working.realPath(file);
  };

  const restored = new Map<string, FolderEntry['kind']>();
  for (const [file, old] of before) {
    if (old) restored.set(file, 'file');
    for (let folder = path.dirname(file); old && folder.length > root.length; folder = path.dirname(folder))
      restored.set(folder, 'folder');
  }
  const children = groupBy(restored.keys(), path.dirname);
  const isAbsent = (file: string): boolean => before.has(file) && !restored.has(file);

  return {
    read(file) {
      const target = follow(file);
      if (!before.has(target)) return working.read(target);
      const old = before.get(target);
      return old ? old.contents() : { failure: 'missing', detail: 'there is no such file' };
    },
    entries(spelling) {
      const folder = path.normalize(spelling);
      const kept = working
        .entries(folder)
        .filter(({ name }) => !before.has(path.join(folder, name)) && !restored.has(path.join(folder, name)));
      const old = (children.get(folder) ?? []).map((file) => ({
        name: path.basename(file),
        kind: restored.get(file)!,
        link: before.get(file)?.link ?? false,
      }));
      return [...kept, ...old];
    },
    kind: (file) =>
      restored.get(path.normalize(file)) ?? (isAbsent(path.normalize(file)) ? undefined : working.kind(file)),
    realPath: (file) => follow(file),
    // No build is of the revision's version of a changed file.
    modified: (file) => (before.has(file) ? Infinity : working.modified(file)),
  };
}
