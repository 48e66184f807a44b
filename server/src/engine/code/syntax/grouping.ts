import { BUDGETS, OverBudget } from '../budgets';
import { Kind } from '../source/scanner';
import type { StringPiece } from '../source/text';
import { closing, Token } from '../source/tokens';
import { words } from '../igtMacros';
import { stringPiece } from './literals';

const NO_EFFECT = words(`volatile __volatile__ inline __inline __inline__ restrict __restrict __restrict__ register auto
  __extension__ _Noreturn _Atomic __thread _Thread_local`);
const ANNOTATIONS = words('__attribute__ __attribute _Alignas _Pragma');
const TYPE_WORDS = words('void char short int long signed __signed__ unsigned float double _Bool __int128 __auto_type');
const TYPEOF = words('typeof __typeof __typeof__');

/** The attributes and qualifiers that were dropped after a token. A change to them is still a change. */
export const ANNOTATIONS_AFTER = new WeakMap<Token, Token[]>();

/**
 * Folds preprocessed tokens into a tree: braces, `typeof(...)`, adjacent strings and runs of type keywords each become
 * one token, and words that listing can ignore are dropped.
 */
export function group(tokens: readonly Token[], depth = 0): Token[] {
  const outer: Token[][] = [];
  const braced: Token[] = [];
  let attributed = false;
  let current: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    const previous = current.at(-1);
    if (depth + outer.length > BUDGETS.depth) throw new OverBudget('nested too deeply');
    if (token.kind === Kind.openBrace) {
      const braces = Object.assign(token.copy(), { kind: Kind.braces, text: '{}', inner: [] });
      current.push(braces);
      braced.push(braces);
      outer.push(current);
      current = braces.inner;
    } else if (token.kind === Kind.closeBrace && outer.length > 0) current = outer.pop()!;
    else if (token.kind === Kind.string) {
      const pieces: StringPiece[] = token.pieces ?? [stringPiece(token)];
      if (previous?.kind === Kind.string) previous.pieces!.push(...pieces);
      else current.push(Object.assign(token.copy(), { pieces: [...pieces] }));
    } else if (token.kind !== Kind.word) current.push(token);
    else if (TYPE_WORDS.has(token.text)) {
      const type = previous?.text === 'const' ? current.at(-2) : previous;
      if (type?.kind === Kind.type && !type.inner) type.text += ` ${token.text}`;
      else current.push(new Token(Kind.type, token.text));
    } else if (TYPEOF.has(token.text)) {
      const close = closing(tokens, index + 1);
      const inner = group(tokens.slice(index + 2, close), depth + outer.length + 1);
      current.push(Object.assign(new Token(Kind.type, 'typeof'), { inner }));
      index = close;
    } else if (ANNOTATIONS.has(token.text)) {
      attributed = true;
      const close = closing(tokens, index + 1);
      drop(tokens.slice(index, close + 1), previous ?? braced.at(-1));
      index = close;
    } else if (NO_EFFECT.has(token.text)) drop([token], previous ?? braced.at(-1));
    else current.push(token);
  }
  if (attributed) for (const braces of braced) braces.attributed = true;
  return outer[0] ?? current;
}

function drop(tokens: Token[], after: Token | undefined): void {
  if (after) ANNOTATIONS_AFTER.set(after, [...(ANNOTATIONS_AFTER.get(after) ?? []), ...tokens]);
}
