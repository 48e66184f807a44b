import { BUDGETS, OverBudget } from '../budgets';
import { Kind } from '../source/scanner';
import { closing, nesting, type Token } from '../source/tokens';
import { words } from '../igtMacros';

export const TYPE_STARTS = words('const struct union enum');
export const STORAGE = words('static extern typedef');
const KEYWORDS = new Set([...TYPE_STARTS, ...STORAGE, 'sizeof']);
/** After `(x)`, each of these could also start the operand of a cast. */
const OPERAND_STARTS = words('( & * - + ++ --');

/** What tree-sitter is given in place of a phrase. `tokens[n]` is the token that the nth word stands for. */
export interface Skeleton {
  text: string;
  tokens: (Token | undefined)[];
}

/**
 * Reduces a phrase to its grammar: every name is `a`, every literal `0`, every type `int`.
 * Tree-sitter does not know which names are types, so the skeleton settles each place where that matters.
 */
export function skeletonOf(
  before: readonly string[],
  phrase: readonly Token[],
  after: string,
  isTypeName: (name: string) => boolean,
  /** The index of a name that is known to be a type. */
  typeAt = -1,
): Skeleton {
  if (phrase.length > BUDGETS.phraseTokens) throw new OverBudget('an expression that is too long');
  const output = [...before];
  const tokens: (Token | undefined)[] = before.map(() => undefined);
  let depth = 0;
  for (let index = 0; index < phrase.length; index++) {
    const token = phrase[index];
    if ((depth += nesting(token)) > BUDGETS.depth) throw new OverBudget('nested too deeply');
    let word = index === typeAt ? 'int' : standIn(token);
    if (word === 'a' && couldBeCast(phrase, index)) {
      if (isTypeName(token.text)) word = 'int';
      else {
        // An operator with no token behind it, which makes this an expression and is dropped from the tree.
        output.push('!');
        tokens.push(undefined);
      }
    }
    output.push(word);
    tokens.push(token);
  }
  output.push(after);
  return { text: output.join(' '), tokens };
}

function standIn({ kind, text }: Token): string {
  if (kind === Kind.word) return KEYWORDS.has(text) ? text : 'a';
  if (kind === Kind.number || kind === Kind.string || kind === Kind.character) return '0';
  return kind === Kind.type ? 'int' : text;
}

function couldBeCast(phrase: readonly Token[], name: number): boolean {
  if (phrase[name - 1]?.kind !== Kind.openParen) return false;
  const next = phrase[name + 1]?.kind;
  if (next !== Kind.closeParen && next !== Kind.openParen && next !== Kind.openBracket) return false;
  const before = phrase[name - 2];
  if (before?.kind === Kind.word) return before.text === 'sizeof';
  return OPERAND_STARTS.has(phrase[closing(phrase, name - 1) + 1]?.text);
}
