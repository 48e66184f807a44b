import { Stuck } from '../budgets';
import { plainText, type Text } from '../source/text';
import type { CallExpression } from '../syntax/ast';
import { Long, Real } from '../syntax/numbers';
import { words } from '../igtMacros';
import { advance, binary, convertNumber } from './arithmetic';
import { store } from './expressions';
import { formatText } from './format';
import type { Machine } from './machine';
import { Cell } from './memory';
import type { Scope } from './scope';
import { newString, stringAtPointer, writeCharacters, writeText } from './strings';
import { arrayOf, INT, isCharacter, type Type, VOID } from './types';
import { sizeOf } from './typing';
import { Pointer, Size, sizeValue, toBigInt, toNumber, type Value } from './values';

type Builtin = (machine: Machine, args: Value[], call: CallExpression, scope: Scope) => Value;

const lengthOf = (text: Text): Value => (text.exact ? text.known.length : undefined);

/** A function of the first `count` arguments as strings, unknown unless they are all known. */
function onStrings(count: number, apply: (strings: string[], args: Value[]) => Value): Builtin {
  return (machine, args) => {
    const texts = Array.from({ length: count }, (_, index) => stringAtPointer(machine, args[index]));
    if (texts.every((text) => text.exact))
      return apply(
        texts.map((text) => text.known),
        args,
      );
    machine.memory.escape(args[0]);
    return undefined;
  };
}

function comparing(fold: boolean, limited: boolean): Builtin {
  return onStrings(2, (strings, args) => {
    const limit = limited ? toNumber(args[2]) : Infinity;
    if (limit === undefined) return undefined;
    const [a, b] = strings.map((text) => (fold ? text.toLowerCase() : text).slice(0, limit));
    return a === b ? 0 : a < b ? -1 : 1;
  });
}

const found = (start: Value, index: number): Value => (index < 0 ? 0 : advance(start as Pointer, index));

function searching(search: (text: string, character: string) => number): Builtin {
  return onStrings(1, ([text], [start, code]) =>
    typeof code === 'number' ? found(start, search(`${text}\0`, String.fromCharCode(code))) : undefined,
  );
}

function onInteger(apply: (value: bigint) => Value): Builtin {
  return (_, [value]) => (toBigInt(value) === undefined ? undefined : apply(toBigInt(value)!));
}

function onReals(apply: (...values: number[]) => number): Builtin {
  return (_, args) => {
    const numbers = args.map(toNumber);
    return numbers.includes(undefined) ? undefined : new Real(apply(...(numbers as number[])));
  };
}

function print(machine: Machine, to: Value, room: Value, text: Text): Value {
  if (toNumber(room) === undefined) machine.clobber([to]);
  else writeText(machine, to, text, toNumber(room));
  return lengthOf(text);
}

function append(machine: Machine, to: Value, text: Text): Value {
  writeText(machine, to, stringAtPointer(machine, to).concat(text));
  return to;
}

/** A text cut to a length, which may be unknown. */
function prefix(machine: Machine, string: Value, length: Value): Text {
  const end = toNumber(length);
  return stringAtPointer(machine, end === undefined ? undefined : string).slice(0, end);
}

function allocate(machine: Machine, bytes: Value, fill: 0 | undefined): Value {
  machine.meter.cell();
  const type = bytes instanceof Size ? arrayOf(bytes.of, bytes.count) : arrayOf(VOID, toNumber(bytes));
  return new Pointer(machine.memory.allocate(type, fill), 0, true);
}

/** The whole objects that a pointer and a size in bytes cover, if they do. */
function covered(machine: Machine, pointer: Value, bytes: Value): Cell[] | undefined {
  if (!(pointer instanceof Pointer)) return undefined;
  const count = (type: Type): number | undefined => {
    const quotient = binary('/', bytes, sizeOf(type));
    return toNumber(binary('%', bytes, sizeOf(type))) ? undefined : toNumber(quotient);
  };
  const { cell, index } = pointer;
  if (!index && count(cell.type) === 1) return [cell];
  const length = index !== undefined && cell.type.kind === 'array' ? count(cell.type.of) : undefined;
  if (length === undefined) return undefined;
  machine.meter.step(length);
  const cells = Array.from({ length }, (_, offset) => machine.memory.element(cell, index! + offset));
  return cells.includes(undefined) ? undefined : (cells as Cell[]);
}

const memset: Builtin = (machine, [to, byte, bytes]) => {
  const cells = byte === 0 ? covered(machine, to, bytes) : undefined;
  const length = toNumber(bytes);
  if (cells) for (const cell of cells) machine.memory.fill(cell, 0);
  else if (typeof byte !== 'number' || length === undefined || length > 4096) machine.clobber([to]);
  else writeCharacters(machine, to, String.fromCharCode(byte & 0xff).repeat(Math.max(length, 0)));
  return to;
};

