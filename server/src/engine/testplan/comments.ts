// Finds comments and splits them into lines, in two ways: where C sees them, and where IGT does.
import sourceParser from 'comment-parser/parser/source-parser';
import { type Line, Markers } from 'comment-parser/primitives';
import { flatten } from '../text/collections';
import { lineEnd, lineSpans, lineStart, nextLineStart } from '../text/lines';
import type { Span } from '../text/span';

/** Its span is the whole line, less the line end and the comment's delimiters. */
export interface CommentLine extends Span {
  /** As IGT sees it: without trailing blanks, the leading `*`, and one space after that. */
  text: string;
  /** Where `text` starts. */
  offset: number;
  starred: boolean;
}

export interface Comment extends Span {
  lines: CommentLine[];
  /** IGT reads a comment only if it is `alone`: a line that holds nothing but the opening of a doc comment. */
  opening: 'alone' | 'crowded' | 'plain' | 'slashes';
  /** `crowded` shares its line with something. IGT reads on past any but `alone`. */
  closing: 'alone' | 'crowded' | 'missing';
}

const TOKEN = /\/\*|\/\/|"(?:[^"\\\r\n]|\\(?:\r\n|[^])){0,4000}"|'(?:[^'\\\r\n]|\\.){1,8}'/g;
const MENTIONS_TAG = /sub[- _]?tests?\b|\bTESTS?\b/i;

/** The comments that C sees, of those that IGT reads or that may have been meant for it. */
export function commentsAsWritten(text: string): Comment[] {
  const comments: Comment[] = [];
  const nextClose = forwardSearch(text, /\*\//g);
  const nextOpening = forwardSearch(text, /[\r\n][ \t]*\/\*\*[ \t]*[\r\n]/g);
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(text));) {
    const start = match.index;
    if (match[0] === '/*') {
      const close = nextClose(start + 2);
      // One that runs into the opening of another was never closed.
      const closed = close < text.length && close < nextOpening(start + 2);
      const end = closed ? close + 2 : intendedEnd(text, start, close);
      const wanted = text[start + 2] === '*' || MENTIONS_TAG.test(text.slice(start, end));
      const comment = wanted ? blockComment(text, { start, end }, closed) : undefined;
      if (comment) comments.push(comment);
      TOKEN.lastIndex = end;
    } else if (match[0] === '//') {
      const comment = slashComment(text, start);
      if (comment.lines.some((line) => MENTIONS_TAG.test(line.text))) comments.push(comment);
      TOKEN.lastIndex = comment.end;
    }
  }
  return comments;
}

/** The stretches that IGT reads. It goes by lines alone, so one may start in a string or run on into code. */
export function commentsAsIgtSees(text: string): Comment[] {
  const comments: Comment[] = [];
  let open: Span | undefined;
  const finish = (bodyEnd: number, end: number, closing: Comment['closing']): void => {
    if (!open) return;
    const lines = splitLines(text, lineSpans(text, nextLineStart(text, open.end), bodyEnd));
    comments.push({ start: open.start, end, lines, opening: 'alone', closing });
    open = undefined;
  };
  for (const match of text.matchAll(/(\/\*\*|\*\/)[^\S\r\n]*(?![^\r\n])/g)) {
    const start = lineStart(text, match.index);
    if (text.slice(start, match.index).trim()) continue;
    if (match[1] === '*/') finish(start, match.index + 2, 'alone');
    else {
      finish(start, start, 'missing');
      open = { start: match.index, end: match.index + 3 };
    }
  }
  finish(text.length, text.length, 'missing');
  return comments;
}

/** Finds the next match, or the end of the text. For offsets that only grow, it reads the text once. */
function forwardSearch(text: string, pattern: RegExp): (from: number) => number {
  let found = -1;
  return (from) => {
    pattern.lastIndex = from;
    return found >= from ? found : (found = pattern.exec(text)?.index ?? text.length);
  };
}

