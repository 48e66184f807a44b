// Which variable, and which member of its structs, an element of an initializer goes into.
import { Kind } from '../code/source/scanner';
import { declaredName, type WrittenCode, type WrittenToken } from './writtenCode';

export interface Member {
  variable?: WrittenToken;
  /** Absent for a variable that holds strings itself. Empty if the member is not known. */
  field?: string;
  /** Of the struct. */
  tag?: string;
}

/** Undefined if the braces are a block's. */
export function homeOfElement(code: WrittenCode, row: WrittenToken, element: WrittenToken): Member | undefined {
  const table = outermostList(code, row);
  if (!table) return undefined;
  const declaration = declarationBefore(code, table);
  const name = declaredName(declaration.slice(0, -1));
  const variable = declaration.findLast(({ text }) => text === name);
  if (declaration.some(({ text }) => text === 'char')) return { variable };

  const keyword = declaration.find(({ text }) => text === 'struct');
  const tag = keyword && code.after(keyword)?.kind === Kind.word ? code.after(keyword)!.text : undefined;
  const elements = code.listIn(row);
  const at = elements.findIndex((tokens) => tokens.includes(element));
  if (elements[at]?.[0].text === '.') return { variable, tag, field: elements[at][1].text };
  const body = declaration.find(({ text }) => text === '}')?.partner ?? bodyOfStruct(code, tag, table);
  const isPlainRow =
    (row === table || row.parent === table || !row.parent) &&
    elements.slice(0, at).every(([first]) => first?.text !== '.');
  return { variable, tag, field: (isPlainRow && body && membersOf(code, body)[at]) || '' };
}

/** The braces after the `=`. A row that a macro makes is in the table that first uses that macro. */
function outermostList(code: WrittenCode, brace: WrittenToken, depth = 0): WrittenToken | undefined {
  const before = code.before(brace);
  if (before?.text === '=' && !isInList(code, brace)) return brace;
  if (brace.parent?.text === '{')
    return /^[{,=]$/.test(before?.text ?? '') ? outermostList(code, brace.parent, depth) : undefined;
  const macro = code.itemAround(brace.start);
  if (macro?.kind !== 'macro' || brace.index !== macro.body.start || depth > 3) return undefined;
  const use = code.tokens.find(({ text, parent }) => text === macro.name && parent?.text === '{');
  return use && outermostList(code, use.parent!, depth + 1);
}

/** As the braces of `.member = { … }` are. */
function isInList(code: WrittenCode, brace: WrittenToken): boolean {
  return /^[.[]$/.test(code.tokens[declarationStart(code, brace)].text) || code.before(brace, 3)?.text === '.';
}

function declarationStart(code: WrittenCode, brace: WrittenToken): number {
  let first = brace;
  for (let at = code.before(brace); at && at !== brace.parent; at = code.before(first)) {
    const endsBlock =
      at.text === '}' && ![1, 2].some((steps) => code.before(at.partner ?? at, steps)?.text === 'struct');
    const endsEarlierList = at.text === '}' && code.before(at.partner ?? at)?.text === '=';
    if (at.text === ';' || at.kind === Kind.directive || (endsBlock && !endsEarlierList)) break;
    first = at.partner ?? at;
  }
  return first.index;
}

/** Up to the `=`, without what brackets hold. */
function declarationBefore(code: WrittenCode, table: WrittenToken): WrittenToken[] {
  return code.tokens.slice(declarationStart(code, table), table.index).filter(({ parent }) => parent === table.parent);
}

function bodyOfStruct(code: WrittenCode, tag: string | undefined, use: WrittenToken): WrittenToken | undefined {
  return code.tokens.findLast(
    (token) =>
      token.text === '{' &&
      token.index < use.index &&
      code.before(token)?.text === tag &&
      code.before(token, 2)?.text === 'struct',
  );
}

function membersOf(code: WrittenCode, body: WrittenToken): string[] {
  const declarators: WrittenToken[][] = [[]];
  for (const token of code.tokens.slice(body.index + 1, body.partner?.index)) {
    if (token.parent === body && /^[;,]$/.test(token.text)) declarators.push([]);
    else declarators.at(-1)!.push(token);
  }
  return declarators.filter((tokens) => tokens.length).map(declaredName);
}

/** The names that stand for a table or one of its rows, and those that are declared as another kind of struct. */
export function pointersTo(
  code: WrittenCode,
  table: string | undefined,
  tag: string | undefined,
): { own: Set<string>; foreign: Set<string> } {
  const [own, foreign] = [new Set(table ? [table] : []), new Set<string>()];
  for (const token of code.tokens) {
    if (token.text === 'struct' && code.after(token)?.kind === Kind.word) {
      const name = code.tokens.slice(token.index + 2, token.index + 6).find(({ text }) => !/^(\*|const)$/.test(text));
      if (name?.kind === Kind.word && name.text !== table)
        (code.after(token)!.text === tag ? own : foreign).add(name.text);
    } else if (token.text === table) {
      const equals = code.before(token, code.before(token)?.text === '&' ? 2 : 1);
      if (equals?.text === '=') own.add(code.before(equals)!.text);
    }
  }
  return { own, foreign };
}
