// The one form in which code is searched: a row of tokens with their brackets paired.
import { firstIndexWhere } from '../../text/collections';
import type { Span } from '../../text/span';
import { type BlockKind, BLOCKS } from '../igtMacros';
import { pairBrackets } from '../source/brackets';
import { Kind, Scan } from '../source/scanner';
import type { Token } from '../source/tokens';

/** Some tokens, from the index `from` up to, but not including, `to`. */
export interface Range {
  from: number;
  to: number;
}

/** A name with arguments: a call of a function, a macro that is not expanded, a keyword, or one of IGT's blocks. */
export interface CallIn<C extends Code> {
  name: string;
  body: C;
  /** The index of its name. */
  at: number;
  /** The index of its closing parenthesis, or of its name if it has none. */
  end: number;
  /** Set for one of IGT's blocks, with the index of the last token that it holds. */
  block?: { kind: BlockKind; last: number };
  /** The innermost of IGT's blocks around it. */
  within?: CallIn<C>;
}

/** A tree has two million tokens, so one that is written in the file is only its index in a scan. */
export type Entry = number | Token;

const NO_TEXT = new Scan('');

export class Code {
  readonly count: number;
  readonly kinds: Uint8Array;
  /** For each opening bracket, the index of the one that closes it. */
  readonly partners: Int32Array;
  private parents?: Int32Array;
  private found?: CallIn<this>[];

  /** Without `entries`, it is all of the scan. */
  constructor(
    protected readonly scan: Scan,
    protected readonly entries?: readonly Entry[],
    partners?: Int32Array,
  ) {
    this.count = entries?.length ?? scan.count;
    this.kinds = entries ? new Uint8Array(this.count + 1) : scan.kinds;
    entries?.forEach((entry, at) => (this.kinds[at] = typeof entry === 'number' ? scan.kinds[entry] : entry.kind));
    this.partners = partners ?? pairBrackets(entries ? this : scan);
  }

  /** Text as it is written: no macro is expanded, and each directive is one token. */
  static written(text: string, from?: number, to?: number): Code {
    return new Code(new Scan(text, from, to));
  }

  static of(tokens: readonly Token[]): Code {
    return new Code(NO_TEXT, tokens);
  }

  get all(): Range {
    return { from: 0, to: this.count };
  }

  protected entry(index: number): Entry | undefined {
    return this.entries ? this.entries[index] : index >= 0 && index < this.count ? index : undefined;
  }

  /** Empty outside the code. */
  text(index: number): string {
    const entry = this.entry(index);
    return typeof entry === 'number' ? this.scan.textOf(entry) : (entry?.text ?? '');
  }

  texts({ from, to }: Range): string[] {
    const texts: string[] = [];
    for (let at = from; at < to; at++) texts.push(this.text(at));
    return texts;
  }

  is(index: number, text: string): boolean {
    const entry = this.entry(index);
    return typeof entry === 'number' ? this.scan.is(entry, text) : entry?.text === text;
  }

  isMember(index: number): boolean {
    return this.is(index - 1, '.') || this.is(index - 1, '->');
  }

  /** False for a token from the body of a macro, which a fix must not edit. */
  isWritten(index: number): boolean {
    const entry = this.entry(index);
    return typeof entry === 'number' || (entry !== undefined && !entry.site);
  }

  /** Where some tokens are written. What comes from a macro's body is written at the use of that macro. */
  span(first: number, last = first): Span {
    const [head, tail] = [first, last].map((index): Span => {
      const entry = this.entry(index)!;
      return typeof entry === 'number'
        ? { start: this.scan.starts[entry], end: this.scan.ends[entry] }
        : (entry.site ?? entry);
    });
    return { start: head.start, end: Math.max(head.end, tail.end) };
  }

  /** In code as it is written, the first token that ends after an offset. */
  indexAt(offset: number): number {
    return firstIndexWhere(this.count, (index) => this.span(index).end > offset);
  }

  /** The opening bracket around a token, or -1. That of a closing bracket is its own other half. */
  parent(index: number): number {
    if (!this.parents) {
      const parents = (this.parents = new Int32Array(this.count));
      for (let at = 0, open = -1; at < this.count; at++) {
        while (open >= 0 && this.partners[open] < at) open = parents[open];
        parents[at] = open;
        if (this.partners[at] > at) open = at;
      }
    }
    return this.parents[index] ?? -1;
  }

  /** The token after this one, or after the brackets that it opens. */
  after(index: number): number {
    return Math.max(index, this.partners[index]) + 1;
  }

  /** The token before this one, or before the brackets that it closes. */
  before(index: number): number {
    const open = this.parent(index);
    return (open >= 0 && this.partners[open] === index ? open : index) - 1;
  }

  /** What a pair of brackets holds. */
  inside(open: number): Range {
    return { from: open + 1, to: this.partners[open] };
  }

  /** Cuts a range at each separator that is outside brackets. */
  split({ from, to }: Range, separator: string): Range[] {
    const parts = [{ from, to }];
    for (let index = from; index < to; index = this.after(index)) {
      if (!this.is(index, separator)) continue;
      parts[parts.length - 1].to = index;
      parts.push({ from: index + 1, to });
    }
    return parts;
  }

  /** The last token of the statement that starts at `first`, leaving out any `else`. */
  statementEnd(first: number): number {
    const { kinds, partners } = this;
    for (let index = first; index < this.count; index = this.after(index)) {
      if (kinds[index] === Kind.openBrace) return partners[index];
      if (kinds[index] === Kind.semicolon || kinds[index] === Kind.closeBrace) return index;
    }
    return this.count - 1;
  }

  /** In the order of the source. */
  get calls(): CallIn<this>[] {
    return (this.found ??= this.findCalls());
  }

  private findCalls(): CallIn<this>[] {
    const { kinds, partners } = this;
    const calls: CallIn<this>[] = [];
    let within: CallIn<this> | undefined;
    for (let at = 0; at < this.count; at++) {
      if (kinds[at] !== Kind.word) continue;
      const hasArguments = kinds[at + 1] === Kind.openParen;
      // Older trees write these two without parentheses.
      if (hasArguments ? this.isMember(at) : !this.is(at, 'igt_fixture') && !this.is(at, 'igt_subtest_group')) continue;
      while (within && within.block!.last < at) within = within.within;
      const name = this.text(at);
      const end = hasArguments ? partners[at + 1] : at;
      const kind = BLOCKS.get(name);
      const block = kind && { kind, last: this.statementEnd(end + 1) };
      const call: CallIn<this> = { name, body: this, at, end, block, within };
      calls.push(call);
      if (kind) within = call;
    }
    return calls;
  }
}
