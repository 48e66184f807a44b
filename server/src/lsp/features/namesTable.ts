// The parts that hovers about subtests share.
import { subtestPart } from '../../../../common/src/names';
import type { ExpansionArgument } from '../../protocol';
import { groupBy, unique } from '../../text/collections';
import { count, shorten } from '../../text/words';
import { listUses } from '../../workspace/listUses';
import type { TestFile } from '../../workspace/testFile';
import type { DocumentRequest } from '../request';
import { code, link, paragraphs, plain, table } from './markdown';

const ROWS_IN_HOVER = 12;
const LONGEST_DESCRIPTION = 400;

export interface Row {
  name: string;
  description?: string;
}

export interface TableRequest extends DocumentRequest {
  /** Nothing is cut. */
  whole?: boolean;
}

/** `offset` is on the line that the rows come from. */
export function namesTable(
  { client, folder, source, whole }: TableRequest,
  rows: Row[],
  offset: number,
): string | undefined {
  if (!rows.length) return undefined;
  const shown = whole || rows.length <= ROWS_IN_HOVER + 2 ? rows : rows.slice(0, ROWS_IN_HOVER);
  const described = shown.some(({ description }) => description);
  const cells = shown.map(({ name, description = '' }) =>
    described ? [code(name), plain(whole ? description : shorten(description, LONGEST_DESCRIPTION))] : [code(name)],
  );
  const argument: ExpansionArgument = { path: folder.shownPath(source.path), line: source.lines.position(offset).line };
  const command = `command:igt.showExpansion?${encodeURIComponent(JSON.stringify([argument]))}`;
  const more = `… and ${rows.length - shown.length} more.${client.options.igtCommands === false ? '' : ` ${link(`Show all ${rows.length}`, command)}`}`;
  return paragraphs(table(described ? ['Name', 'Description'] : ['Name'], cells), shown.length < rows.length && more);
}

export function countLine(amount: number, noun = 'subtest'): string {
  return `**${count(amount, noun)}**`;
}

/** Which lists run and block the subtests, each with a link to its first line that does. */
export function listsLines({ folder }: DocumentRequest, test: TestFile, names: string[]): string | undefined {
  const subtests = unique(names.map(subtestPart));
  const uses = listUses(folder.project, test.binary, subtests);
  const lines = (['testlist', 'blocklist'] as const).map((kind) => {
    const links = [
      ...groupBy(
        uses.filter((use) => use.kind === kind),
        ({ list }) => list,
      ),
    ].map(([list, own]) => {
      const matched = unique(own.flatMap((use) => use.names)).length;
      const target = `${folder.uriOf(list.path)}#L${list.lines.position(own[0].line.span.start).line + 1}`;
      return link(list.path.replace(/.*\//, ''), target) + (matched < subtests.length ? ` (${matched})` : '');
    });
    return links.length > 0 && `**${kind === 'testlist' ? 'Run by' : 'Blocked by'}:** ${links.join(', ')}`;
  });
  return paragraphs(...lines) || undefined;
}
