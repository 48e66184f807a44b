import { subtestPart } from '../../../../common/src/names';
import { expandAll } from '../testplan/expansion';
import type { Documented, Expansion, FileDoc } from '../testplan/model';
import { fillTemplate } from '../testplan/wildcards';
import type { Edit } from '../text/edit';
import type { Source } from '../text/source';
import { renameValues } from './renameValues';
import { changePieces, type Piece } from './pieces';

function piecesOf({ section, fixed, wildcards }: Expansion, { values }: Documented): Piece[] {
  return fixed.flatMap((text, at) => {
    const start = at ? wildcards[at - 1].span.end : section.nameSpan.start;
    const own = { span: { start, end: start + text.length }, text, isFixed: true };
    return at < values.length ? [own, { span: values[at].span, text: values[at].value, isFixed: false }] : [own];
  });
}

/** The caller verifies the result, since a name may have no piece that can be changed alone. */
export function renameInComments(
  source: Source,
  doc: FileDoc,
  renamed: ReadonlyMap<string, string>,
  prefer: 'fixed' | 'value',
): Edit[] {
  const all = [...expandAll(doc).values()].flatMap((expansion) =>
    expansion.names.map((documented) => {
      const subtest = subtestPart(documented.name);
      const to = renamed.has(subtest) ? renamed.get(subtest) + documented.name.slice(subtest.length) : undefined;
      const words = documented.values.map(({ value }) => value);
      return { to, pieces: fillTemplate(expansion, words) === documented.name ? piecesOf(expansion, documented) : [] };
    }),
  );
  const { edits } = changePieces(all, prefer, ({ isFixed }) => isFixed);
  const byStart = new Map(edits.map((edit) => [edit.start, edit]));
  const ofLists = doc.blocks.flatMap((block) =>
    [...block.args.values()].flatMap((list) => {
      const changed = [...list.values.values()].filter(({ span }) => byStart.has(span.start));
      const texts = new Map(changed.map((value) => [value, byStart.get(value.span.start)!.text]));
      for (const { span } of changed) byStart.delete(span.start);
      return changed.length ? renameValues(source, block, list, texts) : [];
    }),
  );
  return [...byStart.values(), ...ofLists];
}
