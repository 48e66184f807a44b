// A git revision, seen as the working tree with its changes undone.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { groupBy } from '../text/collections';
import type { Disk, Entry } from './disk';

export interface Revision {
  disk: Disk;
  /** The files that differ. */
  changed: string[];
  /** For a renamed file, the path that it had. */
  earlierPaths: Map<string, string>;
}

/** Comparing no others spares git from fetching blobs that a partial clone lacks. */
const READ_FILES = ['*.c', '*.h', '*.json', '*.testlist', '*.txt', '*meson.build'];
const LINK_MODE = '120000';

function git(root: string, args: string[]): Buffer {
  const { status, stdout, stderr, error } = spawnSync('git', args, { cwd: root, maxBuffer: 1 << 30 });
  if (error) throw new Error(`git could not be run: ${error.message}`);
  if (status !== 0)
    throw new Error(
      stderr
        .toString()
        .replace(/^fatal: /, '')
        .split('\n')[0],
    );
  return stdout;
}

function resolveCommit(root: string, revision: string): string {
  git(root, ['rev-parse', '--git-dir']);
  try {
    return git(root, ['rev-parse', '--verify', '--end-of-options', `${revision}^{commit}`])
      .toString()
      .trim();
  } catch {
    throw new Error('git knows no such revision');
  }
}

export function readRevision(root: string, revision: string, working: Disk): Revision {
  const commit = resolveCommit(root, revision);
  /** Undefined for a file that the revision lacks. */
  const before = new Map<string, { blob: string; link: boolean } | undefined>();
  const earlierPaths = new Map<string, string>();

  const untracked = git(root, ['ls-files', '-z', '--others', '--exclude-standard']).toString().split('\0');
  for (const file of untracked.filter(Boolean)) before.set(path.join(root, file), undefined);
  const words = git(root, [
    'diff',
    '-z',
    '--raw',
    '--no-abbrev',
    '--relative',
    '--find-renames',
    commit,
    '--',
    ...READ_FILES,
  ])
    .toString()
    .split('\0');
  for (let at = 0; at + 1 < words.length;) {
    const [mode, , blob, , status] = words[at++].slice(1).split(' ');
    const file = path.join(root, words[at++]);
    before.set(file, status === 'A' ? undefined : { blob, link: mode === LINK_MODE });
    if (!status.startsWith('R')) continue;
    const renamed = path.join(root, words[at++]);
    before.set(renamed, before.get(renamed));
    earlierPaths.set(renamed, file);
  }

  const contents = (blob: string): Buffer => git(root, ['cat-file', 'blob', blob]);
  const follow = (spelling: string, hops = 0): string => {
    const file = path.normalize(spelling);
    const old = before.get(file);
    if (old?.link && hops < 40)
      return follow(path.resolve(path.dirname(file), contents(old.blob).toString()), hops + 1);
    return before.has(file) ? file : working.realPath(file);
  };

  const restored = new Map<string, Entry['kind']>();
  for (const [file, old] of before) {
    if (old) restored.set(file, 'file');
    for (let folder = path.dirname(file); old && folder.length > root.length; folder = path.dirname(folder))
      restored.set(folder, 'folder');
  }
  const children = groupBy(restored.keys(), path.dirname);
  const isAbsent = (file: string): boolean => before.has(file) && !restored.has(file);

  const disk: Disk = {
    read(file) {
      const target = follow(file);
      if (!before.has(target)) return working.read(target);
      const old = before.get(target);
      return old ? contents(old.blob) : { failure: 'missing', detail: 'there is no such file' };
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
  return { disk, changed: [...before.keys()], earlierPaths };
}
