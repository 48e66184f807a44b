import { subtestPart } from '../../../common/src/names';
import { type Documented, expandAll, type Expansion } from '../testplan/expansion';
import type { FileDoc } from '../testplan/model';
import { fillTemplate } from '../testplan/wildcards';
import { groupBy } from '../text/collections';
import { type Edit, replace } from '../text/edit';
import type { Span } from '../text/span';

/** A stretch of a comment that goes into a name: fixed text of the SUBTEST line, or an arg value. */
interface Piece {
  span: Span;
  text: string;
}

function piecesOf({ section, fixed, wildcards }: Expansion, { values }: Documented): Piece[] {
  return fixed.flatMap((text, at) => {
    const start = at ? wildcards[at - 1].span.end : section.nameSpan.start;
    const own = { span: { start, end: start + text.length }, text };
    return at < values.length ? [own, { span: values[at].span, text: values[at].value }] : [own];
  });
}

/**
 * For each renamed name, changes a piece that only renamed names use. The caller verifies the result, since there may
 * be no such piece.
 */
export function renameInComments(doc: FileDoc, renamed: ReadonlyMap<string, string>): Edit[] {
  const all = [...expandAll(doc).values()].flatMap((expansion) =>
    expansion.names.map((documented) => {
      const subtest = subtestPart(documented.name);
      const to = renamed.has(subtest) ? renamed.get(subtest) + documented.name.slice(subtest.length) : undefined;
      const plain =
        fillTemplate(
          expansion,
          documented.values.map(({ value }) => value),
        ) === documented.name;
      return { to, pieces: plain ? piecesOf(expansion, documented) : [] };
    }),
  );
  const key = ({ span }: Piece): string => `${span.start} ${span.end}`;
  const users = groupBy(
    all.flatMap((name) => name.pieces.map((piece) => ({ name, piece }))),
    ({ piece }) => key(piece),
  );

  const edits: Edit[] = [];
  const done = new Set<(typeof all)[number]>();
  // Values first, as they are what a table's strings stand for.
  const ranked = [...users.values()].sort((a, b) => isFixed(a[0]) - isFixed(b[0]));
  for (const uses of ranked) {
    const texts = uses.map(({ name, piece }) =>
      name.to === undefined || done.has(name) ? undefined : textFor(name.pieces, piece, name.to),
    );
    const [text] = texts;
    if (text === undefined || (!text && !isFixed(uses[0])) || texts.some((other) => other !== text)) continue;
    edits.push(replace(uses[0].piece.span, text));
    for (const { name } of uses) done.add(name);
  }
  return edits;
}

function isFixed({ name, piece }: { name: { pieces: Piece[] }; piece: Piece }): number {
  return name.pieces.indexOf(piece) % 2 === 0 ? 1 : 0;
}

/** What one piece must become for the name to become `to`. */
function textFor(pieces: Piece[], piece: Piece, to: string): string | undefined {
  const at = pieces.indexOf(piece);
  const [before, after] = [pieces.slice(0, at), pieces.slice(at + 1)].map((some) =>
    some.map(({ text }) => text).join(''),
  );
  const fits = to.length >= before.length + after.length && to.startsWith(before) && to.endsWith(after);
  return fits ? to.slice(before.length, to.length - after.length) : undefined;
}