const memcpy: Builtin = (machine, [to, from, bytes]) => {
  const elements = (cells: Cell[] | undefined): (Cell | undefined)[] | undefined => {
    const [first] = cells ?? [];
    if (cells?.length !== 1 || first.type.kind !== 'array') return cells;
    machine.meter.step(first.type.length ?? 0);
    return Array.from({ length: first.type.length ?? 0 }, (_, index) => machine.memory.element(first, index));
  };
  const [targets, sources] = [elements(covered(machine, to, bytes)), elements(covered(machine, from, bytes))];
  const alike = (a?: Cell, b?: Cell): boolean =>
    !!a && !!b && (a.type === b.type || (isCharacter(a.type) && isCharacter(b.type)));
  if (targets && targets.length === sources?.length && targets.every((cell, index) => alike(cell, sources[index]))) {
    const copies = sources.map((source) => {
      const copy = machine.memory.allocate(source!.type, undefined);
      machine.memory.copy(copy, source!);
      return copy;
    });
    targets.forEach((target, index) => machine.memory.copy(target!, copies[index]));
  } else machine.clobber([to]);
  return to;
};

/** A `va_list` holds the arguments that are left, as the children of a cell. */
const argumentLists = new WeakMap<Cell, Value[]>();

function remaining(list: Value): Value[] {
  return (list instanceof Pointer && argumentLists.get(list.cell)) || [];
}

function startList(machine: Machine, call: CallExpression, scope: Scope, values: Value[]): Value {
  const variable = call.args[0]?.kind === 'name' ? scope.find(call.args[0].name) : undefined;
  if (!(variable instanceof Cell)) throw new Stuck('an unsupported va_list');
  const list = machine.memory.allocate(VOID, undefined);
  argumentLists.set(list, values);
  machine.memory.set(variable, new Pointer(list, undefined, true));
  return undefined;
}

const formatList = (machine: Machine, format: Value, list: Value): Text =>
  formatText(machine, [format, ...remaining(list)]);

function allocatePrinted(machine: Machine, to: Value, text: Text): Value {
  store(machine, machine.memory.target(to), newString(machine, text));
  return lengthOf(text);
}

function parsing(convert: (value: bigint) => Value, takesBase: boolean): Builtin {
  return (machine, args, call, scope) => {
    if (takesBase && args[1] !== 0) return void machine.clobber([args[1]]);
    const decimal = !takesBase || args[2] === 10;
    const parse = onStrings(1, ([text]) =>
      decimal ? convert(BigInt(/^\s*(-?\d{1,18})/.exec(text)?.[1] ?? 0)) : undefined,
    );
    return parse(machine, args, call, scope);
  };
}

