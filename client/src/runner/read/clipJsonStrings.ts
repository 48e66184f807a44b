import { CUT_MARK } from './clippedText';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const LETTER_U = 0x75;
const ESCAPED_CUT_MARK = Buffer.from(JSON.stringify(CUT_MARK).slice(1, -1));

/**
 * Passes JSON on with the middle of each long string left out, since a streaming parser still holds a string whole.
 * A string keeps its first `block` bytes and at least its last `block`, and is never cut in a character or an escape.
 */
export class JsonStringClipper {
  private inString = false;
  /** Bytes of the current escape still to come, or -1 just after its backslash. */
  private escape = 0;
  private blockLength = 0;
  /** The blocks after a string's first, of which only the last two are kept. */
  private held: Buffer[][] = [];
  private wasCut = false;

  constructor(
    private readonly emit: (bytes: Buffer) => void,
    private readonly block = 128 * 1024,
  ) {}

  push(chunk: Buffer): void {
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (!this.inString) {
        this.inString = byte === QUOTE;
        this.blockLength = 0;
      } else if (this.escape) {
        this.escape = this.escape > 0 ? this.escape - 1 : byte === LETTER_U ? 4 : 0;
        this.blockLength++;
      } else if (byte === QUOTE) {
        this.inString = false;
        if (!this.held.length) continue;
        this.pass(chunk.subarray(from, (from = at)));
        this.release();
      } else {
        if (this.blockLength++ >= this.block && (byte & 0xc0) !== 0x80) {
          this.pass(chunk.subarray(from, (from = at)));
          this.beginBlock();
        }
        if (byte === BACKSLASH) this.escape = -1;
      }
    }
    this.pass(chunk.subarray(from));
  }

  private pass(bytes: Buffer): void {
    if (this.held.length) this.held.at(-1)?.push(bytes);
    else this.emit(bytes);
  }

  private beginBlock(): void {
    this.blockLength = 1;
    if (this.held.push([]) <= 2) return;
    this.held.shift();
    this.wasCut = true;
  }

  private release(): void {
    if (this.wasCut) this.emit(ESCAPED_CUT_MARK);
    for (const bytes of this.held.splice(0).flat()) this.emit(bytes);
    this.wasCut = false;
  }
}
