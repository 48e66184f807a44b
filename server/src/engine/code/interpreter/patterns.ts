import type { StringPiece } from '../source/text';

const DIGITS = { decimal: /[-+ \d]/, hexadecimal: /[ \da-fx]/i };

/** A name with more spellings than this stays a pattern. */
const MOST_SPELLINGS = 64;

/** The names that a file may list. */
export class NameSet {
  private readonly exact = new Set<string>();
  private readonly patterns = new Map<string, readonly StringPiece[]>();

  addName(name: string): void {
    this.exact.add(name);
  }

  add(pieces: readonly StringPiece[]): void {
    const names = spellings(pieces);
    if (names) for (const name of names) this.exact.add(name);
    else {
      const bare = pieces.map(({ text, gap }) => ({ text, gap }));
      this.patterns.set(JSON.stringify(bare), bare);
    }
  }

  get wholeNames(): ReadonlySet<string> {
    return this.exact;
  }

  get hasGaps(): boolean {
    return this.patterns.size > 0;
  }

  has(name: string): boolean {
    if (this.exact.has(name)) return true;
    for (const pattern of this.patterns.values()) if (matches(pattern, name)) return true;
    return false;
  }
}

/** Every name that the pieces can spell, if they are few. */
function spellings(pieces: readonly StringPiece[]): string[] | undefined {
  let names = [''];
  for (const { text, gap = [text] } of pieces) {
    if (typeof gap === 'string' || names.length * gap.length > MOST_SPELLINGS) return undefined;
    names = names.flatMap((head) => gap.map((choice) => head + choice));
  }
  return names;
}

/** Tracks every position that the pieces so far can end at, so no pattern makes it backtrack. */
function matches(pattern: readonly StringPiece[], name: string): boolean {
  let ends = new Set([0]);
  for (const { text, gap } of pattern) {
    const next = new Set<number>();
    for (const start of ends) {
      if (typeof gap !== 'string') {
        for (const choice of gap ?? [text]) if (name.startsWith(choice, start)) next.add(start + choice.length);
        continue;
      }
      if (gap === 'any') next.add(start);
      for (
        let at = start;
        at < name.length && !next.has(at + 1) && (gap === 'any' || DIGITS[gap].test(name[at]));
        at++
      ) {
        next.add(at + 1);
      }
    }
    if (next.size === 0) return false;
    ends = next;
  }
  return ends.has(name.length);
}