const functions: Record<string, Builtin> = {
  snprintf: (machine, [to, room, ...rest]) => print(machine, to, room, formatText(machine, rest)),
  sprintf: (machine, [to, ...rest]) => print(machine, to, Infinity, formatText(machine, rest)),
  asprintf: (machine, [to, ...rest]) => allocatePrinted(machine, to, formatText(machine, rest)),
  vsnprintf: (machine, [to, room, format, list]) => print(machine, to, room, formatList(machine, format, list)),
  vsprintf: (machine, [to, format, list]) => print(machine, to, Infinity, formatList(machine, format, list)),
  vasprintf: (machine, [to, format, list]) => allocatePrinted(machine, to, formatList(machine, format, list)),
  va_start: (machine, _, call, scope) => startList(machine, call, scope, scope.frame?.rest ?? []),
  va_copy: (machine, [, from], call, scope) => startList(machine, call, scope, remaining(from)),
  va_arg: (machine, [list], call, scope) => {
    const [first, ...rest] = remaining(list);
    startList(machine, call, scope, rest);
    return first;
  },
  strcpy: (machine, [to, from]) => (writeText(machine, to, stringAtPointer(machine, from)), to),
  stpcpy: (machine, [to, from]) => binary('+', to, print(machine, to, Infinity, stringAtPointer(machine, from))),
  strlcpy: (machine, [to, from, room]) => print(machine, to, room, stringAtPointer(machine, from)),
  strncpy: (machine, [to, from, room]) => {
    const text = prefix(machine, from, room);
    if (text.exact && text.known.length === toNumber(room)) writeCharacters(machine, to, text.known);
    else writeText(machine, to, text);
    return to;
  },
  strcat: (machine, [to, from]) => append(machine, to, stringAtPointer(machine, from)),
  strncat: (machine, [to, from, length]) => append(machine, to, prefix(machine, from, length)),
  strdup: (machine, [from]) => newString(machine, stringAtPointer(machine, from)),
  strndup: (machine, [from, length]) => newString(machine, prefix(machine, from, length)),
  strlen: onStrings(1, ([text]) => sizeValue(text.length)),
  strcmp: comparing(false, false),
  strncmp: comparing(false, true),
  strcasecmp: comparing(true, false),
  strncasecmp: comparing(true, true),
  strstr: onStrings(2, ([text, part], [start]) => found(start, text.indexOf(part))),
  strchr: searching((text, character) => text.indexOf(character)),
  strrchr: searching((text, character) => text.lastIndexOf(character)),
  atoi: parsing((value) => convertNumber(new Long(value, false), INT), false),
  atol: parsing((value) => new Long(value, false), false),
  strtol: parsing((value) => new Long(value, false), true),
  strtoul: parsing((value) => new Long(value, true), true),
  malloc: (machine, [bytes]) => allocate(machine, bytes, undefined),
  alloca: (machine, [bytes]) => allocate(machine, bytes, undefined),
  calloc: (machine, [count, bytes]) => allocate(machine, binary('*', count, bytes), 0),
  memset,
  memcpy,
  memmove: memcpy,
  tolower: onInteger((code) => Number(code >= 65n && code <= 90n ? code + 32n : code)),
  toupper: onInteger((code) => Number(code >= 97n && code <= 122n ? code - 32n : code)),
  abs: onInteger((value) => Math.abs(Number(BigInt.asIntN(32, value))) | 0),
  pow: onReals(Math.pow),
  sqrt: onReals(Math.sqrt),
  floor: onReals(Math.floor),
  ceil: onReals(Math.ceil),
  log2: onReals(Math.log2),
  igt_test_name: (machine) => newString(machine, plainText(machine.root.unit.file.path.replace(/^.*[\\/]|\.c$/g, ''))),
};

for (const [suffix, bits] of Object.entries({ '': 32, l: 64, ll: 64 })) {
  const onBits = (apply: (digits: string) => Value): Builtin =>
    onInteger((value) => apply(BigInt.asUintN(bits, value).toString(2).padStart(bits, '0')));
  functions[`popcount${suffix}`] = onBits((digits) => digits.replaceAll('0', '').length);
  functions[`clz${suffix}`] = onBits((digits) => (digits.includes('1') ? digits.indexOf('1') : undefined));
  functions[`ctz${suffix}`] = onBits((digits) =>
    digits.includes('1') ? bits - 1 - digits.lastIndexOf('1') : undefined,
  );
  functions[`ffs${suffix}`] = onBits((digits) => (digits.includes('1') ? bits - digits.lastIndexOf('1') : 0));
}

const CLASSES = { digit: /\d/, alpha: /[a-z]/i, alnum: /[a-z\d]/i, upper: /[A-Z]/, lower: /[a-z]/, space: /[ \t-\r]/ };
for (const [name, pattern] of Object.entries(CLASSES)) {
  functions[`is${name}`] = onInteger((code) => Number(pattern.test(String.fromCharCode(Number(code)))));
}

/** These write to nothing of the program's. */
const READERS =
  words(`free va_end printf fprintf puts fputs fflush perror getenv setenv unsetenv open fopen access close
  fclose opendir unlink sysconf getpagesize getuid geteuid getgid getpid gettid srand srandom rand random sleep usleep
  strerror signal atexit munlock memcmp constant_p assert igt_ignore_warn igt_install_exit_handler`);
for (const name of READERS) functions[name] = () => undefined;

/** The functions of the C library and the compiler that names are built with. */
export const LIBC: ReadonlyMap<string, Builtin> = new Map(Object.entries(functions));

const SYSTEM_PREFIX =
  /^(?:__builtin_|__sync_|__atomic_|atomic_|pthread_|sem_|sched_|clock_|sig[a-z]+$|str[a-z]+$|mem[a-z]+$|drm[A-Z]|g_|cairo_|udev_|kmod_|pci_|CPU_)/;
const SYSTEM =
  words(`time gettimeofday read write ioctl stat fstat mmap munmap mlock mlockall realloc qsort bzero sscanf
  getrlimit setrlimit uname setlocale setbuf setvbuf fork pipe dup dup2 fcntl readlink realpath basename dirname alarm
  nice umask chdir getcwd prctl sysinfo get_nprocs posix_memalign aligned_alloc fread fgets fscanf readdir closedir`);

/** Whether a name that the tree does not declare is known to come from a system library, and so makes no subtest. */
export function isSystemFunction(name: string): boolean {
  return SYSTEM.has(name) || SYSTEM_PREFIX.test(name);
}
