// Parses the language of meson.build. npm has no parser for it.
import { quote } from '../../../../common/src/words';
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

export interface NameNode extends Span {
  kind: 'name';
  name: string;
}

export interface CallNode {
  kind: 'call';
  name: string;
  object?: MesonExpression;
  positional: MesonExpression[];
  named: Map<string, MesonExpression>;
}

export type MesonExpression =
  | StringNode
  | ArrayNode
  | NameNode
  | CallNode
  | { kind: 'constant'; value: number | boolean }
  | { kind: 'dictionary'; entries: [MesonExpression, MesonExpression][] }
  | { kind: 'operation'; operator: string; operands: MesonExpression[] };

export interface Arm {
  test?: MesonExpression;
  body: MesonStatement[];
}

export type MesonStatement =
  | { kind: 'expression'; value: MesonExpression }
  | { kind: 'assign'; target: NameNode; appends: boolean; value: MesonExpression }
  | { kind: 'if'; arms: Arm[] }
  | { kind: 'foreach'; names: string[]; over: MesonExpression; body: MesonStatement[] }
  | { kind: 'jump'; to: 'continue' | 'break' };

interface Token extends Span {
  text: string;
}

export class SyntaxFault {
  constructor(
    readonly span: Span,
    readonly reason: string,
  ) {}
}

const TOKEN = /[ \t\r]+|#[^\n]*|\\[ \t\r]*(?:#[^\n]*)?\n|(f?'{3}[^]*?'{3}|f?'(?:[^'\\]|\\.)*'|\w+|[-+=!<>]=|[^])/g;
const STRING = /^(f?)('{3}|')([^]*)\2$/;
const COMPARISONS = ['==', '!=', '<', '<=', '>', '>=', 'in', 'not'];
const LEVELS = [['or'], ['and'], COMPARISONS, ['+', '-'], ['*', '/', '%']];
const KEYWORD = /^(?:true|false|if|elif|else|endif|and|or|not|in|foreach|endforeach|continue|break)$/;

