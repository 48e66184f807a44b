import type { NamePart } from '../model';

/** A stretch of a string that remembers where it came from. */
export interface StringPiece extends NamePart {
  /** Stands for unknown text: any, a number in some base, or one of a few. Its own `text` is empty. */
  gap?: 'any' | 'decimal' | 'hexadecimal' | readonly string[];
  /** The fixed text of a format, which stays so when the result is passed on as `%s`. */
  fixed?: boolean;
}

export const ANY: StringPiece = { text: '', gap: 'any' };

/** A C string. */
export class Text {
  /** The characters before the first gap. */
  readonly known: string;
  readonly exact: boolean;
  /** A table's string goes into many names, which then share its parts. */
  private lastConversion = '';
  private lastConverted: readonly StringPiece[] | undefined = undefined;

  constructor(
    readonly pieces: readonly StringPiece[],
    /** Whether only zeros follow it in its array. */
    readonly padded = false,
  ) {
    let known = '';
    let exact = true;
    for (const piece of pieces) {
      if (piece.gap) {
        exact = false;
        break;
      }
      known += piece.text;
    }
    this.known = known;
    this.exact = exact;
  }

  /** The characters from `start` to `end`. Without `end`, all the rest, gaps included. */
  slice(start: number, end?: number): Text {
    if (start === 0 && (end === undefined || (this.exact && end >= this.known.length))) return this;
    const pieces: StringPiece[] = [];
    let offset = 0;
    for (const [index, piece] of this.pieces.entries()) {
      if (end !== undefined && offset >= end) break;
      if (piece.gap) {
        return new Text([...pieces, ...(end === undefined && start <= offset ? this.pieces.slice(index) : [ANY])]);
      }
      const from = Math.max(start - offset, 0);
      const to = Math.min((end ?? Infinity) - offset, piece.text.length);
      offset += piece.text.length;
      if (from === 0 && to === piece.text.length) pieces.push(piece);
      else if (from < to) pieces.push(slicePiece(piece, from, to));
    }
    return new Text(pieces);
  }

  concat(other: Text): Text {
    return new Text([...this.pieces, ...other.pieces]);
  }

  /** As `%s` gives it. */
  converted(conversion: string): readonly StringPiece[] {
    if (this.pieces.length === 0) return [{ text: '', conversion }];
    if (!this.lastConverted || this.lastConversion !== conversion) {
      this.lastConversion = conversion;
      this.lastConverted = this.pieces.map((piece) =>
        piece.fixed || piece.conversion || piece.gap ? piece : { text: piece.text, conversion, origin: piece.origin },
      );
    }
    return this.lastConverted;
  }
}

export const UNKNOWN_TEXT = new Text([ANY]);

export function plainText(text: string): Text {
  return new Text(text ? [{ text }] : []);
}

function slicePiece(piece: StringPiece, from: number, to: number): StringPiece {
  const { origin } = piece;
  return {
    ...piece,
    text: piece.text.slice(from, to),
    origin: origin && { path: origin.path, start: origin.start + from, end: origin.start + to },
  };
}
