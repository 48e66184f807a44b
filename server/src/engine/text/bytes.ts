const CHUNK_LENGTH = 16_384;

/** Gathers a long text as UTF-8. A string of many pieces would keep them all alive, for each collection to copy. */
export class ByteBuilder {
  private readonly chunks: Buffer[] = [];
  private pending = '';

  add(text: string): void {
    this.pending += text;
    if (this.pending.length < CHUNK_LENGTH) return;
    this.chunks.push(Buffer.from(this.pending));
    this.pending = '';
  }

  finish(): Buffer[] {
    return [...this.chunks, Buffer.from(this.pending)];
  }
}
