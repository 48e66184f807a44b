import { OverBudget, Stuck } from '../budgets';
import { expandTokens } from '../source/expander';
import type { Branch, FileIndex, Placed } from '../source/fileIndex';
import { Kind, Scan } from '../source/scanner';
import { type Macro, type Token, tokenAt } from '../source/tokens';
import type { Unit } from '../source/unit';
import { BLOCKS, DESCRIBES, outcomeOf } from '../igtMacros';
import type { Entry } from './code';

interface Preprocessed {
  scan: Scan;
  entries: Entry[];
}

/**
 * Drops the code that `#if` leaves out, and expands the macros that can hide something from a rule: those of the
 * tests, and those of the library that hold a block, a skip or an `igt_describe`. The others stay, as calls.
 */
export class Preprocessor {
  private readonly wanted = new Map<string, boolean>();

  constructor(
    readonly unit: Unit,
    /** For each macro of the library, whether it is expanded. All units share it. */
    private readonly answers: WeakMap<Macro, boolean>,
    private readonly isCompiled = (branch: Branch | undefined, file: FileIndex): boolean => unit.active(branch, file),
  ) {}

  /** `scan` may be that of the whole file, where the caller has it at hand. */
  run({ file, start, end, guard }: Placed, scan = new Scan(file.text, start, end)): Preprocessed {
    const { kinds, starts } = scan;
    const entries: Preprocessed['entries'] = [];
    let active = true;
    for (let index = scan.indexAt(start), after = scan.indexAt(end); index < after; index++) {
      if (kinds[index] === Kind.directive) {
        const branch = file.guards.get(starts[index]);
        if (file.guards.has(starts[index])) active = branch === guard || this.isCompiled(branch, file);
      } else if (active) {
        const use = kinds[index] === Kind.word && mayBeUse(scan, index) ? this.expand(scan, index, file) : undefined;
        if (!use) entries.push(index);
        else {
          for (const token of use.tokens) entries.push(token);
          index = use.last;
        }
      }
    }
    return { scan, entries };
  }

  private expand(scan: Scan, first: number, file: FileIndex): { tokens: Token[]; last: number } | undefined {
    const name = scan.textOf(first);
    const offset = scan.starts[first];
    if (!this.isWanted(name, file, offset)) return undefined;
    const last = scan.kinds[first + 1] === Kind.openParen ? closingParenthesis(scan, first + 1) : first;
    const written: Token[] = [];
    for (let index = first; index <= last; index++) written.push(tokenAt(scan, index, file.path));
    try {
      return last < 0 ? undefined : { tokens: expandTokens(written, this.unit, file, offset), last };
    } catch (error) {
      if (error instanceof Stuck && !(error instanceof OverBudget)) return undefined;
      throw error;
    }
  }

  private isWanted(name: string, file: FileIndex, offset: number): boolean {
    let wanted = this.wanted.get(name);
    if (wanted === undefined) {
      const { unit } = this;
      const definitions = outcomeOf(name) ? [] : unit.definitionsOf(name);
      wanted =
        definitions.length > 0 &&
        (definitions.some(({ file }) => !unit.build.sources.inLibrary(file.path)) || this.holdsIgt(name, file, offset));
      this.wanted.set(name, wanted);
    }
    return wanted;
  }

  private holdsIgt(name: string, file: FileIndex, offset: number): boolean {
    const macro = this.unit.macro(name, file, offset);
    if (!macro) return false;
    if (!this.answers.has(macro)) {
      // Macros may name each other.
      this.answers.set(macro, false);
      const isIgt = (word: string): boolean =>
        BLOCKS.has(word) || DESCRIBES.has(word) || outcomeOf(word) === 'skip' || this.holdsIgt(word, file, offset);
      this.answers.set(
        macro,
        macro.body.some(({ kind, text }) => kind === Kind.word && isIgt(text)),
      );
    }
    return this.answers.get(macro)!;
  }
}

/** A macro without parameters counts only where it starts a statement. */
function mayBeUse({ kinds }: Scan, word: number): boolean {
  const next = kinds[word + 1];
  if (next === Kind.openParen) return true;
  if (next !== Kind.semicolon && next !== Kind.openBrace) return false;
  const before = kinds[word - 1];
  return (
    before === Kind.semicolon || before === Kind.openBrace || before === Kind.closeBrace || before === Kind.closeParen
  );
}

/** -1 if there is none, or if a directive stands before it. */
function closingParenthesis({ kinds, count }: Scan, open: number): number {
  for (let index = open, depth = 0; index < count && kinds[index] !== Kind.directive; index++) {
    if (kinds[index] === Kind.openParen) depth++;
    else if (kinds[index] === Kind.closeParen && --depth === 0) return index;
  }
  return -1;
}
