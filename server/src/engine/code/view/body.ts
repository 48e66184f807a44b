import type { Span } from '../../text/span';
import { BUDGETS, Stuck } from '../budgets';
import { expandTokens } from '../source/expander';
import type { Placed } from '../source/fileIndex';
import { Kind, type Scan } from '../source/scanner';
import { type Token, tokenAt } from '../source/tokens';
import type { Unit } from '../source/unit';
import { type BlockKind, BLOCKS } from '../igtMacros';
import type { Preprocessed, Preprocessor } from './preprocess';

/** Some tokens of a body, from the index `from` up to, but not including, `to`. */
export interface Range {
  from: number;
  to: number;
}

/** A name with arguments: a call of a function, a macro that is not expanded, a keyword, or one of IGT's blocks. */
export interface Call {
  name: string;
  body: Body;
  /** The index of its name. */
  at: number;
  /** The index of its closing parenthesis, or of its name if it has none. */
  end: number;
  /** Set for one of IGT's blocks, with the index of the last token that it holds. */
  block?: { kind: BlockKind; last: number };
  /** The innermost of IGT's blocks around it. */
  within?: Call;
}

/** The preprocessed tokens of a function, table or macro. */
export class Body {
  readonly count: number;
  readonly kinds: Uint8Array;
  /** For each opening bracket, the index of the one that closes it. */
  readonly partners: Int32Array;
  readonly unit: Unit;
  private readonly scan: Scan;
  private readonly entries: Preprocessed['entries'];
  private found?: Call[];

  constructor(
    readonly name: string,
    readonly placed: Placed,
    preprocessor: Preprocessor,
    wholeFile?: Scan,
  ) {
    this.unit = preprocessor.unit;
    const { scan, entries } = preprocessor.run(placed, wholeFile);
    [this.scan, this.entries, this.count] = [scan, entries, entries.length];
    const kinds = (this.kinds = new Uint8Array(entries.length + 1));
    const partners = (this.partners = new Int32Array(entries.length + 1));
    const open: number[] = [];
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index];
      const kind = (kinds[index] = typeof entry === 'number' ? scan.kinds[entry] : entry.kind);
      if (kind === Kind.openParen || kind === Kind.openBrace || kind === Kind.openBracket) open.push(index);
      else if (open.length && (kind === Kind.closeParen || kind === Kind.closeBrace || kind === Kind.closeBracket))
        partners[open.pop()!] = index;
    }
    for (const index of open) partners[index] = entries.length - 1;
  }

  /** Empty outside the body. */
  text(index: number): string {
    const entry = this.entries[index];
    return typeof entry === 'number' ? this.scan.textOf(entry) : (entry?.text ?? '');
  }

  is(index: number, text: string): boolean {
    const entry = this.entries[index];
    return typeof entry === 'number' ? this.scan.is(entry, text) : entry?.text === text;
  }

  isMember(index: number): boolean {
    return this.is(index - 1, '.') || this.is(index - 1, '->');
  }

  /** False for a token from the body of a macro, which a fix must not edit. */
  isWritten(index: number): boolean {
    const entry = this.entries[index];
    return typeof entry === 'number' || (entry !== undefined && !entry.site);
  }

  /** Where some tokens are written. What comes from a macro's body is written at the use of that macro. */
  span(first: number, last = first): Span {
    const [head, tail] = [first, last].map((index): Span => {
      const entry = this.entries[index];
      return typeof entry === 'number'
        ? { start: this.scan.starts[entry], end: this.scan.ends[entry] }
        : (entry.site ?? entry);
    });
    return { start: head.start, end: Math.max(head.end, tail.end) };
  }

  /** Some tokens with every macro expanded. Empty if one of those macros is used wrongly. */
  expanded({ from, to }: Range): Token[] {
    if (from >= to) return [];
    const { file } = this.placed;
    const tokens = this.entries
      .slice(from, to)
      .map((entry) => (typeof entry === 'number' ? tokenAt(this.scan, entry, file.path) : entry));
    try {
      return expandTokens(tokens, this.unit, file, this.span(from).start);
    } catch (error) {
      if (error instanceof Stuck) return [];
      throw error;
    }
  }

  /** Cuts a range at each separator that is outside brackets. */
  split({ from, to }: Range, separator: string): Range[] {
    const parts = [{ from, to }];
    for (let index = from; index < to; index = Math.max(index, this.partners[index]) + 1) {
      if (!this.is(index, separator)) continue;
      parts[parts.length - 1].to = index;
      parts.push({ from: index + 1, to });
    }
    return parts;
  }

  /** The last token of the statement that starts at `first`, leaving out any `else`. */
  statementEnd(first: number): number {
    const { kinds, partners } = this;
    for (let index = first; index < this.count; index = Math.max(index, partners[index]) + 1) {
      if (kinds[index] === Kind.openBrace) return partners[index];
      if (kinds[index] === Kind.semicolon || kinds[index] === Kind.closeBrace) return index;
    }
    return this.count - 1;
  }

  /** In the order of the source. */
  get calls(): Call[] {
    return (this.found ??= this.findCalls());
  }

  private findCalls(): Call[] {
    const { kinds, partners } = this;
    const calls: Call[] = [];
    let within: Call | undefined;
    for (let at = 0; at < this.count; at++) {
      if (kinds[at] !== Kind.word) continue;
      const hasArguments = kinds[at + 1] === Kind.openParen;
      // Older trees write these two without parentheses.
      if (hasArguments ? this.isMember(at) : !this.is(at, 'igt_fixture') && !this.is(at, 'igt_subtest_group')) continue;
      while (within && within.block!.last < at) within = within.within;
      const name = this.text(at);
      const end = hasArguments ? partners[at + 1] : at;
      const kind = BLOCKS.get(name);
      const call: Call = {
        name,
        body: this,
        at,
        end,
        block: kind && { kind, last: this.statementEnd(end + 1) },
        within,
      };
      calls.push(call);
      if (kind) within = call;
    }
    return calls;
  }
}

export function argumentsOf({ body, at, end }: Call): Range[] {
  return end > at + 2 ? body.split({ from: at + 2, to: end }, ',') : [];
}

export function spanOfCall({ body, at, end }: Call): Span {
  return body.span(at, end);
}

/** IGT's blocks around a call, the innermost first. */
export function blocksAround({ within }: Call): Call[] {
  const blocks: Call[] = [];
  for (let block = within; block && blocks.length < BUDGETS.depth; block = block.within) blocks.push(block);
  return blocks;
}
