import { appendFileSync, cpSync, existsSync, lstatSync, readFileSync } from 'node:fs';
import { basename, join, posix, relative } from 'node:path';
import { LocalFiles } from '../../host/localFiles';
import { lostMarkers } from '../../kernel/lostMarkers';
import { lastJobIn } from '../../read/jobExtras';
import { EXCHANGE } from './guestScripts';

/** Where QEMU keeps the owners and modes of the files that the guest makes. */
const METADATA = '.virtfs_metadata';

/** The guest's files, read without it: its exchange folder is on this machine, and all else is this machine's. */
export class GuestFiles extends LocalFiles {
  override readonly scratchParent = EXCHANGE;

  readonly volatile = {
    save: (folder: string, localFolder: string, mayTake: (name: string) => boolean): void => {
      const filter = (path: string): boolean => {
        const name = relative(this.here(folder), path);
        // While the runner lives, results.json is a link into the guest's memory.
        const isReal = name !== 'results.json' && basename(path) !== METADATA && !lstatSync(path).isSymbolicLink();
        return isReal && mayTake(name);
      };
      cpSync(this.here(folder), localFolder, { recursive: true, filter });
    },
    restore: (localFolder: string, folder: string): void => cpSync(localFolder, this.here(folder), { recursive: true }),
  };

  constructor(private readonly exchange: string) {
    super();
  }

  override async names(folder: string): Promise<string[]> {
    return (await super.names(folder)).filter((name) => name !== METADATA);
  }

  /** Appends to the last job's `comms` what only the console was told. A test without the runner's socket has none. */
  completeResults(folder: string, console: string): void {
    const last = lastJobIn(this.here(folder));
    const pathOf = (job: number, name: string): string => join(this.here(folder), String(job), name);
    const read = (path: string): Buffer => (existsSync(path) ? readFileSync(path) : Buffer.alloc(0));
    const comms = read(pathOf(last, 'comms'));
    if (!comms.length || read(pathOf(last, 'out.txt')).includes('IGT-Version')) return;
    appendFileSync(pathOf(last, 'comms'), lostMarkers(console, comms, read(pathOf(last - 1, 'comms'))));
  }

  protected override here(path: string): string {
    return path.startsWith(`${EXCHANGE}/`) ? join(this.exchange, posix.relative(EXCHANGE, path)) : path;
  }
}