/** Undefined if the text nests too deeply to be read. */
export function parseMeson(text: string): MesonStatement[] | SyntaxFault | undefined {
  const tokens = tokenize(text);
  try {
    return new Parser(tokens).block(['']);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    if (!(error instanceof SyntaxFault)) throw error;
    // meson lets a string go on over lines, so it stumbles only far behind a forgotten quote.
    const open = tokens.find(({ text: token, start }) => start <= error.span.start && /^f?'(?!'').*\r?\n/.test(token));
    if (!open) return error;
    return new SyntaxFault(
      { start: open.start, end: open.start + open.text.search(/\r?\n/) },
      'this string is not closed',
    );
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
    if (!this.accept(text)) throw this.missing(text === '\n' ? 'the end of the line' : quote(text));
  }

  private missing(wanted: string): SyntaxFault {
    const next = this.peek();
    if (next === '"') return new SyntaxFault(this.tokens[this.at], 'strings take single quotes');
    if (next === "'") return new SyntaxFault(this.tokens[this.at], 'this string is not closed');
    if (next.trim()) return new SyntaxFault(this.tokens[this.at], `${wanted} should come before ${quote(next)}`);
    const last = this.tokens.findLast(({ text }, at) => at < this.at && text !== '\n')!;
    return new SyntaxFault(last, `${wanted} should come after ${quote(last.text)}`);
  }

  private name(wanted = 'a name'): NameNode {
    if (!/^[A-Za-z_]\w*$/.test(this.peek()) || KEYWORD.test(this.peek())) throw this.missing(wanted);
    const { text, start, end } = this.tokens[this.at++];
    return { kind: 'name', name: text, start, end };
  }

  /** `opening` is the `if` or `foreach` that the last of `ends` closes. */
  block(ends: string[], opening?: Token): MesonStatement[] {
    const statements: MesonStatement[] = [];
    while (!ends.includes(this.peek())) {
      if (this.accept('\n')) continue;
      const next = this.peek();
      if (!next) throw new SyntaxFault(opening!, `this ${quote(opening!.text)} has no ${quote(ends.at(-1)!)}`);
      if (/^(?:elif|else|endif|endforeach)$/.test(next)) {
        const due = opening ? `${quote(ends.at(-1)!)} should come before` : 'nothing is open before';
        throw new SyntaxFault(this.tokens[this.at], `${due} this ${quote(next)}`);
      }
      statements.push(this.statement());
      if (this.peek() && !ends.includes(this.peek())) this.expect('\n');
    }
    return statements;
  }

  private statement(): MesonStatement {
    const first = this.tokens[this.at];
    if (this.accept('if')) {
      const arms: Arm[] = [];
      const body = (...ends: string[]): MesonStatement[] => {
        if (this.peek()) this.expect('\n');
        return this.block(ends, first);
      };
      do arms.push({ test: this.expression(), body: body('elif', 'else', 'endif') });
      while (this.accept('elif'));
      if (this.accept('else')) arms.push({ body: body('endif') });
      this.expect('endif');
      return { kind: 'if', arms };
    }
    if (this.accept('foreach')) {
      const names = [this.name().name];
      if (this.accept(',')) names.push(this.name().name);
      this.expect(':');
      const [over, body] = [this.expression(), this.block(['endforeach'], first)];
      this.expect('endforeach');
      return { kind: 'foreach', names, over, body };
    }
    for (const to of ['continue', 'break'] as const) if (this.accept(to)) return { kind: 'jump', to };
    if (this.peek(1) !== '=' && this.peek(1) !== '+=') return { kind: 'expression', value: this.expression() };
    const target = this.name();
    return { kind: 'assign', target, appends: this.tokens[this.at++].text === '+=', value: this.expression() };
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
      if (LEVELS[level] === COMPARISONS) break;
    }
    return left;
  }

  private unary(): MesonExpression {
    if (this.accept('not')) return { kind: 'operation', operator: 'not', operands: [this.unary()] };
    if (this.accept('-')) return { kind: 'operation', operator: 'negate', operands: [this.unary()] };
    let value = this.primary();
    for (;;) {
      if (this.accept('.')) value = this.call(this.name().name, value);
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
    if (this.accept('true') || this.accept('false')) return { kind: 'constant', value: token.text === 'true' };
    const [, prefix, quotes, written] = STRING.exec(this.peek()) ?? [];
    if (quotes) {
      this.at++;
      const text = quotes === "'" ? written.replace(/\\(['\\])/g, '$1') : written;
      return { kind: 'string', text, formatted: prefix === 'f', start: token.start, end: token.end };
    }
    if (/^(?:0[box][\da-f]+|\d+)$/i.test(this.peek()))
      return { kind: 'constant', value: Number(this.tokens[this.at++].text) };
    const name = this.name('a value');
    return this.peek() === '(' ? this.call(name.name) : name;
  }

  private entry(): [MesonExpression, MesonExpression] {
    const key = this.expression();
    this.expect(':');
    return [key, this.expression()];
  }

  private call(name: string, object?: MesonExpression): CallNode {
    const call: CallNode = { kind: 'call', name, object, positional: [], named: new Map() };
    this.expect('(');
    this.list(')', () => {
      if (this.peek(1) !== ':') {
        if (call.named.size && /^[\w']/.test(this.peek()))
          throw new SyntaxFault(this.tokens[this.at], 'an argument without a name comes after one with a name');
        return call.positional.push(this.expression());
      }
      const key = this.name().name;
      this.expect(':');
      return call.named.set(key, this.expression());
    });
    return call;
  }

  private list<T>(end: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(end)) {
      items.push(item());
      if (this.peek() === end || this.accept(',')) continue;
      const last = this.tokens[this.at - 1];
      throw new SyntaxFault(last, `"," or ${quote(end)} should come after ${quote(last.text)}`);
    }
    return items;
  }
}
