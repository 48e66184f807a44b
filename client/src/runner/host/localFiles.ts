import { lstatSync, mkdirSync, readdirSync, type Stats, statSync } from 'node:fs';
import { open, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { FileEntry, FileRange, HostFiles } from './host';

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Files that this process can read itself. */
export class LocalFiles implements HostFiles {
  readonly areAtHand = true;
  /** /var/tmp outlives a reboot, which /tmp often does not. */
  readonly scratchParent: string = '/var/tmp';

  async exist(paths: string[]): Promise<boolean[]> {
    return paths.map((path) => statsOf(this.here(path)) !== undefined);
  }

  async sizes(paths: string[]): Promise<(number | undefined)[]> {
    return paths.map((path) => statsOf(this.here(path))?.size);
  }

  async names(folder: string): Promise<string[]> {
    return statsOf(this.here(folder))?.isDirectory() ? readdirSync(this.here(folder)) : [];
  }

  async search(folder: string, names: string[]): Promise<FileEntry[]> {
    const found: FileEntry[] = [];
    for (const name of names) {
      const path = join(folder, name);
      const stats = statsOf(this.here(path));
      if (stats?.isFile()) found.push({ name, size: stats.size, version: String(stats.mtimeMs) });
      if (!stats || !lstatSync(this.here(path)).isDirectory()) continue;
      const children = (await this.names(path)).map((child) => join(name, child));
      for (const entry of await this.search(folder, children)) found.push(entry);
    }
    return found;
  }

  async read(ranges: FileRange[]): Promise<Buffer[]> {
    const buffers: Buffer[] = [];
    for (const { path, offset, length } of ranges) {
      const file = await open(this.here(path));
      try {
        const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, offset);
        buffers.push(buffer.subarray(0, bytesRead));
      } finally {
        await file.close();
      }
    }
    return buffers;
  }

  write(path: string, text: string): Promise<void> {
    return writeFile(this.here(path), text);
  }

  async makeFolders(paths: string[]): Promise<void> {
    for (const path of paths) mkdirSync(this.here(path), { mode: 0o700 });
  }

  remove(path: string): Promise<void> {
    return rm(this.here(path), { recursive: true, force: true });
  }

  /** Where a path that the tests use is on this machine. */
  protected here(path: string): string {
    return path;
  }
}
