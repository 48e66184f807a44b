import { BUDGETS, OverBudget, Stuck } from '../budgets';
import { Kind } from '../source/scanner';
import { closing, nesting, spanOf, split, splitRange, type Token } from '../source/tokens';
import { type BlockKind, BLOCKS, words } from '../igtMacros';
import { type Block, type Expression, type Label, type Lazy, lazy, type Statement } from './ast';
import type { Phrases } from './phrases';

const EMPTY: Block = { kind: 'block', statements: () => [] };
const BROKEN: Statement = { kind: 'broken' };
const STATEMENT_WORDS = words('if else for while do switch case default return break continue goto');

export function blockOf(tokens: Token[], phrases: Phrases, valued = false): Block {
  return {
    kind: 'block',
    statements: lazy(() => new Splitter(tokens, phrases, valued).all()),
    tokens,
    declares: undefined,
  };
}

/** Cuts a block into statements. This comes before the parser, to which IGT's block macros are not C. */
class Splitter {
  private at = 0;
  private depth = 0;

  constructor(
    private readonly tokens: Token[],
    private readonly phrases: Phrases,
    private readonly valued: boolean,
  ) {}

  all(): Statement[] {
    const statements: Statement[] = [];
    try {
      while (this.at < this.tokens.length) statements.push(this.statement());
    } catch (error) {
      if (!(error instanceof Stuck)) throw error;
      statements.push(BROKEN);
    }
    return statements;
  }

  private statement(): Statement {
    const first = this.tokens[this.at++];
    if (!first) throw new Stuck('a missing statement');
    if (first.kind === Kind.braces) return blockOf(first.inner!, this.phrases);
    if (first.kind === Kind.semicolon) return EMPTY;
    if (STATEMENT_WORDS.has(first.text)) return this.control(first.text);
    const block = BLOCKS.get(first.text);
    if (block) return this.igtBlock(first, block);
    if (first.kind === Kind.word && this.accept(':')) return { kind: 'label', name: `goto ${first.text}` };
    this.at--;
    return this.simple(this.untilSemicolon());
  }

  private control(keyword: string): Statement {
    switch (keyword) {
      case 'if': {
        const tokens = this.parenthesized();
        const then = this.body();
        const otherwise = this.accept('else') ? this.body() : undefined;
        return { kind: 'if', test: this.expression(tokens), then, otherwise, tokens };
      }
      case 'while': {
        const tokens = this.parenthesized();
        return {
          kind: 'loop',
          test: this.expression(tokens),
          body: this.body(),
          testsFirst: true,
          testTokens: tokens,
          stepTokens: [],
        };
      }
      case 'do': {
        const body = this.body();
        if (!this.accept('while')) throw new Stuck('do without while');
        const tokens = this.parenthesized();
        return this.accept(';')
          ? { kind: 'loop', test: this.expression(tokens), body, testsFirst: false, testTokens: tokens, stepTokens: [] }
          : BROKEN;
      }
      case 'for': {
        const tokens = this.parenthesized();
        const header = split(tokens, Kind.semicolon);
        const body = this.body();
        if (header.length !== 3) return BROKEN;
        const [test, step] = header.slice(1).map((part) => (part.length > 0 ? this.expression(part) : undefined));
        const start = header[0].length > 0 ? this.simple(header[0]) : undefined;
        return {
          kind: 'loop',
          start,
          test,
          step,
          body,
          testsFirst: true,
          testTokens: header[1],
          stepTokens: header[2],
        };
      }
      case 'switch': {
        const tokens = this.parenthesized();
        const hidden = hidesCase(this.tokens[this.at]?.inner ?? [], false);
        const body = this.body();
        return body.kind === 'block' && !hidden
          ? { kind: 'switch', value: this.expression(tokens), body, tokens }
          : BROKEN;
      }
      case 'case':
      case 'default':
        return this.caseLabel(keyword);
      case 'return': {
        const value = this.untilSemicolon();
        return { kind: 'return', value: value.length > 0 ? this.expression(value) : undefined, tokens: value };
      }
      case 'else':
        throw new Stuck('else without if');
      default: {
        const rest = this.untilSemicolon();
        if (keyword === 'goto') return rest.length === 1 ? { kind: 'jump', to: `goto ${rest[0].text}` } : BROKEN;
        return rest.length === 0 ? { kind: 'jump', to: keyword } : BROKEN;
      }
    }
  }

