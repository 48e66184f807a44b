// What the variables that a subtest reads hold when it starts.
import type { Machine } from '../interpreter/machine';
import { Cell } from '../interpreter/memory';
import type { Scope } from '../interpreter/scope';
import { stringAtPointer } from '../interpreter/strings';
import { isCharacter } from '../interpreter/types';
import { FunctionValue, Pointer, Size, toNumber, type Value } from '../interpreter/values';
import { Text } from '../source/text';
import { closingOf, isAssignment, isMemberAt, isWord, type Spelling } from './spelling';

/** A variable with the members and simple indexes after it, such as `tests[i].flags`. */
export interface Access {
  text: string;
  variable: string;
  steps: { operator: '.' | '->' | '['; operand: string }[];
  /** False if the code only sets it, so that its value does not matter. */
  reads: boolean;
  /** The variable among `steps`. It matters only where it is not known to pick one row. */
  index?: Access;
}

/** The accesses to some variables. An index or pointer that the code moves itself picks no single element. */
export function accessesIn(tokens: Spelling, variables: ReadonlySet<string>): Access[] {
  const moved = new Set(
    tokens.filter(
      (token, at) =>
        isWord(token) &&
        !isMemberAt(tokens, at) &&
        (isAssignment(tokens[at + 1]) ||
          ['++', '--'].includes(tokens[at - 1]) ||
          (tokens[at - 1] === '&' && [',', ')'].includes(tokens[at + 1]))),
    ),
  );
  const found = new Map<string, Access>();
  const overwritten = new Set([...variables].filter((variable) => isOverwritten(tokens, variable)));
  const asIndex = new Set<number>();
  tokens.forEach((variable, first) => {
    if (!variables.has(variable) || isMemberAt(tokens, first) || asIndex.has(first)) return;
    const access = wholeOf(variable);
    const end = endOfAccess(tokens, first);
    const isTarget = isAssignment(tokens[end]) && tokens[end].endsWith('=') && tokens[first - 1] !== '*';
    access.reads = !overwritten.has(variable) && !isTarget && !isLoopBound(tokens, first);
    let at = first + 1;
    while (at < end && access.reads && !moved.has(variable)) {
      const [operator, operand] = [tokens[at] as Access['steps'][number]['operator'], tokens[at + 1]];
      if (operator === '[' && !/^\d+$/.test(operand)) {
        if (!variables.has(operand) || moved.has(operand) || access.index || tokens[at + 2] !== ']') break;
        access.index = wholeOf(operand);
        asIndex.add(at + 1);
      } else if (operator === '[' && tokens[at + 2] !== ']') break;
      access.steps.push({ operator, operand });
      at += operator === '[' ? 3 : 2;
    }
    access.text = tokens.slice(first, at).join('');
    found.set(`${access.text} ${access.reads}`, access);
  });
  return [...found.values()];
}

export function wholeOf(variable: string): Access {
  return { text: variable, variable, steps: [], reads: true };
}

function endOfAccess(tokens: Spelling, first: number): number {
  let at = first + 1;
  while (['.', '->', '['].includes(tokens[at])) at = tokens[at] === '[' ? closingOf(tokens, at) + 1 : at + 2;
  return at;
}

/** Whether its first use gives it a new value whatever happens, as a loop does with a counter that it borrows. */
function isOverwritten(tokens: Spelling, variable: string): boolean {
  const at = tokens.findIndex((token, index) => token === variable && !isMemberAt(tokens, index));
  const usesItself = tokens.slice(at + 1, tokens.indexOf(';', at)).includes(variable);
  if (tokens[at + 1] !== '=' || usesItself) return false;
  const isOutermost = tokens.lastIndexOf('{', at) <= 0 && (at === 0 || [';', '{'].includes(tokens[at - 1]));
  return isOutermost || tokens[at - 2] === 'for';
}

/** The size of a table that a loop goes over, where the rows that the loop reads are what counts. */
function isLoopBound(tokens: Spelling, at: number): boolean {
  let before = at - 1;
  while (['(', '*'].includes(tokens[before])) before--;
  const loop = tokens.lastIndexOf('for', at);
  if (tokens[before] !== 'sizeof' || loop < 0) return false;
  const body = closingOf(tokens, loop + 1) + 1;
  const end = tokens[body] === '{' ? closingOf(tokens, body) : tokens.indexOf(';', body);
  return at < body && tokens.slice(body, end).includes(tokens[at]);
}

