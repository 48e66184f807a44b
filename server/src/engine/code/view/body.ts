import type { Span } from '../../text/span';
import { BUDGETS, Stuck } from '../budgets';
import { expandTokens } from '../source/expander';
import type { Placed } from '../source/fileIndex';
import type { Scan } from '../source/scanner';
import { type Token, tokenAt } from '../source/tokens';
import type { Unit } from '../source/unit';
import { type CallIn, Code, type Range } from './code';
import type { Preprocessor } from './preprocess';

export type { Range };
export type Call = CallIn<Body>;

/** The preprocessed tokens of a function, table or macro. */
export class Body extends Code {
  readonly unit: Unit;

  constructor(
    readonly name: string,
    readonly placed: Placed,
    preprocessor: Preprocessor,
    wholeFile?: Scan,
  ) {
    const { scan, entries } = preprocessor.run(placed, wholeFile);
    super(scan, entries);
    this.unit = preprocessor.unit;
  }

  /** Some tokens with every macro expanded. Empty if one of those macros is used wrongly. */
  expanded({ from, to }: Range): Token[] {
    if (from >= to) return [];
    const { file } = this.placed;
    const tokens = this.entries!.slice(from, to).map((entry) =>
      typeof entry === 'number' ? tokenAt(this.scan, entry, file.path) : entry,
    );
    try {
      return expandTokens(tokens, this.unit, file, this.span(from).start);
    } catch (error) {
      if (error instanceof Stuck) return [];
      throw error;
    }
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
