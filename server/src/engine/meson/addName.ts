// Adds a file to the list of names that its neighbours are in.
import path from 'node:path';
import { groupBy } from '../text/collections';
import { type Edit, insert } from '../text/edit';
import { endOfLine, lineEnd, lineStart } from '../text/lines';
import type { MesonTree, NameList, Use } from './model';
import type { StringNode } from './parser';

export interface MesonAddition {
  name: string;
  list: NameList;
  edit: Edit;
}

/** One for each list that names `neighbours`, starting with the list whose names are most like the file's. */
export function additionsFor(meson: MesonTree, file: string, neighbours: Use[]): MesonAddition[] {
  const listed = neighbours.filter(({ origin }) => origin?.list);
  return [...groupBy(listed, ({ origin }) => origin!.list!.node.items).values()]
    .flatMap((uses) => {
      const { text, list } = uses[0].origin!;
      const inName = uses[0].path.indexOf(text, path.dirname(uses[0].path).length);
      const at = inName < 0 ? uses[0].path.lastIndexOf(text) : inName;
      const [before, after] = [uses[0].path.slice(0, at), uses[0].path.slice(at + text.length)];
      const name = file.slice(before.length, file.length - after.length);
      if (at < 0 || before + name + after !== file || /['\\\n]/.test(name)) return [];
      // A family such as "xe_" or "kms_" decides, and then the length of the list.
      const family = (each: string): string => path.basename(each).split(/[-_.]/)[0];
      const kin = uses.filter((use) => family(use.path) === family(file)).length;
      return { name, list: list!, kin, size: uses.length };
    })
    .sort((a, b) => b.kin - a.kin || b.size - a.size)
    .map(({ name, list }) => ({
      name,
      list,
      edit: { ...insertion(meson.textOf(list.path)!, list, name), path: list.path },
    }));
}

function insertion(text: string, { node }: NameList, name: string): Edit {
  const items = node.items.filter((item) => item.kind === 'string');
  const margins = items
    .map(({ start }) => text.slice(lineStart(text, start), start))
    .filter((margin) => !margin.trim());
  const separator = margins.length ? endOfLine(text) + margins[0] : ' ';
  const previous = items[sortedPosition(items, name) - 1];
  if (!previous) return insert(items[0].start, `'${name}',${separator}`);
  const end = lineEnd(text, previous.end);
  const endsLine = margins.length > 0 && /^\s*,\s*(?:#.*)?$/.test(text.slice(previous.end, end));
  return endsLine ? insert(end, `${separator}'${name}',`) : insert(previous.end, `,${separator}'${name}'`);
}

/** Lists are seldom quite sorted, so this is the place with the fewest items on the wrong side. */
function sortedPosition(items: StringNode[], name: string): number {
  let [best, least, wrong] = [0, 0, 0];
  items.forEach(({ text }, at) => {
    wrong += text < name ? -1 : 1;
    if (wrong < least) [best, least] = [at + 1, wrong];
  });
  return best;
}