export interface Contents {
  text: string;
  /** The functions that it points to. */
  functions: string[];
  /** The names of the members that hold something unknown, with `''` if there is anything unknown at all. */
  unknown: Set<string>;
}

/** An element of a table, which is all that the code reads if the listing walks over that table. */
export interface TableElement {
  table: Cell;
  index: number;
  /** What to use where it does not. */
  wholeTable(): Contents;
}

export function read({ steps }: Access, start: Cell, scope: Scope): { contents: Contents; row?: TableElement } {
  const { machine } = scope;
  const members: string[] = [];
  let cell = start;
  let row: TableElement | undefined;
  const rowOf = (table: Cell, index: number): TableElement => ({
    table,
    index,
    wholeTable: () => contentsOf(machine, table, members),
  });
  for (const { operator, operand } of steps) {
    cell.settle();
    const pointer = cell.type.kind === 'array' ? new Pointer(cell, 0) : cell.value;
    if (operator === '[') {
      const variable = isWord(operand) ? scope.find(operand) : undefined;
      const index = variable instanceof Cell ? toNumber(variable.value) : Number(operand);
      const first = pointer instanceof Pointer && !isText(pointer) ? pointer.index : undefined;
      if (first === undefined || index === undefined || Number.isNaN(index)) break;
      const table = (pointer as Pointer).cell;
      const element = machine.memory.element(table, first + index);
      if (!element) break;
      if (variable) row = rowOf(table, first + index);
      cell = element;
    } else {
      const record = operator === '.' ? cell : machine.memory.target(pointer);
      if (!record) break;
      record.settle();
      const member = record.children?.get(operand);
      const overlaps = record.active || [...(record.children?.keys() ?? [])].some((key) => String(key).startsWith('#'));
      if (overlaps) return { contents: contentsOf(machine, record, members), row };
      members.push(operand);
      // Asking the memory would create the member, and so change what later subtests seem to get.
      cell = member ?? new Cell({ kind: 'opaque' }, record.value, false, 0);
    }
  }
  const { value } = cell;
  if (!row && value instanceof Pointer && value.index !== undefined && !isText(value)) {
    const element = machine.memory.target(value);
    if (element) return { contents: contentsOf(machine, element, members), row: rowOf(value.cell, value.index) };
  }
  return { contents: contentsOf(machine, cell, members), row };
}

function isText({ cell: { type } }: Pointer): boolean {
  return type.kind === 'array' && isCharacter(type.of);
}

/** More than this counts as unknown. */
const MOST_CELLS = 5000;

function contentsOf(machine: Machine, start: Cell, outerMembers: string[]): Contents {
  const functions: string[] = [];
  const unknown = new Set<string>();
  const members = [...outerMembers];
  const seen = new Set<Cell>();
  const unknownHere = (): string => {
    for (const member of ['', ...members]) unknown.add(member);
    return '?';
  };

  const ofValue = (value: Value): string => {
    if (value instanceof Cell) return ofCell(value);
    if (value instanceof Text) return JSON.stringify(value.known) + (value.exact ? '' : unknownHere());
    if (value instanceof Pointer) {
      const isString = isText(value) && value.cell.value instanceof Text;
      return isString ? ofValue(stringAtPointer(machine, value)) : `&${value.index ?? ''}${ofCell(value.cell)}`;
    }
    if (value instanceof FunctionValue) {
      // Another file's static function has no name here, but the table that it came from has.
      if (value.globals !== machine.root) return unknownHere();
      functions.push(value.name);
      return value.name;
    }
    return value === undefined || value instanceof Size
      ? unknownHere()
      : String(typeof value === 'number' ? value : value.value);
  };

  const ofCell = (cell: Cell): string => {
    if (seen.has(cell)) return '^';
    if (seen.add(cell).size > MOST_CELLS) return unknownHere();
    cell.settle();
    const rest = ofValue(cell.value);
    const children = [...(cell.children ?? [])].flatMap(([key, child]) => {
      members.push(String(key));
      const text = ofCell(child);
      members.pop();
      return text === rest ? [] : `${key}:${text}`;
    });
    const length = cell.type.kind === 'array' ? cell.type.length : '';
    return children.length ? `{${children.sort()} ${rest} ${length}}` : rest;
  };

  return { text: ofCell(start), functions, unknown };
}
