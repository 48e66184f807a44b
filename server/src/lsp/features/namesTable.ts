// How hovers show some subtests: a few with their descriptions, or many at a glance.
import { binaryOf, fullName } from '../../../../common/src/names';
import type { ExpansionArgument } from '../../../../common/src/protocol';
import { andMore, count, shorten } from '../../../../common/src/words';
import type { DocumentRequest } from '../request';
import { code, lines, link, paragraphs, plain, table } from './markdown';

/** VS Code's hover is about twelve lines high, and a row of a table takes a line and a half. */
const ROWS_IN_HOVER = 4;
const LINES_OF_NAMES = 12;
const LINE_WIDTH = 84;
const LONGEST_DESCRIPTION = 400;
/** A shorter start that all names share is not worth leaving out. */
const SHORTEST_SHARED_START = 12;

export interface NameRow {
  /** The full name. */
  name: string;
  description?: string;
}

export interface TableRequest extends DocumentRequest {
  /** Nothing is cut. */
  whole?: boolean;
}

export function countLine(amount: number, noun = 'subtest'): string {
  return `**${count(amount, noun)}**`;
}

export function expansionArgument({ folder, source }: DocumentRequest, offset: number): ExpansionArgument {
  return { path: folder.shownPath(source.path), line: source.lines.position(offset).line };
}

/** `igt@binary@`, if several names all start with it. */
function sharedBinary(rows: NameRow[]): string {
  const start = rows.length > 1 ? `${fullName(binaryOf(rows[0].name))}@` : '';
  return rows.every(({ name }) => name.startsWith(start)) ? start : '';
}

/** The count. With `offset`, on the line that the rows come from, also a link to the whole table. */
export function namesHeading(request: TableRequest, rows: NameRow[], offset?: number, noun = 'subtest'): string {
  const binary = sharedBinary(rows).slice(0, -1);
  const heading = countLine(rows.length, noun) + (binary && ` of ${code(binary)}`);
  if (offset === undefined || request.whole || rows.length <= ROWS_IN_HOVER || !request.client.options.igtCommands)
    return heading;
  const argument = encodeURIComponent(JSON.stringify([expansionArgument(request, offset)]));
  return `${heading} · ${link(`Show all ${rows.length}`, `command:igt.showExpansion?${argument}`)}`;
}

export function namesTable({ whole }: TableRequest, rows: NameRow[]): string | undefined {
  if (!rows.length) return undefined;
  const skipped = whole ? 0 : sharedBinary(rows).length;
  const names = rows.map(({ name }) => name.slice(skipped));
  const texts = rows.map(({ description = '' }) => (whole ? description : shorten(description, LONGEST_DESCRIPTION)));
  const described = texts.findIndex(Boolean);
  if (whole || (described >= 0 && rows.length > 1 && rows.length <= ROWS_IN_HOVER)) {
    const cells = names.map((name, at) => (described < 0 ? [code(name)] : [code(name), plain(texts[at])]));
    return table(described < 0 ? ['Name'] : ['Name', 'Description'], cells);
  }
  const isShared = texts.every((text) => text === texts[0]);
  const sample = described >= 0 && (isShared ? '' : `${code(names[described])}: `) + plain(texts[described]);
  return paragraphs(namesInFlow(names), sample);
}

/**
 * After the first name, an ellipsis stands for a long start that all share.
 * The lines are broken here, since the editor would break them inside a name.
 */
function namesInFlow(names: string[]): string {
  const start = names.reduce(sharedStart).replace(/[^-_@]*$/, '');
  const isLong = start.length >= SHORTEST_SHARED_START && names.length > ROWS_IN_HOVER;
  const rows: string[][] = [[]];
  let width = 0;
  for (const [at, name] of names.entries()) {
    const text = isLong && at ? `…${name.slice(start.length - 1)}` : name;
    width += text.length + 2;
    if (width > LINE_WIDTH && at) {
      if (rows.length === LINES_OF_NAMES) {
        rows.push([`… ${andMore(names.length - at)}`]);
        break;
      }
      rows.push([]);
      width = text.length + 2;
    }
    rows.at(-1)!.push(code(text));
  }
  return lines(...rows.map((row) => row.join(' ')));
}

function sharedStart(a: string, b: string): string {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return a.slice(0, length);
}
