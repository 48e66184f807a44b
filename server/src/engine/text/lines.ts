import { firstIndexWhere } from './collections';
import type { Span } from './span';

export interface Position {
  line: number;
  character: number;
}

/** Converts between offsets and positions. A line ends at LF, CRLF or CR, as it does for LSP and for Python. */
export class LineIndex {
  private readonly starts = [0];

  constructor(private readonly text: string) {
    if (text.includes('\r')) {
      for (const match of text.matchAll(/\r\n?|\n/g)) this.starts.push(match.index + match[0].length);
    } else {
      for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.starts.push(at + 1);
    }
  }

  position(offset: number): Position {
    const inside = Math.max(0, Math.min(offset, this.text.length));
    const line = firstIndexWhere(this.starts.length, (at) => this.starts[at] > inside) - 1;
    return { line, character: inside - this.starts[line] };
  }

  offset({ line, character }: Position): number {
    const { start, end } = this.span(line);
    return Math.min(start + character, end);
  }

  /** Without the line end. */
  span(line: number): Span {
    const start = this.starts[Math.max(line, 0)] ?? this.text.length;
    return { start, end: lineEnd(this.text, start) };
  }
}

export function lineStart(text: string, offset: number): number {
  let at = offset;
  while (at > 0 && text[at - 1] !== '\n' && text[at - 1] !== '\r') at--;
  return at;
}

const REST_OF_LINE = /[^\r\n]*/y;

export function lineEnd(text: string, offset: number): number {
  REST_OF_LINE.lastIndex = offset;
  return REST_OF_LINE.test(text) ? REST_OF_LINE.lastIndex : text.length;
}

/** The line that holds an offset, without its line end. */
export function lineAround(text: string, offset: number): Span {
  const inside = Math.min(offset, text.length);
  return { start: lineStart(text, inside), end: lineEnd(text, inside) };
}

export function nextLineStart(text: string, offset: number): number {
  const end = lineEnd(text, offset);
  return Math.min(end + (text.startsWith('\r\n', end) ? 2 : 1), text.length);
}

/** The lines of a stretch of text, without their line ends. */
export function lineSpans(text: string, start = 0, end = text.length): Span[] {
  const spans: Span[] = [];
  const part = text.slice(start, end);
  for (let at = 0; at < part.length;) {
    const stop = lineEnd(part, at);
    spans.push({ start: start + at, end: start + stop });
    at = nextLineStart(part, stop);
  }
  return spans;
}

export function endOfLine(text: string): string {
  return /\r\n?|\n/.exec(text)?.[0] ?? '\n';
}

/** A compiler ends a line at a CR too, and so does meson. Offsets stay as they are. */
export function withoutBareCr(text: string | undefined): string | undefined {
  return text?.includes('\r') ? text.replace(/\r(?!\n)/g, '\n') : text;
}
