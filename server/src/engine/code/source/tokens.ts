import type { FileSpan } from '../../text/span';
import { Kind, Scan } from './scanner';
import type { StringPiece } from './text';

export class Token {
  /** The outermost macro use, for a token that comes from a macro's body. */
  site: FileSpan | undefined = undefined;
  /** A macro's name met inside its own expansion, which C never expands. */
  painted = false;
  /** What braces or a `typeof` hold. */
  inner: Token[] | undefined = undefined;
  /** Gives what braces hold, in place of `inner`. */
  later: (() => Token[]) | undefined = undefined;
  /** Braces in the same item as an attribute, which may pack or align a struct. */
  attributed = false;
  /** The content of a string that was joined or made by `#`. */
  pieces: StringPiece[] | undefined = undefined;

  constructor(
    public kind: number,
    public text: string,
    /** Empty if the text is not written in the tree. */
    readonly path = '',
    readonly start = 0,
    readonly end = 0,
    public spaced = false,
  ) {}

  copy(): Token {
    const copy = new Token(this.kind, this.text, this.path, this.start, this.end, this.spaced);
    copy.site = this.site;
    copy.painted = this.painted;
    copy.pieces = this.pieces;
    return copy;
  }
}

export interface Macro {
  /** Undefined for an object-like macro. */
  parameters?: string[];
  variadic: boolean;
  body: Token[];
}

export function tokenAt(scan: Scan, index: number, path: string): Token {
  const start = scan.starts[index];
  const spaced = index === 0 || scan.ends[index - 1] < start;
  return new Token(scan.kinds[index], scan.textOf(index), path, start, scan.ends[index], spaced);
}

export function tokenize(path: string, text: string, from: number, to: number): Token[] {
  const scan = new Scan(text, from, to);
  const tokens: Token[] = [];
  for (let index = 0; index < scan.count; index++) tokens.push(tokenAt(scan, index, path));
  return tokens;
}

/** Reads a `#define` from just after its name. */
export function parseMacro(path: string, text: string, from: number, to: number): Macro {
  const tokens = tokenize(path, text, from, to);
  if (text[from] !== '(') return { variadic: false, body: tokens };
  const close = tokens.findIndex((token) => token.kind === Kind.closeParen);
  const head = tokens.slice(1, close);
  const parameters = head.filter((token) => token.kind === Kind.word).map((token) => token.text);
  const variadic = head.at(-1)?.text === '...';
  if (variadic && head.at(-2)?.kind !== Kind.word) parameters.push('__VA_ARGS__');
  return { parameters, variadic, body: tokens.slice(close + 1) };
}

/** The index of the bracket that closes the one at `open`, or the length if none does. */
export function closing(tokens: readonly Token[], open: number): number {
  let depth = 0;
  for (let index = open; index < tokens.length; index++) {
    depth += nesting(tokens[index]);
    if (depth === 0) return index;
  }
  return tokens.length;
}

export function nesting({ kind }: Token): number {
  if (kind === Kind.openParen || kind === Kind.openBracket) return 1;
  return kind === Kind.closeParen || kind === Kind.closeBracket ? -1 : 0;
}

/** Splits at each separator that is outside brackets. */
export function split(tokens: readonly Token[], separator: number): Token[][] {
  const parts: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += nesting(token);
    if (depth === 0 && token.kind === separator) parts.push([]);
    else parts[parts.length - 1].push(token);
  }
  return parts;
}

/** Where a run of tokens is written. What comes from a macro is written at the use of that macro. */
export function spanOf(first: Token, last: Token): FileSpan {
  if (first.site) return first.site;
  const { path, start, end } = first;
  const tail = last.site ?? last;
  return { path, start, end: tail.path === path ? Math.max(end, tail.end) : end };
}

/** Splits GNU C's `low ... high`. */
export function splitRange(tokens: Token[]): [Token[], Token[] | undefined] {
  const dots = tokens.findIndex((token) => token.text === '...');
  return dots < 0 ? [tokens, undefined] : [tokens.slice(0, dots), tokens.slice(dots + 1)];
}
