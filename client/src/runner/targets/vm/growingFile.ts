import { closeSync, openSync, readSync } from 'node:fs';

/** Makes an empty file, and reads what QEMU or the guest appends to it. */
export class GrowingFile {
  private readonly descriptor: number;
  private readonly buffer = Buffer.alloc(64 * 1024);

  constructor(path: string) {
    this.descriptor = openSync(path, 'wx+');
  }

  /** The next piece, which is empty if nothing is new. */
  read(): Buffer {
    return Buffer.from(this.buffer.subarray(0, readSync(this.descriptor, this.buffer)));
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
