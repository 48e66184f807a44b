// What an access such as `tests[i].flags` finds in a table, so that a subtest depends on its own row and on no other.
import { Cell } from '../interpreter/memory';
import type { Machine } from '../interpreter/machine';
import type { Scope } from '../interpreter/scope';
import { stringAtPointer } from '../interpreter/strings';
import { isAggregate, isCharacter } from '../interpreter/types';
import { FunctionValue, Pointer, Size, toNumber, type Value } from '../interpreter/values';
import { Kind } from '../source/scanner';
import { Text } from '../source/text';
import { forEachWord, isStep, typeOfDeclared } from '../view/access';
import { codeOf } from './mentions';
import type { Module } from './module';
import type { Access } from './phrase';

export interface Row {
  table: Cell;
  /** Absent if a part of it is not known. */
  text?: string;
  /** The functions that it points to. */
  functions: string[];
  /** The variables that it is a part of, or points to. */
  variables: Set<Cell>;
  /** The code gets a pointer into the table. */
  isPointer: boolean;
}

/** More than this counts as unknown. */
const MOST_CELLS = 5000;

const isText = ({ cell: { type } }: Pointer): boolean => type.kind === 'array' && isCharacter(type.of);

/** Undefined if the access does not pick one row. */
export function rowAt({ steps, use }: Access, start: Cell, scope: Scope): Row | undefined {
  const { machine } = scope;
  let cell = start;
  let table: Cell | undefined;
  for (const { operator, operand, index } of steps) {
    cell.settle();
    const pointer = cell.type.kind === 'array' ? new Pointer(cell, 0) : cell.value;
    const isInTable = pointer instanceof Pointer && pointer.index !== undefined && !isText(pointer);
    if (operator === '[') {
      const variable = index && scope.find(operand);
      const at = variable instanceof Cell ? toNumber(variable.value) : Number(operand);
      const element = isInTable && Number.isInteger(at) && machine.memory.element(pointer.cell, pointer.index! + at!);
      if (!element) return undefined;
      table ??= pointer.cell;
      cell = element;
    } else {
      const record = operator === '.' ? cell : machine.memory.target(pointer);
      if (!record) return undefined;
      if (operator === '->' && isInTable) table ??= pointer.cell;
      record.settle();
      cell = record;
      if (record.active || [...(record.children?.keys() ?? [])].some((key) => String(key).startsWith('#'))) break;
      // Asking the memory would create the member, and so change what later subtests seem to get.
      cell = record.children?.get(operand) ?? new Cell({ kind: 'opaque' }, record.value, true, 0);
    }
  }
  const { value } = cell;
  const isWalker = !steps.length && value instanceof Pointer && value.index !== undefined && !isText(value);
  const target = isWalker ? machine.memory.target(value) : table && cell;
  if (!target) return undefined;
  const isPointer = isWalker || use === 'address' || target.type.kind === 'array';
  return { table: (table ?? target).root, isPointer, ...contentsOf(machine, target) };
}

function contentsOf(machine: Machine, start: Cell): Pick<Row, 'text' | 'functions' | 'variables'> {
  const functions: string[] = [];
  const seen = new Set<Cell>();
  const variables = new Set<Cell>();
  let isKnown = true;
  const unknown = (): string => String((isKnown = false));

  const ofValue = (value: Value): string => {
    if (value instanceof Cell) return ofCell(value);
    if (value instanceof Text) return value.exact ? JSON.stringify(value.known) : unknown();
    if (value instanceof Pointer) {
      if (!value.cell.constant) variables.add(value.cell.root);
      const isString = isText(value) && value.cell.literal;
      return isString ? ofValue(stringAtPointer(machine, value)) : `&${value.index ?? ''}${ofCell(value.cell)}`;
    }
    if (value instanceof FunctionValue) {
      // Another file's static function has no name here, but the table that it came from has.
      if (value.globals !== machine.root) return unknown();
      functions.push(value.name);
      return value.name;
    }
    if (value === undefined || value instanceof Size) return unknown();
    return String(typeof value === 'number' ? value : value.value);
  };

  const ofCell = (cell: Cell): string => {
    if (seen.has(cell)) return '^';
    if (seen.add(cell).size > MOST_CELLS) return unknown();
    cell.settle();
    const rest = ofValue(cell.value);
    const children = [...(cell.children ?? [])].flatMap(([key, child]) => {
      const text = ofCell(child);
      return text === rest && !isAggregate(child.type) ? [] : `${key}:${text}`;
    });
    const length = cell.type.kind === 'array' ? `[${cell.type.length}]` : '';
    return children.length ? `{${children.sort()} ${rest}${length}}` : rest + length;
  };

  const text = ofCell(start);
  // Two pointers to variables with equal contents are not the same.
  return { text: isKnown && !variables.size ? text : undefined, functions, variables };
}

/** The types of which a module moves or subscripts a pointer, other than to walk over a table that makes subtests. */
export function steppedTypes(module: Module): Set<string> {
  const types = new Set<string>();
  const members = new Map<string, string[]>();
  const steppedMembers = new Set<string>();
  for (const part of module.parts) {
    const code = codeOf(part);
    const blocks = code.calls.filter(({ block }) => block && block.kind !== 'group');
    const pointers = part.kind === 'type' ? members : new Map<string, string[]>();
    forEachWord(code, (word, at) => {
      const type = code.kinds[at - 1] === Kind.star || code.is(at + 1, '[') ? typeOfDeclared(code, at) : undefined;
      if (type !== undefined) return void pointers.set(word, [...(pointers.get(word) ?? []), code.text(type)]);
      if (!/^(?:\[|[-+][-+=]?)$/.test(code.text(at + 1)) && !isStep(code.text(at - 1))) return;
      const isListing = blocks.length > 0 && !blocks.some((call) => call.end < at && at <= call.block!.last);
      if (code.isMember(at)) steppedMembers.add(word);
      else if (!isListing) for (const each of pointers.get(word) ?? []) types.add(each);
    });
  }
  for (const member of steppedMembers) for (const type of members.get(member) ?? []) types.add(type);
  return types;
}
