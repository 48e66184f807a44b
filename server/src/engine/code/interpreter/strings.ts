import { BUDGETS, OverBudget } from '../budgets';
import { plainText, Text, UNKNOWN_TEXT } from '../source/text';
import { convertNumber } from './arithmetic';
import type { Machine } from './machine';
import type { Cell } from './memory';
import { arrayOf, CHAR, isCharacter } from './types';
import { Pointer, toNumber, type Value } from './values';

function characters(pointer: Value): { cell: Cell; index: number } | undefined {
  if (!(pointer instanceof Pointer) || pointer.index === undefined) return undefined;
  const { cell, index } = pointer;
  return cell.type.kind === 'array' && isCharacter(cell.type.of) && index >= 0 ? { cell, index } : undefined;
}

/** The string that a pointer points to. */
export function stringAtPointer(machine: Machine, pointer: Value): Text {
  const start = characters(pointer);
  if (!start) return UNKNOWN_TEXT;
  const { cell, index } = start;
  const whole = cell.value instanceof Text ? cell.value : undefined;
  if (whole && (!cell.children || cell.literal)) {
    machine.meter.step((whole.known.length >> 6) + (whole.pieces.length >> 2));
    if (index > whole.known.length) return UNKNOWN_TEXT;
    const end = whole.known.indexOf('\0', index);
    return whole.slice(index, end < 0 ? undefined : end);
  }
  let text = '';
  for (;;) {
    machine.meter.step();
    const code = toNumber(machine.memory.target(new Pointer(cell, index + text.length))?.value);
    if (code) text += String.fromCharCode(code < 0 ? code & 0xff : code);
    else {
      const read = whole?.known.startsWith(text, index) ? whole.slice(index, index + text.length) : plainText(text);
      return code === 0 ? read : read.concat(UNKNOWN_TEXT);
    }
  }
}

/** Copies a string and its terminator, cut to `room` characters with the terminator. */
export function writeText(machine: Machine, pointer: Value, text: Text, room = Infinity): void {
  const { memory, meter } = machine;
  const start = characters(pointer);
  if (room <= 0) return;
  if (!start || start.cell.constant) return machine.clobber([pointer]);
  const { cell, index } = start;
  const fitting = cut(text, room - 1);
  if (index + fitting.known.length > BUDGETS.stringLength || fitting.pieces.length > BUDGETS.stringLength) {
    throw new OverBudget('a string that is too long');
  }
  meter.step(fitting.pieces.length >> 2);
  if (cell.type.kind === 'array' && index + fitting.known.length >= (cell.type.length ?? Infinity)) {
    return memory.forget(cell);
  }
  const before = index === 0 ? undefined : stringAtPointer(machine, new Pointer(cell, 0));
  if (before && before.known.length < index) {
    if (!fitting.exact) return memory.forget(cell);
    return writeCharacters(machine, new Pointer(cell, index), `${fitting.known}\0`);
  }
  const whole = before ? before.slice(0, index).concat(fitting) : fitting;
  const old = cell.children ? undefined : cell.value;
  const padded =
    old === 0 || (old instanceof Text && old.padded && old.exact && old.known.length <= whole.known.length);
  // What lay past the terminator is given up, so that the string can be kept whole.
  memory.fill(cell, undefined);
  memory.set(cell, new Text(whole.pieces, padded));
  cell.children?.forEach((child, at) => {
    const known = typeof at === 'number' && at < whole.known.length + Number(whole.exact);
    if (known) memory.set(child, convertNumber(whole.known.charCodeAt(at) || 0, child.type));
  });
}

/** A gap may be long enough to cut what follows it only in a small buffer. */
function cut(text: Text, length: number): Text {
  const ROOMY = 63;
  return text.exact || length < Math.max(ROOMY, text.known.length) ? text.slice(0, length) : text;
}

export function writeCharacters(machine: Machine, pointer: Value, text: string): void {
  const start = characters(pointer);
  if (!start) return machine.clobber([pointer]);
  machine.meter.step(text.length);
  for (let at = 0; at < text.length; at++) {
    const cell = machine.memory.element(start.cell, start.index + at);
    if (cell) machine.memory.set(cell, convertNumber(text.charCodeAt(at), cell.type));
  }
}

/** A string on the heap. */
export function newString(machine: Machine, text: Text): Pointer {
  machine.meter.cell();
  const pointer = new Pointer(machine.memory.allocate(arrayOf(CHAR, undefined), undefined), 0);
  writeText(machine, pointer, text);
  return pointer;
}
