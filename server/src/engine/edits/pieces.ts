// Renames names that are put together from written pieces, some of which several names share.
import { groupBy } from '../text/collections';
import { type Edit, replace } from '../text/edit';
import type { Span } from '../text/span';

export interface Piece {
  text: string;
  /** Absent where it is not written in the file. */
  span?: Span;
  /** The text around a template's wildcards or a format's conversions, as against a value. */
  isFixed: boolean;
}

export interface PiecedName {
  pieces: Piece[];
  /** Absent for a name that must stay. */
  to?: string;
}

/**
 * For each renamed name, changes a piece that only renamed names use. There may be none, and such names are `left`.
 * Where either would do, `prefer` says whether to change the fixed text or a value.
 */
export function changePieces<Name extends PiecedName>(
  names: Name[],
  prefer: 'fixed' | 'value',
  mayBeEmpty: (piece: Piece) => boolean,
): { edits: Edit[]; left: Name[] } {
  const users = groupBy(
    names.flatMap((name) => name.pieces.flatMap((piece) => (piece.span ? { name, piece } : []))),
    ({ piece: { span } }) => `${span!.start} ${span!.end}`,
  );
  const rank = ({ piece }: { piece: Piece }): number => Number(piece.isFixed !== (prefer === 'fixed'));
  const edits: Edit[] = [];
  const done = new Set<Name>();
  for (const uses of [...users.values()].sort(([a], [b]) => rank(a) - rank(b))) {
    if (uses.some(({ name }) => name.to === undefined || done.has(name))) continue;
    const [text, ...others] = new Set(uses.map(({ name, piece }) => textFor(name.pieces, piece, name.to!)));
    if (text === undefined || others.length || (!text && !mayBeEmpty(uses[0].piece))) continue;
    edits.push(replace(uses[0].piece.span!, text));
    for (const { name } of uses) done.add(name);
  }
  return { edits, left: names.filter((name) => name.to !== undefined && !done.has(name)) };
}

/** What one piece must become for the name to become `to`. */
export function textFor(pieces: Piece[], piece: Piece, to: string): string | undefined {
  const at = pieces.indexOf(piece);
  const [before, after] = [pieces.slice(0, at), pieces.slice(at + 1)].map((some) =>
    some.map(({ text }) => text).join(''),
  );
  const fits = to.length >= before.length + after.length && to.startsWith(before) && to.endsWith(after);
  return fits ? to.slice(before.length, to.length - after.length) : undefined;
}
