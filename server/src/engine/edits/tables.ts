// Which variable, and which member of its structs, an element of an initializer goes into.
import { Kind } from '../code/source/scanner';
import { declaredName } from '../code/view/access';
import type { WrittenCode } from './writtenCode';

export interface Member {
  /** The index of its name. */
  variable?: number;
  /** Absent for a variable that holds strings itself. Empty if the member is not known. */
  field?: string;
  /** Of the struct. */
  tag?: string;
}

/** Undefined if the braces at `row` are a block's. */
export function homeOfElement(code: WrittenCode, row: number, element: number): Member | undefined {
  const table = outermostList(code, row);
  if (table === undefined) return undefined;
  const from = declarationStart(code, table);
  const name = declaredName(code, { from, to: table });
  const variable = name < 0 ? undefined : name;
  const outer = (text: string): number | undefined =>
    code.find(text, { from, to: table }).find((at) => code.parent(at) === code.parent(table));
  if (outer('char') !== undefined) return { variable };

  const keyword = outer('struct');
  const tag = keyword !== undefined && code.kinds[keyword + 1] === Kind.word ? code.text(keyword + 1) : undefined;
  const elements = code.split(code.inside(row), ',');
  const at = code.placeIn(row, element);
  if (at >= 0 && code.is(elements[at].from, '.')) return { variable, tag, field: code.text(elements[at].from + 1) };
  const body =
    outer('{') ??
    code
      .find('{', { from: 0, to: table })
      .findLast((open) => code.text(open - 1) === tag && code.is(open - 2, 'struct'));
  const isPlainRow =
    (row === table || code.parent(row) === table || code.parent(row) < 0) &&
    elements.slice(0, at).every((each) => !code.is(each.from, '.'));
  return { variable, tag, field: (isPlainRow && body !== undefined && membersOf(code, body)[at]) || '' };
}

/** The braces after the `=`. A row that a macro makes is in the table that first uses that macro. */
function outermostList(code: WrittenCode, brace: number, depth = 0): number | undefined {
  const isMembersValue = (): boolean =>
    /^[.[]$/.test(code.text(declarationStart(code, brace))) || code.is(brace - 3, '.');
  if (code.is(brace - 1, '=') && !isMembersValue()) return brace;
  if (code.is(code.parent(brace), '{'))
    return /^[{,=]$/.test(code.text(brace - 1)) ? outermostList(code, code.parent(brace), depth) : undefined;
  const macro = code.itemAround(code.span(brace).start);
  if (macro?.kind !== 'macro' || brace !== macro.body.from || depth > 3) return undefined;
  const use = code.find(macro.name!).find((at) => code.is(code.parent(at), '{'));
  return use && outermostList(code, code.parent(use), depth + 1);
}

function declarationStart(code: WrittenCode, brace: number): number {
  let at = brace - 1;
  for (; at > code.parent(brace); at = code.before(at)) {
    const head = code.before(at);
    const endsBlock =
      code.is(at, '}') && !code.is(head, 'struct') && !code.is(head - 1, 'struct') && !code.is(head, '=');
    if (code.is(at, ';') || code.kinds[at] === Kind.directive || endsBlock) break;
  }
  return at + 1;
}

function membersOf(code: WrittenCode, body: number): string[] {
  const declarators = code.split(code.inside(body), ';').flatMap((declaration) => code.split(declaration, ','));
  return declarators.filter(({ from, to }) => from < to).map((each) => code.text(declaredName(code, each)));
}

/** The names that stand for a table or one of its rows, and those that are declared as another kind of struct. */
export function pointersTo(
  code: WrittenCode,
  table: string | undefined,
  tag: string | undefined,
): { own: Set<string>; foreign: Set<string> } {
  const [own, foreign] = [new Set(table ? [table] : []), new Set<string>()];
  for (const keyword of code.find('struct').filter((at) => code.kinds[at + 1] === Kind.word)) {
    let name = keyword + 2;
    while (/^(\*|const)$/.test(code.text(name))) name++;
    if (code.kinds[name] === Kind.word && code.text(name) !== table)
      (code.text(keyword + 1) === tag ? own : foreign).add(code.text(name));
  }
  for (const use of table ? code.find(table) : []) {
    const equals = use - (code.is(use - 1, '&') ? 2 : 1);
    if (code.is(equals, '=')) own.add(code.text(equals - 1));
  }
  return { own, foreign };
}
