import fs from 'node:fs';
import { LIMITS } from '../limits';

export interface FolderEntry {
  name: string;
  /** Of what a link leads to. A broken link is a file that cannot be read. */
  kind: 'file' | 'folder';
  link: boolean;
}

export type ReadFailure = { failure: 'missing' | 'too-large' | 'link-loop' | 'unreadable'; detail: string };

/** The files of a tree: those on disk, or those of a git revision. Nothing here throws. */
export interface Disk {
  read(path: string): Buffer | ReadFailure;
  entries(folder: string): FolderEntry[];
  kind(path: string): FolderEntry['kind'] | undefined;
  /** With links resolved. The path itself if that fails. */
  realPath(path: string): string;
  /** In milliseconds. */
  modified(path: string): number | undefined;
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

const stat = (path: string): fs.Stats | undefined => attempt(() => fs.statSync(path, { throwIfNoEntry: false }));

function read(path: string): Buffer | ReadFailure {
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (!stats) return { failure: 'missing', detail: 'there is no such file' };
    // Reading a pipe or a device could block for ever.
    if (!stats.isFile()) return { failure: 'unreadable', detail: 'it is not a regular file' };
    if (stats.size <= LIMITS.fileBytes) return fs.readFileSync(path);
    return { failure: 'too-large', detail: `it is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MB` };
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return { failure: 'missing', detail: 'there is no such file' };
    if (code === 'ELOOP') return { failure: 'link-loop', detail: 'its symbolic links form a loop' };
    return { failure: 'unreadable', detail: code === 'EACCES' ? 'permission is denied' : message };
  }
}

export const realDisk: Disk = {
  read,

  entries(folder) {
    return (attempt(() => fs.readdirSync(folder, { withFileTypes: true })) ?? []).map((entry) => {
      const link = entry.isSymbolicLink();
      const isFolder = link ? stat(`${folder}/${entry.name}`)?.isDirectory() : entry.isDirectory();
      return { name: entry.name, kind: isFolder ? 'folder' : 'file', link };
    });
  },

  kind(path) {
    const stats = stat(path) ?? attempt(() => fs.lstatSync(path, { throwIfNoEntry: false }));
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  },

  realPath: (path) => attempt(() => fs.realpathSync.native(path)) ?? path,
  modified: (path) => stat(path)?.mtimeMs,
};
