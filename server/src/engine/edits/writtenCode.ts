// A C file as its author wrote it, with no macro expanded: what an edit has to fit into.
import { pairBrackets } from '../code/source/brackets';
import { Kind, Scan } from '../code/source/scanner';
import { MAINS } from '../code/igtMacros';
import { firstIndexWhere, getOrSet } from '../text/collections';
import type { Source } from '../text/source';
import type { Span } from '../text/span';

export interface WrittenToken extends Span {
  text: string;
  kind: number;
  index: number;
  /** The opening bracket around it. */
  parent?: WrittenToken;
  /** For a bracket, the other one. */
  partner?: WrittenToken;
}

/** A declaration, function or directive at the top level. */
export interface TopLevelItem extends Span {
  /** Present for a function or macro. */
  name?: string;
  /** Absent for a macro that takes none. */
  parameters?: string[];
  kind: 'function' | 'macro' | 'other';
  /** The indexes of the tokens of its body, the end excluded. */
  body: Span;
}

const DEFINE = /^#\s*define\s+(\w+)/;
const OPENING = new Set(['(', '[', '{']);

export class WrittenCode {
  /** A `#define` is its directive, the tokens of its body, and an empty directive. */
  readonly tokens: WrittenToken[] = [];
  readonly items: TopLevelItem[] = [];
  /** Functions and macros, those defined inside a function included. */
  readonly definitions = new Map<string, TopLevelItem>();
  readonly macros: TopLevelItem[] = [];
  readonly comments: Span[] = [];

  constructor(private readonly text: string) {
    const scan = new Scan(text);
    for (let at = 0; at < scan.comments.length; at += 2)
      this.comments.push({ start: scan.comments[at], end: scan.comments[at + 1] });
    this.add(scan, true);
  }

  /** The first token that ends after an offset. */
  tokenFrom(offset: number): WrittenToken | undefined {
    return this.tokens[firstIndexWhere(this.tokens.length, (at) => this.tokens[at].end > offset)];
  }

  before({ index }: WrittenToken, steps = 1): WrittenToken | undefined {
    return this.tokens[index - steps];
  }

  after({ index }: WrittenToken, steps = 1): WrittenToken | undefined {
    return this.tokens[index + steps];
  }

  /** The macro, or else the top-level item, that an offset is in. */
  itemAround(offset: number): TopLevelItem | undefined {
    const holds = ({ start, end }: Span): boolean => start <= offset && offset < end;
    return this.macros.find(holds) ?? this.items.find(holds);
  }

  /** The tokens of a call such as `igt_subtest(…)`, with the statement or block that follows it. */
  statement(call: Span): WrittenToken[] {
    const first = this.tokenFrom(call.start);
    let last = this.tokenFrom(call.end);
    while (last && last.text !== ';' && last.text !== '}' && last.kind !== Kind.directive) {
      if (last.text === '{') {
        last = last.partner;
        break;
      }
      last = this.after((OPENING.has(last.text) && last.partner) || last);
    }
    return first ? this.tokens.slice(first.index, last?.index) : [];
  }

  /** What a pair of brackets holds, split at its own commas. */
  listIn(open: WrittenToken): WrittenToken[][] {
    const parts: WrittenToken[][] = [[]];
    for (const token of this.tokens.slice(open.index + 1, open.partner?.index ?? open.index)) {
      if (token.text === ',' && token.parent === open) parts.push([]);
      else parts.at(-1)!.push(token);
    }
    return parts;
  }

  private push(text: string, kind: number, start: number, end: number, parent?: WrittenToken): WrittenToken {
    const token = { text, kind, start, end, index: this.tokens.length, parent };
    this.tokens.push(token);
    return token;
  }

  private add(scan: Scan, isFile: boolean): void {
    const partners = pairBrackets(scan);
    const open: { token: WrittenToken; closesAt: number }[] = [];
    let first: WrittenToken | undefined;
    for (let at = 0; at < scan.count; at++) {
      if (scan.kinds[at] === Kind.directive && isFile) {
        const item = this.addDirective({ start: scan.starts[at], end: scan.ends[at] });
        if (!first) this.items.push(item);
        continue;
      }
      const token = this.push(scan.textOf(at), scan.kinds[at], scan.starts[at], scan.ends[at]);
      while (open.length && open.at(-1)!.closesAt <= at) {
        token.partner = open.pop()!.token;
        token.partner.partner = token;
      }
      token.parent = open.at(-1)?.token;
      if (OPENING.has(token.text) && partners[at] > at) open.push({ token, closesAt: partners[at] });
      first ??= token;
      if (isFile && !open.length && this.addItem(first, token)) first = undefined;
    }
  }

  /** Says whether the item ends with this token. */
  private addItem(first: WrittenToken, last: WrittenToken): boolean {
    const span = { start: first.start, end: last.end };
    const head = last.text === '}' && last.partner ? this.before(last.partner) : undefined;
    const name = head?.text === ')' && head.partner ? this.before(head.partner) : undefined;
    if (!name && !MAINS.includes(head?.text ?? '')) {
      if (last.text === ';') this.items.push({ ...span, kind: 'other', body: { start: first.index, end: last.index } });
      return last.text === ';';
    }
    const parameters = name ? this.listIn(head!.partner!).map(declaredName) : [];
    const body = { start: last.partner!.index, end: last.index };
    const item: TopLevelItem = { ...span, kind: 'function', name: (name ?? head)!.text, parameters, body };
    this.items.push(item);
    this.definitions.set(item.name!, item);
    return true;
  }

  private addDirective(span: Span): TopLevelItem {
    const match = DEFINE.exec(this.text.slice(span.start, span.end));
    const afterName = match ? span.start + match[0].length : span.end;
    const { index } = this.push('#directive', Kind.directive, span.start, afterName);
    if (!match) return { ...span, kind: 'other', body: { start: index, end: index } };
    this.add(new Scan(this.text, afterName, span.end), false);
    const body = { start: index + 1, end: this.push('#directive', Kind.directive, span.end, span.end).index };
    const macro: TopLevelItem = { ...span, kind: 'macro', name: match[1], body };
    const head = this.tokens[body.start];
    if (this.text[afterName] === '(' && head.partner) {
      macro.parameters = this.listIn(head).map(([word]) => (word?.text === '...' ? '__VA_ARGS__' : (word?.text ?? '')));
      body.start = head.partner.index + 1;
    }
    this.macros.push(macro);
    this.definitions.set(match[1], macro);
    return macro;
  }
}

/** The name in `const char *name[]` or `void (*name)(int)`. */
export function declaredName(declaration: WrittenToken[]): string {
  const [first] = declaration;
  const pointer = declaration.findIndex(({ text }, at) => text === '(' && declaration[at + 1]?.text === '*');
  if (pointer >= 0) return declaration[pointer + 2]?.text ?? '';
  return declaration.findLast(({ kind, parent }) => kind === Kind.word && parent === first.parent)?.text ?? '';
}

const readings = new WeakMap<Source, WrittenCode>();

export function writtenCode(source: Source): WrittenCode {
  return getOrSet(readings, source, () => new WrittenCode(source.clean));
}
