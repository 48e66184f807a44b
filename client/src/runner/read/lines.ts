const LONGEST_LINE = 8192;

/** Cuts text that arrives in pieces into lines, each with its newline. A very long line comes in parts. */
export class LineSplitter {
  private rest = '';

  constructor(private readonly onLine: (line: string) => void) {}

  /** The line that has begun and not ended. */
  get unfinished(): string {
    return this.rest;
  }

  push(piece: string): void {
    const text = this.rest + piece;
    let start = 0;
    for (let newline = text.indexOf('\n'); newline >= 0 || text.length - start >= LONGEST_LINE;) {
      const end = Math.min(newline < 0 ? Infinity : newline + 1, start + LONGEST_LINE);
      this.onLine(text.slice(start, end));
      start = end;
      if (newline >= 0 && start > newline) newline = text.indexOf('\n', start);
    }
    this.rest = text.slice(start);
  }

  end(): void {
    const rest = this.rest;
    this.rest = '';
    if (rest) this.onLine(rest);
  }
}
