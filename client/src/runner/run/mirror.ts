import { closeSync, constants, mkdirSync, openSync, readFileSync, rmSync, writeSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import type { HostFiles } from '../host/host';
import { mayComeFromTarget } from './record';

const CHUNK = 512 * 1024;
const MOST_FILES_AT_ONCE = 100;

/** A file of the results folder, with the size that `sizes` gave. */
export interface Wanted {
  file: string;
  size: number | undefined;
  onChunk?: (bytes: Buffer) => void;
}

interface Piece extends Wanted {
  offset: number;
  length: number;
}

/** Reads the files of a results folder on the target as they grow, and keeps the local folder a copy of it. */
export class Mirror {
  private readonly offsets = new Map<string, number>();
  private readonly versions = new Map<string, string>();

  /** `files` gives those of the present connection. `pace` is awaited after each chunk; false ends the reading. */
  constructor(
    private readonly files: () => HostFiles,
    readonly targetFolder: string,
    private readonly localFolder: string,
    private readonly pace: () => Promise<boolean>,
  ) {}

  get isCopy(): boolean {
    return this.targetFolder !== this.localFolder;
  }

  pathOf(file: string): string {
    return posix.join(this.targetFolder, file);
  }

  sizes(files: string[]): Promise<(number | undefined)[]> {
    return this.files().sizes(files.map((file) => this.pathOf(file)));
  }

  async namesBesideJobs(): Promise<string[]> {
    return (await this.files().names(this.targetFolder)).filter((name) => !/^\d+$/.test(name));
  }

  /** The local copy of a small file. */
  text(file: string): string {
    return readFileSync(join(this.localFolder, file), 'utf8');
  }

  /** Reads what is new in some files, in their order. Returns whether there was anything. */
  async pull(wanted: Wanted[]): Promise<boolean> {
    const pieces = wanted.flatMap((each) => this.newPieces(each));
    for (let start = 0, end = 0; start < pieces.length; start = end) {
      for (let room = CHUNK; end < Math.min(pieces.length, start + MOST_FILES_AT_ONCE); end++) {
        if ((room -= pieces[end].length) < 0) break;
      }
      const batch = pieces.slice(start, end);
      const buffers = await this.files().read(batch.map((piece) => ({ ...piece, path: this.pathOf(piece.file) })));
      for (const [index, { file, offset, onChunk }] of batch.entries()) {
        // An earlier piece came short.
        if (offset !== this.offsets.get(file)) continue;
        this.store(file, offset, buffers[index]);
        onChunk?.(buffers[index]);
      }
      if (!(await this.pace())) break;
    }
    return pieces.length > 0;
  }

  /** Copies these entries of the results folder with all below them. Unlike logs, they may be written anew. */
  async pullWhole(names: string[]): Promise<void> {
    if (!this.isCopy) return;
    const changed = (await this.files().search(this.targetFolder, names)).filter(
      ({ name, size, version }) => mayComeFromTarget(name) && this.versions.get(name) !== `${size} ${version}`,
    );
    for (const { name } of changed) this.forget(name);
    await this.pull(changed.map(({ name, size }) => ({ file: name, size })));
    for (const { name, size, version } of changed) this.versions.set(name, `${size} ${version}`);
  }

  /** Replaces a small file, there and here. */
  async write(file: string, text: string): Promise<void> {
    await this.files().write(this.pathOf(file), text);
    this.forget(file);
    this.store(file, 0, Buffer.from(text));
  }

  private forget(file: string): void {
    this.offsets.delete(file);
    if (this.isCopy) rmSync(join(this.localFolder, file), { force: true });
  }

  private newPieces(wanted: Wanted): Piece[] {
    const { file, size, onChunk } = wanted;
    if (size === undefined || (!onChunk && !this.isCopy)) return [];
    if (!this.offsets.has(file)) this.store(file, 0, Buffer.alloc(0));
    const pieces: Piece[] = [];
    for (let offset = this.offsets.get(file) ?? 0; offset < size; offset += CHUNK) {
      pieces.push({ ...wanted, offset, length: Math.min(CHUNK, size - offset) });
    }
    return pieces;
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
