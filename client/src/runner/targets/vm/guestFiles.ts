import { cpSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { LocalFiles } from '../../host/localFiles';
import { EXCHANGE } from './initScript';

/** Where QEMU keeps the owners and modes of the files that the guest makes. */
const METADATA = '.virtfs_metadata';

/** The guest's files, read without it: its exchange folder is on this machine, and all else is this machine's. */
export class GuestFiles extends LocalFiles {
  override readonly scratchParent = EXCHANGE;

  readonly volatile = {
    save: (folder: string, localFolder: string): void =>
      cpSync(this.here(folder), localFolder, { recursive: true, filter: (path) => basename(path) !== METADATA }),
    restore: (localFolder: string, folder: string): void => cpSync(localFolder, this.here(folder), { recursive: true }),
  };

  constructor(private readonly exchange: string) {
    super();
  }

  override async names(folder: string): Promise<string[]> {
    return (await super.names(folder)).filter((name) => name !== METADATA);
  }

  protected override here(path: string): string {
    return path.startsWith(`${EXCHANGE}/`) ? join(this.exchange, posix.relative(EXCHANGE, path)) : path;
  }
}
