import type { FileSpan } from '../../text/span';
import { BUDGETS, OverBudget, Stuck } from '../budgets';
import { BLOCKS } from '../igtMacros';
import { pairBrackets } from './brackets';
import type { FileIndex, Placed } from './fileIndex';
import { directiveName, Kind, Scan } from './scanner';
import { substitute } from './substitution';
import { type Macro, spanOf, Token, tokenAt } from './tokens';
import type { Unit } from './unit';

/** Preprocesses a stretch of a file. Listing never enters a fixture or subtest, so their bodies can be left out. */
export function expandSource(placed: Placed, unit: Unit, keepBodies: boolean): Token[] {
  const source = new SourceReader(placed, unit);
  const expander = new Expander(unit, placed.file, placed.start, new Set(), 0, source);
  const output: Token[] = [];
  let inHeader = false;
  let depth = 0;
  for (let token = expander.expanded(); token; token = expander.expanded()) {
    if (token.kind === Kind.openBrace && inHeader && depth === 0) source.skipBlock(token);
    if (token.kind === Kind.openParen) depth++;
    else if (token.kind === Kind.closeParen) depth--;
    else if (!inHeader || depth === 0) {
      inHeader = !keepBodies && token.kind === Kind.word && (BLOCKS.get(token.text) ?? 'group') !== 'group';
      depth = 0;
    }
    output.push(token);
  }
  return output;
}

export function expandTokens(tokens: Token[], unit: Unit, file: FileIndex, offset: number): Token[] {
  return new Expander(unit, file, offset, new Set(), 0).all(tokens);
}

/** Gives the tokens of a stretch of a file that its conditionals leave in. */
class SourceReader {
  private readonly scan: Scan;
  private partners: Int32Array | undefined;
  private index = 0;
  private last: Token | undefined;
  private active = true;

  constructor(
    private readonly placed: Placed,
    private readonly unit: Unit,
  ) {
    this.scan = new Scan(placed.file.text, placed.start, placed.end);
  }

  next(): Token | undefined {
    const { scan } = this;
    const { file, guard } = this.placed;
    while (this.index < scan.count) {
      const index = this.index++;
      if (scan.kinds[index] !== Kind.directive) {
        if (this.active) return (this.last = tokenAt(scan, index, file.path));
      } else if (file.guards.has(scan.starts[index])) {
        const branch = file.guards.get(scan.starts[index]);
        this.active = branch === guard || this.unit.active(branch, file);
      } else if (this.active && directiveName(file.text, scan.starts[index]) === 'include') {
        return new Token(Kind.directive, '#include');
      }
    }
    return undefined;
  }

  /** Moves to the end of a block, if its opening brace is what was just read. */
  skipBlock(brace: Token): void {
    if (brace !== this.last) return;
    const close = (this.partners ??= pairBrackets(this.scan))[this.index - 1];
    if (close >= this.index && this.scan.kinds[close] === Kind.closeBrace) this.index = close;
  }
}

interface Expansion {
  macro?: Macro;
  tokens: Token[];
  index: number;
}

class Expander {
  private readonly stack: Expansion[] = [];

  constructor(
    private readonly unit: Unit,
    private readonly file: FileIndex,
    /** Decides which definitions are in force. */
    private offset: number,
    private readonly open: Set<Macro>,
    private readonly depth: number,
    private readonly source?: SourceReader,
  ) {
    if (depth > BUDGETS.depth) throw new OverBudget('macros nested too deeply');
  }

  all(tokens: Token[]): Token[] {
    this.stack.push({ tokens, index: 0 });
    const output: Token[] = [];
    for (let token = this.expanded(); token; token = this.expanded()) output.push(token);
    return output;
  }

  expanded(): Token | undefined {
    for (;;) {
      const token = this.raw();
      if (token?.kind !== Kind.word || token.painted) return token;
      const macro = this.unit.macro(token.text, this.file, this.offset);
      if (!macro) return token;
      if (this.open.has(macro)) return Object.assign(token.copy(), { painted: true });
      const use = macro.parameters ? this.arguments(macro) : { args: [], last: token };
      if (!use) return token;
      this.enter(macro, token, use.args, token.site ?? spanOf(token, use.last));
    }
  }

  private enter(macro: Macro, name: Token, args: Token[][], site: FileSpan): void {
    const expand = (tokens: Token[]): Token[] =>
      new Expander(this.unit, this.file, this.offset, this.open, this.depth + 1).all(tokens);
    const tokens = substitute(macro, args, site, expand, this.unit.build.meter);
    if (tokens.length > 0) tokens[0] = Object.assign(tokens[0].copy(), { spaced: name.spaced });
    this.open.add(macro);
    this.stack.push({ macro, tokens, index: 0 });
  }

  private raw(): Token | undefined {
    this.unit.build.meter.token();
    while (this.stack.length > 0) {
      const top = this.stack[this.stack.length - 1];
      if (top.index < top.tokens.length) return top.tokens[top.index++];
      this.stack.pop();
      if (top.macro) this.open.delete(top.macro);
    }
    const token = this.source?.next();
    if (token?.path) this.offset = token.start;
    return token;
  }

  private arguments({ parameters = [], variadic }: Macro): { args: Token[][]; last: Token } | undefined {
    const first = this.raw();
    if (first?.kind !== Kind.openParen) {
      if (first) this.stack.push({ tokens: [first], index: 0 });
      return undefined;
    }
    const args: Token[][] = [[]];
    let depth = 0;
    for (let token = this.raw(); token; token = this.raw()) {
      if (token.kind === Kind.closeParen && depth === 0) {
        if (variadic && args.length < parameters.length) args.push([]);
        if (args.length !== Math.max(parameters.length, 1)) throw new Stuck('a macro with the wrong arguments');
        return { args, last: token };
      }
      if (token.kind === Kind.openParen) depth++;
      else if (token.kind === Kind.closeParen) depth--;
      if (token.kind === Kind.comma && depth === 0 && !(variadic && args.length === parameters.length)) args.push([]);
      else args[args.length - 1].push(token);
    }
    throw new Stuck('an unclosed macro call');
  }
}