const STARRED_LINE = /(?:\r\n?|\n)[ \t]*\*[^\r\n]*/y;
/** Lines that hold no declaration or directive, up to the next comment. */
const PROSE = /[^;{}#]*?(?=\/\*)/y;

/** Where a comment that is not closed was meant to end. */
function intendedEnd(text: string, start: number, limit: number): number {
  let end = lineEnd(text, start);
  for (STARRED_LINE.lastIndex = end; STARRED_LINE.test(text);) end = STARRED_LINE.lastIndex;
  PROSE.lastIndex = end;
  return Math.min(end + (PROSE.exec(text)?.[0].trimEnd().length ?? 0), limit);
}

function blockComment(text: string, { start, end }: Span, closed: boolean): Comment {
  const close = closed ? end - 2 : end;
  let inside = start + 2;
  while (inside < close && text[inside] === '*') inside++;
  const spans = lineSpans(text, inside, close);
  const isDoc = inside === start + 3;
  const alone = isDoc && isBlankBefore(text, start) && isBlankAfter(text, inside);
  const opening = alone ? 'alone' : isDoc ? 'crowded' : 'plain';
  if (!closed) return { start, end, lines: bodyLines(text, spans, inside), opening, closing: 'missing' };

  const last = spans.at(-1);
  if (last?.end === close) {
    while (last.end > last.start && text[last.end - 1] === '*') last.end--;
    if (!text.slice(last.start, last.end).trim()) spans.pop();
  }
  const closing = isBlankBefore(text, close) && isBlankAfter(text, close + 2) ? 'alone' : 'crowded';
  return { start, end, lines: bodyLines(text, spans, inside), opening, closing };
}

/** Text on the opening line counts as a line of its own. */
function bodyLines(text: string, spans: Span[], inside: number): CommentLine[] {
  if (spans[0]?.start !== inside) return splitLines(text, spans);
  const first = trimmedLine(text, spans[0]);
  return [...(first.text ? [first] : []), ...splitLines(text, spans.slice(1))];
}

const MORE_SLASHES = /(?:\r\n?|\n)[ \t]*\/\//y;

function slashComment(text: string, start: number): Comment {
  const lines: CommentLine[] = [];
  for (let at = start + 2; ; at = MORE_SLASHES.lastIndex) {
    const end = lineEnd(text, at);
    const line = trimmedLine(text, { start: at, end });
    lines.push({ ...line, starred: true });
    MORE_SLASHES.lastIndex = end;
    if (!MORE_SLASHES.test(text)) return { start, end, lines, opening: 'slashes', closing: 'alone' };
  }
}

function trimmedLine(text: string, { start, end }: Span): CommentLine {
  const rest = text.slice(start, end).trimStart();
  return { start, end, text: rest.trimEnd(), offset: end - rest.length, starred: false };
}

/** Splits each line into its margin and its text. */
function splitLines(text: string, spans: Span[]): CommentLine[] {
  return tokenize(spans.map(({ start, end }) => text.slice(start, end).trimEnd())).map(({ source, tokens }, index) => {
    const { start, end } = spans[index];
    // IGT also takes the star of an end marker for a margin, where more follows on that line.
    const starred = tokens.delimiter !== '' || source.startsWith(Markers.end, tokens.start.length);
    const margin = starred ? tokens.start.length + (tokens.postDelimiter[0] === ' ' ? 2 : 1) : 0;
    return { start, end, text: source.slice(margin), offset: start + margin, starred };
  });
}

/** comment-parser ends a comment at any line that ends with the marker. IGT reads on, so another is opened there. */
function tokenize(lines: string[]): Line[] {
  const parseLine = sourceParser();
  const blocks: Line[][] = [];
  parseLine(Markers.start);
  for (const line of [...lines, Markers.end]) {
    const block = parseLine(line);
    if (!block) continue;
    blocks.push(block.slice(1));
    parseLine(Markers.start);
  }
  return flatten(blocks).slice(0, -1);
}

function isBlankBefore(text: string, offset: number): boolean {
  let at = offset;
  while (at > 0 && /[^\S\r\n]/.test(text[at - 1])) at--;
  return at === 0 || text[at - 1] === '\n' || text[at - 1] === '\r';
}

const BLANK_REST = /[^\S\r\n]*(?![^\r\n])/y;

function isBlankAfter(text: string, offset: number): boolean {
  BLANK_REST.lastIndex = offset;
  return BLANK_REST.test(text);
}

/** The span of `line.text`, less its indentation. */
export function textSpan(line: CommentLine): Span {
  const end = line.offset + line.text.length;
  return { start: end - line.text.trimStart().length, end };
}
