import type { Span } from '../../text/span';
import type { Item, Outline } from '../source/outline';
import { Kind, type Scan } from '../source/scanner';

/** A function's body, as the indexes of its braces. */
export interface Body {
  name: string;
  open: number;
  close: number;
}

/** A file's tokens as written. Hazards hide in the bodies that listing skips, so they are looked for here. */
export class WrittenFile {
  readonly bodies: Body[];

  constructor(
    readonly outline: Outline,
    readonly scan: Scan,
    readonly partners: Int32Array,
  ) {
    const functions = new Set<Item>();
    for (const items of outline.items.values()) for (const item of items) if (item.body) functions.add(item);
    this.bodies = [...functions].map((item) => {
      const open = this.tokenAt(item.body);
      return { name: item.callable ?? '', open, close: partners[open] };
    });
  }

  /** The first token that starts at or after an offset. */
  private tokenAt(offset: number): number {
    let [low, high] = [0, this.scan.count];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.scan.starts[middle] < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The tokens at which a function is called. */
  callsOf(name: string): number[] {
    const { scan } = this;
    const calls: number[] = [];
    for (let at = scan.text.indexOf(name); at >= 0; at = scan.text.indexOf(name, at + 1)) {
      const index = this.tokenAt(at);
      if (scan.starts[index] === at && scan.is(index, name) && scan.kinds[index + 1] === Kind.openParen)
        calls.push(index);
    }
    return calls;
  }

  /** The last token of a call: its closing parenthesis, or its name if it has none. */
  callEnd(name: number): number {
    return this.scan.kinds[name + 1] === Kind.openParen ? this.partners[name + 1] : name;
  }

  spanOfCall(name: number): Span {
    return { start: this.scan.starts[name], end: this.scan.ends[this.callEnd(name)] };
  }

  textOfCall(name: number): string {
    const { start, end } = this.spanOfCall(name);
    return this.scan.text.slice(start, end);
  }

  /** Each argument's tokens, joined without spaces. */
  argumentsOf(name: number): string[] {
    const args = [''];
    for (let index = name + 2, nestedUntil = 0; index < this.callEnd(name); index++) {
      nestedUntil = Math.max(nestedUntil, this.partners[index]);
      if (index > nestedUntil && this.scan.kinds[index] === Kind.comma) args.push('');
      else args[args.length - 1] += this.scan.textOf(index);
    }
    return args;
  }

  /** The end of the statement that starts at a token, leaving out any `else`. */
  statementEnd(first: number, limit: number): number {
    const { kinds } = this.scan;
    for (let index = first; index < limit; index = Math.max(index, this.partners[index]) + 1) {
      if (kinds[index] === Kind.directive) return first - 1;
      if (kinds[index] === Kind.openBrace) return this.partners[index];
      if (kinds[index] === Kind.semicolon || kinds[index] === Kind.closeBrace) return index;
    }
    return limit;
  }
}
