// Which CI lists run or block some subtests.
import { fullName } from '../../../../common/src/names';
import { blockedAmong } from '../lists/testIndex';
import { type ListKind, listKind, type ListLine, readBlocklist, readTestlist, selects } from '../lists/format';
import type { Source } from '../text/source';
import type { Project } from './project';

export interface ListUse {
  list: Source;
  kind: ListKind;
  line: ListLine;
  /** The full names that the line matches. */
  names: readonly string[];
}

export function listUses(project: Project, binary: string, subtests: readonly string[], only?: ListKind): ListUse[] {
  const names = subtests.map((subtest) => fullName(binary, subtest));
  return project.layout.lists.flatMap((file): ListUse[] => {
    const kind = listKind(file)!;
    const list = !only || kind === only ? project.files.source(file) : undefined;
    if (!list) return [];
    const uses =
      kind === 'blocklist'
        ? readBlocklist(list).map((line) => ({ line, names: blockedAmong(line.pattern, binary, names) }))
        : readTestlist(list)
            .filter((line) => line.binary === binary)
            .map((line) => ({ line, names: names.filter((_, at) => selects(line, subtests[at])) }));
    return uses.filter((use) => use.names.length).map((use) => ({ ...use, list, kind }));
  });
}
