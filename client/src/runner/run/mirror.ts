import { closeSync, constants, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import type { Host } from '../host/host';

const CHUNK = 512 * 1024;

/** Reads the files of a results folder on the target as they grow, and keeps the local folder a copy of it. */
export class Mirror {
  private readonly offsets = new Map<string, number>();

  /** `pace` is awaited after each chunk; if it gives false, reading ends. */
  constructor(
    private readonly host: Host,
    readonly targetFolder: string,
    private readonly localFolder: string,
    private readonly pace: () => Promise<boolean>,
  ) {}

  get isCopy(): boolean {
    return this.targetFolder !== this.localFolder;
  }

  sizes(files: string[]): Promise<(number | undefined)[]> {
    return this.host.sizes(files.map((file) => posix.join(this.targetFolder, file)));
  }

  /** Reads what is new in a file, up to a size that `sizes` gave. Returns whether there was anything. */
  async pull(file: string, size: number | undefined, onChunk?: (bytes: Buffer) => void): Promise<boolean> {
    if (size === undefined || (!onChunk && !this.isCopy)) return false;
    if (!this.offsets.has(file)) this.store(file, 0, Buffer.alloc(0));
    const start = this.offsets.get(file) ?? 0;
    for (let offset = start; offset < size;) {
      const bytes = await this.host.read(posix.join(this.targetFolder, file), offset, Math.min(CHUNK, size - offset));
      this.store(file, offset, bytes);
      offset += bytes.length;
      onChunk?.(bytes);
      if (!bytes.length || !(await this.pace())) break;
    }
    return size > start;
  }

  async pullAll(files: string[]): Promise<void> {
    const sizes = await this.sizes(files);
    for (const [index, file] of files.entries()) await this.pull(file, sizes[index]);
  }

  private store(file: string, offset: number, bytes: Buffer): void {
    this.offsets.set(file, offset + bytes.length);
    if (!this.isCopy) return;
    const path = join(this.localFolder, file);
    mkdirSync(dirname(path), { recursive: true });
    // Never truncated: after a crash, this copy may hold more than the target kept.
    const descriptor = openSync(path, constants.O_WRONLY | constants.O_CREAT);
    try {
      writeSync(descriptor, bytes, 0, bytes.length, offset);
    } finally {
      closeSync(descriptor);
    }
  }
}
