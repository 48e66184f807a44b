import type { FileSpan } from '../../text/span';
import { BUDGETS, type Meter, OverBudget } from '../budgets';
import { Kind } from './scanner';
import { type Macro, Token, tokenize } from './tokens';

/** A macro's body with its arguments put in, and `#` and `##` applied. */
export function substitute(
  { parameters, variadic, body }: Macro,
  args: Token[][],
  site: FileSpan,
  expand: (tokens: Token[]) => Token[],
  meter: Meter,
): Token[] {
  const output: Token[] = [];
  const expanded: Token[][] = [];
  const parameterAt = (index: number): number =>
    parameters && body[index]?.kind === Kind.word ? parameters.indexOf(body[index].text) : -1;
  let leftIsEmpty = true;

  for (let index = 0; index < body.length; index++) {
    const token = body[index];
    if (token.text === '##') continue;
    const pasted = body[index - 1]?.text === '##';
    const parameter = parameterAt(index);
    let tokens: Token[];
    if (token.text === '#' && parameterAt(index + 1) >= 0) tokens = [stringify(args[parameterAt(++index)], site)];
    else if (parameter < 0) tokens = [Object.assign(token.copy(), { site })];
    else if (pasted || body[index + 1]?.text === '##') tokens = args[parameter];
    else tokens = expanded[parameter] ??= expand(args[parameter]);
    meter.token(tokens.length);

    let from = 0;
    if (pasted && !leftIsEmpty) {
      if (variadic && parameter === args.length - 1 && output.at(-1)?.kind === Kind.comma) {
        if (tokens.length === 0) output.pop();
      } else if (tokens.length > 0 && output.length > 0) output.push(...paste(output.pop()!, tokens[from++], site));
    }
    for (; from < tokens.length; from++) {
      const respace = from === 0 && tokens[0].spaced !== token.spaced;
      output.push(respace ? Object.assign(tokens[0].copy(), { spaced: token.spaced }) : tokens[from]);
    }
    leftIsEmpty = tokens.length === 0 && (leftIsEmpty || !pasted);
  }
  return output;
}

function limited(text: string): string {
  if (text.length > BUDGETS.stringLength) throw new OverBudget('a token that is too long');
  return text;
}

function paste(left: Token, right: Token, site: FileSpan): Token[] {
  const text = limited(` ${left.text}${right.text}`);
  return tokenize('', text, 1, text.length).map((token) => Object.assign(token, { site, spaced: left.spaced }));
}

function stringify(tokens: Token[], site: FileSpan): Token {
  const text = limited(tokens.map((token, index) => (index > 0 && token.spaced ? ' ' : '') + token.text).join(''));
  const result = new Token(Kind.string, JSON.stringify(text));
  const [first, last] = [tokens[0], tokens[tokens.length - 1]];
  const unbroken = tokens.every(
    (token, index) =>
      index === 0 || (token.path === first.path && token.start - tokens[index - 1].end === +token.spaced),
  );
  const origin = first?.path && unbroken ? { path: first.path, start: first.start, end: last.end } : undefined;
  // An edit inside a comment moves lines without a new reading, so line numbers stay unknown.
  result.pieces = [text.includes('__LINE__') ? { text: '', gap: 'any' } : { text, origin }];
  result.site = site;
  return result;
}
