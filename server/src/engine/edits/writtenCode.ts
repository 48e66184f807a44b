// A C file as its author wrote it, with no macro expanded: what an edit has to fit into.
import { MAINS } from '../code/igtMacros';
import { Kind, Scan } from '../code/source/scanner';
import { Token, tokenAt } from '../code/source/tokens';
import { pairBrackets } from '../code/source/brackets';
import { parametersIn } from '../code/view/access';
import { Code, type Range } from '../code/view/code';
import { getOrSet } from '../text/collections';
import type { Source } from '../text/source';
import type { Span } from '../text/span';

/** A declaration, function or directive at the top level. */
export interface TopLevelItem extends Span {
  /** Present for a function or macro. */
  name?: string;
  /** Absent for a macro that takes none. */
  parameters?: string[];
  kind: 'function' | 'macro' | 'other';
  body: Range;
}

const DEFINE = /^#\s*define\s+(\w+)/;

/** A `#define` is its directive, the tokens of its body, and an empty directive. Its brackets pair only with its own. */
function tokensOf(scan: Scan, tokens: Token[], pairs: [number, number][], isFile = true): void {
  const { text, kinds, starts, ends } = scan;
  const places: number[] = [];
  for (let at = 0; at < scan.count; at++) {
    places.push(tokens.length);
    const head = kinds[at] === Kind.directive && isFile && DEFINE.exec(text.slice(starts[at], ends[at]))?.[0];
    if (!head) tokens.push(tokenAt(scan, at, ''));
    else {
      tokens.push(new Token(Kind.directive, head, '', starts[at], starts[at] + head.length));
      tokensOf(new Scan(text, starts[at] + head.length, ends[at]), tokens, pairs, false);
      tokens.push(new Token(Kind.directive, '', '', ends[at], ends[at]));
    }
  }
  pairBrackets(scan).forEach((close, open) => close > open && pairs.push([places[open], places[close]]));
}

export class WrittenCode extends Code {
  readonly items: TopLevelItem[] = [];
  /** Functions and macros, those defined inside a function included. */
  readonly definitions = new Map<string, TopLevelItem>();
  readonly macros: TopLevelItem[] = [];
  readonly comments: Span[] = [];

  constructor(text: string) {
    const scan = new Scan(text);
    const tokens: Token[] = [];
    const pairs: [number, number][] = [];
    tokensOf(scan, tokens, pairs);
    const partners = new Int32Array(tokens.length + 1);
    for (const [open, close] of pairs) partners[open] = close;
    super(scan, tokens, partners);
    for (let at = 0; at < scan.comments.length; at += 2)
      this.comments.push({ start: scan.comments[at], end: scan.comments[at + 1] });
    this.findItems();
  }

  /** The macro, or else the top-level item, that an offset is in. */
  itemAround(offset: number): TopLevelItem | undefined {
    const holds = ({ start, end }: Span): boolean => start <= offset && offset < end;
    return this.macros.find(holds) ?? this.items.find(holds);
  }

  /** The indexes of the tokens with some text. */
  find(text: string, { from, to }: Range = this.all): number[] {
    const found: number[] = [];
    for (let at = from; at < to; at++) if (this.is(at, text)) found.push(at);
    return found;
  }

  /** Which of a bracket's items, counted by its own commas, a token is in. */
  placeIn(open: number, index: number): number {
    return this.split(this.inside(open), ',').findIndex(({ from, to }) => from <= index && index < to);
  }

  private findItems(): void {
    for (let at = 0, first = -1; at < this.count; at++) {
      if (this.kinds[at] === Kind.directive) {
        const item = this.directiveAt(at);
        if (first < 0) this.items.push(item);
        at = item.body.to;
        continue;
      }
      if (first < 0) first = at;
      const open = this.parent(at);
      const isOutermost = open < 0 || (this.partners[open] === at && this.parent(open) < 0);
      if (isOutermost && this.addItem(first, at)) first = -1;
    }
  }

  /** Says whether the item ends with this token. */
  private addItem(first: number, last: number): boolean {
    const head = this.is(last, '}') ? this.before(last) : -1;
    const hasParameters = this.is(head, ')');
    if (hasParameters || MAINS.includes(this.text(head))) {
      const name = this.text(hasParameters ? this.before(head) : head);
      const parameters = hasParameters ? parametersIn(this, this.parent(head)) : [];
      this.items.push({
        ...this.span(first, last),
        kind: 'function',
        name,
        parameters,
        body: { from: head + 1, to: last },
      });
      this.definitions.set(name, this.items.at(-1)!);
    } else if (this.is(last, ';'))
      this.items.push({ ...this.span(first, last), kind: 'other', body: { from: first, to: last } });
    else return false;
    return true;
  }

  private directiveAt(at: number): TopLevelItem {
    const name = DEFINE.exec(this.text(at))?.[1];
    if (name === undefined) return { ...this.span(at), kind: 'other', body: { from: at, to: at } };
    const body = { from: at + 1, to: at + 1 };
    while (this.kinds[body.to] !== Kind.directive) body.to++;
    const macro: TopLevelItem = { ...this.span(at, body.to), kind: 'macro', name, body };
    if (this.is(at + 1, '(') && this.span(at + 1).start === this.span(at).end) {
      macro.parameters = this.split(this.inside(at + 1), ',').map(({ from }) =>
        this.text(from).replace('...', '__VA_ARGS__'),
      );
      body.from = this.after(at + 1);
    }
    this.macros.push(macro);
    this.definitions.set(name, macro);
    return macro;
  }
}

const readings = new WeakMap<Source, WrittenCode>();

export function writtenCode(source: Source): WrittenCode {
  return getOrSet(readings, source, () => new WrittenCode(source.clean));
}