  private body(): Statement {
    if (++this.depth > BUDGETS.depth) throw new OverBudget('statements nested too deeply');
    const statements = [this.statement()];
    while (statements[statements.length - 1].kind === 'label') statements.push(this.statement());
    this.depth--;
    return statements.length === 1 ? statements[0] : { kind: 'block', statements: () => statements };
  }

  private caseLabel(name: string): Label {
    const start = this.at;
    for (let questions = 0; this.tokens[this.at]?.text !== ':' || questions-- > 0; this.at++) {
      if (this.at >= this.tokens.length) throw new Stuck('a case without a colon');
      if (this.tokens[this.at].text === '?') questions++;
    }
    const [from, to] = splitRange(this.tokens.slice(start, this.at++));
    if (name === 'default') return { kind: 'label', name };
    return { kind: 'label', name, from: this.expression(from), to: to && this.expression(to) };
  }

  private igtBlock(name: Token, block: BlockKind): Statement {
    // Fixtures and groups are spelled with parentheses or without.
    const bare = (block === 'fixture' || block === 'group') && this.tokens[this.at + 1]?.kind !== Kind.closeParen;
    const inside = bare ? [] : this.parenthesized();
    const span = spanOf(name, this.tokens[this.at - 1]);
    const args = lazy(() => split(inside, Kind.comma).map((argument) => this.phrases.expression(argument)));
    const start = this.at;
    const body = this.body();
    return {
      kind: 'igt',
      macro: name.text,
      block,
      args,
      span,
      body,
      argumentTokens: inside,
      bodyTokens: this.tokens.slice(start, this.at),
    };
  }

  private simple(tokens: Token[]): Statement {
    if (tokens.length === 0) throw new Stuck('a missing statement');
    // At the end of `({ ... })`, `a * b` is a product and no declaration.
    const isProduct =
      this.at === this.tokens.length && tokens[0].kind === Kind.word && tokens[1]?.kind === Kind.star && this.valued;
    if (isProduct || !this.phrases.startsDeclaration(tokens))
      return { kind: 'expression', expression: this.expression(tokens), tokens };
    return { kind: 'declare', declaration: lazy(() => this.phrases.declaration(tokens)), tokens };
  }

  private expression(tokens: Token[]): Lazy<Expression> {
    return lazy(() => this.phrases.expression(tokens));
  }

  private accept(text: string): boolean {
    const found = this.tokens[this.at]?.text === text;
    if (found) this.at++;
    return found;
  }

  private parenthesized(): Token[] {
    const open = this.at;
    this.at = closing(this.tokens, open) + 1;
    if (this.tokens[open]?.kind !== Kind.openParen || this.at > this.tokens.length) throw new Stuck('no parentheses');
    return this.tokens.slice(open + 1, this.at - 1);
  }

  private untilSemicolon(): Token[] {
    const { tokens } = this;
    const start = this.at;
    for (let depth = 0; this.at < tokens.length;) {
      const token = tokens[this.at++];
      if (token.kind === Kind.semicolon) return tokens.slice(start, this.at - 1);
      depth += nesting(token);
      // A loop macro that the tree does not define ends with its block, and is an error only if it is reached.
      const endsMacroLoop = token.kind === Kind.braces && depth === 0 && tokens[start + 1]?.kind === Kind.openParen;
      if (endsMacroLoop && (tokens[this.at]?.kind ?? Kind.word) === Kind.word) return tokens.slice(start, this.at);
    }
    throw new Stuck('a missing semicolon');
  }
}

/** Whether a block inside a switch holds one of that switch's cases. */
function hidesCase(tokens: readonly Token[], nested: boolean): boolean {
  for (let index = 0; index < tokens.length; index++) {
    const { text, kind, inner } = tokens[index];
    if (text === 'switch') index = closing(tokens, index + 1) + 1;
    else if (kind === Kind.braces ? hidesCase(inner!, true) : nested && (text === 'case' || text === 'default'))
      return true;
  }
  return false;
}
