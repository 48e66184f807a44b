export const CUT_MARK = '\n[...]\n';

/** V8 keeps the whole of a string alive for the sake of a slice of it. A copy lets go. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}

/** Keeps the beginning and the end of a text of any length. */
export class ClippedText {
  private head = '';
  private tail = '';
  private length = 0;
  private readonly half: number;

  constructor(limit: number) {
    this.half = Math.ceil(limit / 2);
  }

  get isEmpty(): boolean {
    return this.length === 0;
  }

  append(text: string): void {
    this.length += text.length;
    const room = this.half - this.head.length;
    if (room > 0) this.head += text.slice(0, room);
    if (text.length <= room) return;
    this.tail += room > 0 ? text.slice(room) : text;
    if (this.tail.length > 4 * this.half) this.tail = this.tail.slice(-this.half);
  }

  toString(): string {
    return detached(this.head + (this.length > 2 * this.half ? CUT_MARK : '') + this.tail.slice(-this.half));
  }
}

export function clip(text: string, limit: number): string {
  const clipped = new ClippedText(limit);
  clipped.append(text);
  return clipped.toString();
}
