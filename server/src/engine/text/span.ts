/** A half-open stretch of a decoded text, in UTF-16 code units. */
export interface Span {
  start: number;
  end: number;
}

export interface FileSpan extends Span {
  path: string;
}

/** The end counts, so that a cursor just after a word is on it. */
export function touches(span: Span, offset: number): boolean {
  return span.start <= offset && offset <= span.end;
}

export function overlaps(a: Span, b: Span): boolean {
  return a.start <= b.end && b.start <= a.end;
}
