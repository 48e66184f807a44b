// Watches a tree's folders itself, since not every editor reports changes and none reports all of them.
import fs from 'node:fs';
import path from 'node:path';

const BATCH_MS = 40;

export class DiskWatcher {
  private readonly watched = new Map<string, { watcher: fs.FSWatcher; inode: number }>();
  private readonly pending = new Set<string>();
  private timer?: NodeJS.Timeout;
  private complained = false;

  constructor(
    private readonly onChange: (paths: string[]) => void,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  /** Gives the folders that are newly watched. */
  watchOnly(folders: Iterable<string>): string[] {
    const wanted = new Map<string, number>();
    for (const folder of folders) {
      try {
        wanted.set(folder, fs.statSync(folder).ino);
      } catch {
        // It is watched once it exists.
      }
    }
    // A folder that was deleted and made again is another folder.
    for (const [folder, { inode }] of this.watched) if (wanted.get(folder) !== inode) this.stop(folder);
    return [...wanted]
      .filter(([folder, inode]) => !this.watched.has(folder) && this.start(folder, inode))
      .map(([folder]) => folder);
  }

  /** Changes come in bursts, as from a checkout, and are handled together. */
  report(file: string): void {
    this.pending.add(file);
    this.timer ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const paths = [...this.pending];
    this.pending.clear();
    if (paths.length) this.onChange(paths);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.watchOnly([]);
  }

  private start(folder: string, inode: number): boolean {
    try {
      const watcher = fs.watch(folder, (_, name) => {
        // The folder itself went. Its inode number may be used again.
        if (name === path.basename(folder)) this.stop(folder);
        this.report(name && name !== path.basename(folder) ? path.join(folder, name) : folder);
      });
      watcher.on('error', () => this.stop(folder));
      this.watched.set(folder, { watcher, inode });
      return true;
    } catch (error) {
      if (!this.complained) this.onFailure(error);
      this.complained = true;
      return false;
    }
  }

  private stop(folder: string): void {
    this.watched.get(folder)?.watcher.close();
    this.watched.delete(folder);
  }
}
