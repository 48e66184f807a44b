// Code as a plain list of its tokens' texts, in which comments, blanks and line numbers play no part.
import { Kind, Scan } from '../source/scanner';
import type { Token } from '../source/tokens';
import { ANNOTATIONS_AFTER } from '../syntax/grouping';
import { words } from '../igtMacros';

export type Spelling = readonly string[];

/** Some text as it is written, with all arms of its conditionals. */
export function spellText(text: string, from: number, to: number): string[] {
  const scan = new Scan(text, from, to);
  const spelling: string[] = [];
  for (let at = 0; at < scan.count; at++) {
    if (scan.kinds[at] !== Kind.directive) spelling.push(scan.textOf(at));
    else spelling.push('#', ...spellText(text, scan.starts[at] + 1, scan.ends[at]), '\n');
  }
  return spelling;
}

/** The evaluator's tokens, in which every macro is expanded. */
export function spellTokens(tokens: readonly Token[], spelling: string[] = []): string[] {
  for (const token of tokens) {
    const isBraces = token.kind === Kind.braces;
    if (token.kind === Kind.string && token.pieces)
      spelling.push(JSON.stringify(token.pieces.map(({ text }) => text).join('')));
    else if (!isBraces) spelling.push(token.text);
    if (token.inner) {
      spelling.push(isBraces ? '{' : '(');
      spellTokens(token.inner, spelling).push(isBraces ? '}' : ')');
    }
    spellTokens(ANNOTATIONS_AFTER.get(token) ?? [], spelling);
  }
  return spelling;
}

export function isWord(token: string | undefined): token is string {
  if (!token || token.endsWith('"')) return false;
  const code = token.charCodeAt(0) | 32;
  return (code >= 97 && code <= 122) || token[0] === '_' || token[0] === '$';
}

export const isMemberAt = (tokens: Spelling, at: number): boolean => tokens[at - 1] === '.' || tokens[at - 1] === '->';

export const isAssignment = (token: string | undefined): boolean =>
  /^(?:(?:[-+*/%&|^]|<<|>>)?=|\+\+|--)$/.test(token ?? '');

const OPENING = words('( [ {');
const CLOSING = words(') ] }');

/** The index of the bracket that closes the one at `open`, or the length if none does. */
export function closingOf(tokens: Spelling, open: number): number {
  for (let at = open, depth = 0; at < tokens.length; at++) {
    if (OPENING.has(tokens[at])) depth++;
    else if (CLOSING.has(tokens[at]) && --depth === 0) return at;
  }
  return tokens.length;
}

/** The indexes of the tokens outside all brackets that `accepts`. */
export function outermost(tokens: Spelling, accepts: (token: string) => boolean): number[] {
  const found: number[] = [];
  for (let at = 0; at < tokens.length; at++) {
    if (OPENING.has(tokens[at])) at = closingOf(tokens, at);
    else if (accepts(tokens[at])) found.push(at);
  }
  return found;
}

export function splitAtCommas(tokens: Spelling): Spelling[] {
  const cuts = [-1, ...outermost(tokens, (token) => token === ','), tokens.length];
  return cuts.slice(1).map((end, at) => tokens.slice(cuts[at] + 1, end));
}
