// Parses the language of meson.build. npm has no parser for it.
import type { Span } from '../text/span';

export interface StringNode extends Span {
  kind: 'string';
  text: string;
  /** An f-string, in which `@name@` stands for a variable. */
  formatted: boolean;
}

export interface ArrayNode extends Span {
  kind: 'array';
  items: MesonExpression[];
}

export interface MesonArguments {
  positional: MesonExpression[];
  named: Map<string, MesonExpression>;
}

export type MesonExpression =
  | StringNode
  | ArrayNode
  | { kind: 'number'; value: number }
  | { kind: 'name'; name: string }
  | { kind: 'dictionary'; entries: [MesonExpression, MesonExpression][] }
  | { kind: 'call'; name: string; object?: MesonExpression; args: MesonArguments }
  | { kind: 'operation'; operator: string; operands: MesonExpression[] };

export type MesonStatement =
  | { kind: 'expression'; value: MesonExpression }
  | { kind: 'assign'; name: string; appends: boolean; value: MesonExpression }
  | { kind: 'if'; arms: { test?: MesonExpression; body: MesonStatement[] }[] }
  | { kind: 'foreach'; names: string[]; over: MesonExpression; body: MesonStatement[] };

interface Token extends Span {
  text: string;
}

class SyntaxFault {}

const TOKEN = /[^\S\n]+|#.*|\\[^\S\n]*(?:#.*)?\n|(f?'{3}[^]*?'{3}|f?'(?:[^'\\\n]|\\.)*'|\w+|[-+=!<>]=|[^])/g;
const LEVELS = [['or'], ['and'], ['==', '!=', '<', '<=', '>', '>=', 'in', 'not'], ['+', '-'], ['*', '/', '%']];

/** Undefined if the text is not valid. */
export function parseMeson(text: string): MesonStatement[] | undefined {
  try {
    return new Parser(tokenize(text)).block(['']);
  } catch (error) {
    if (error instanceof SyntaxFault || error instanceof RangeError) return undefined;
    throw error;
  }
}

/** A line end counts only outside brackets. */
function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  for (const { 1: text, index } of source.matchAll(TOKEN)) {
    if (!text || (text === '\n' && depth > 0)) continue;
    if ('([{'.includes(text)) depth++;
    else if (')]}'.includes(text)) depth--;
    tokens.push({ text, start: index, end: index + text.length });
  }
  return tokens;
}

class Parser {
  private at = 0;

  constructor(private readonly tokens: Token[]) {}

  /** Empty at the end of the text. */
  private peek(ahead = 0): string {
    return this.tokens[this.at + ahead]?.text ?? '';
  }

  private accept(text: string): boolean {
    const found = this.peek() === text;
    if (found) this.at++;
    return found;
  }

  private expect(text: string): void {
    if (!this.accept(text)) throw new SyntaxFault();
  }

  private name(): string {
    if (!/^[A-Za-z_]\w*$/.test(this.peek())) throw new SyntaxFault();
    return this.tokens[this.at++].text;
  }

  block(ends: string[]): MesonStatement[] {
    const statements: MesonStatement[] = [];
    while (!ends.includes(this.peek())) {
      if (this.accept('\n')) continue;
      statements.push(this.statement());
      if (this.peek()) this.expect('\n');
    }
    return statements;
  }

  private statement(): MesonStatement {
    if (this.accept('if')) {
      const arms: { test?: MesonExpression; body: MesonStatement[] }[] = [];
      do arms.push({ test: this.expression(), body: this.block(['elif', 'else', 'endif']) });
      while (this.accept('elif'));
      if (this.accept('else')) arms.push({ body: this.block(['endif']) });
      this.expect('endif');
      return { kind: 'if', arms };
    }
    if (this.accept('foreach')) {
      const names = this.list(':', () => this.name());
      const statement: MesonStatement = {
        kind: 'foreach',
        names,
        over: this.expression(),
        body: this.block(['endforeach']),
      };
      this.expect('endforeach');
      return statement;
    }
    if (this.peek(1) !== '=' && this.peek(1) !== '+=') return { kind: 'expression', value: this.expression() };
    const name = this.name();
    return { kind: 'assign', name, appends: this.tokens[this.at++].text === '+=', value: this.expression() };
  }

  private expression(): MesonExpression {
    const test = this.binary(0);
    if (!this.accept('?')) return test;
    const then = this.expression();
    this.expect(':');
    return { kind: 'operation', operator: '?', operands: [test, then, this.expression()] };
  }

  private binary(level: number): MesonExpression {
    if (level === LEVELS.length) return this.unary();
    let left = this.binary(level + 1);
    while (LEVELS[level].includes(this.peek())) {
      let operator = this.tokens[this.at++].text;
      if (operator === 'not') {
        this.expect('in');
        operator = 'not in';
      }
      left = { kind: 'operation', operator, operands: [left, this.binary(level + 1)] };
    }
    return left;
  }

  private unary(): MesonExpression {
    if (this.accept('not')) return { kind: 'operation', operator: 'not', operands: [this.unary()] };
    if (this.accept('-')) return { kind: 'operation', operator: 'negate', operands: [this.unary()] };
    let value = this.primary();
    for (;;) {
      if (this.accept('.')) value = { kind: 'call', name: this.name(), object: value, args: this.arguments() };
      else if (!this.accept('[')) return value;
      else {
        value = { kind: 'operation', operator: '[]', operands: [value, this.expression()] };
        this.expect(']');
      }
    }
  }

  private primary(): MesonExpression {
    const token = this.tokens[this.at];
    if (this.accept('(')) {
      const inner = this.expression();
      this.expect(')');
      return inner;
    }
    if (this.accept('[')) {
      const items = this.list(']', () => this.expression());
      return { kind: 'array', items, start: token.start, end: this.tokens[this.at - 1].end };
    }
    if (this.accept('{')) return { kind: 'dictionary', entries: this.list('}', () => this.entry()) };
    const string = /^(f?)('{3}|')([^]*)\2$/.exec(this.peek());
    if (string || /^\d/.test(this.peek())) this.at++;
    if (string)
      return {
        kind: 'string',
        text: string[3].replace(/\\(['\\])/g, '$1'),
        formatted: string[1] === 'f',
        start: token.start,
        end: token.end,
      };
    if (/^\d/.test(token?.text)) return { kind: 'number', value: Number(token.text) };
    const name = this.name();
    return this.peek() === '(' ? { kind: 'call', name, args: this.arguments() } : { kind: 'name', name };
  }

  private entry(): [MesonExpression, MesonExpression] {
    const key = this.expression();
    this.expect(':');
    return [key, this.expression()];
  }

  private arguments(): MesonArguments {
    const args: MesonArguments = { positional: [], named: new Map() };
    this.expect('(');
    this.list(')', () => {
      if (this.peek(1) !== ':') return args.positional.push(this.expression());
      const name = this.name();
      this.expect(':');
      return args.named.set(name, this.expression());
    });
    return args;
  }

  private list<T>(end: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(end)) {
      items.push(item());
      if (this.peek() !== end) this.expect(',');
    }
    return items;
  }
}
