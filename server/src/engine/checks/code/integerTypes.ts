// The type of an expression, where that is certainly an integer.
import { words } from '../../code/igtMacros';
import { Kind } from '../../code/source/scanner';
import type { Body, Range } from '../../code/view/body';
import type { Functions } from '../../code/view/functions';
import { unwrapped } from '../../code/view/variables';
import { type Declaration, declarationOf, declarationsIn, topLevelDeclarationOf } from './declarations';

/** After promotion. `long` has 32 bits on some of IGT's platforms, and 64 on others. */
export interface IntegerType {
  width: 'int' | 'long' | '64';
  unsigned: boolean;
}

interface Type {
  integer?: IntegerType;
  /** The item that declares its members. */
  members?: Body;
  /** How many pointers and arrays lead to that. */
  depth: number;
}

const INT: IntegerType = { width: 'int', unsigned: false };
const LONG: IntegerType = { width: 'long', unsigned: false };
const SIZE: IntegerType = { width: 'long', unsigned: true };

const named = (type: IntegerType, names: string): [string, IntegerType][] =>
  [...words(names)].map((name) => [name, type]);

const SYSTEM_TYPES = new Map([
  ...named(INT, 'bool _Bool pid_t int8_t int16_t int32_t uint8_t uint16_t __s8 __s16 __s32 __u8 __u16'),
  ...named({ width: 'int', unsigned: true }, 'uint32_t __u32'),
  ...named(LONG, 'ssize_t intptr_t ptrdiff_t'),
  ...named(SIZE, 'size_t uintptr_t'),
  ...named({ width: '64', unsigned: false }, 'int64_t __s64 off_t'),
  ...named({ width: '64', unsigned: true }, 'uint64_t __u64'),
]);

/** What tests most often compare of the C library and libdrm, whose headers are not read. */
const SYSTEM_VALUES = new Map([
  ...named(
    INT,
    `errno ioctl drmIoctl open openat close dup dup2 pipe poll fcntl fstat stat access unlink ftruncate munmap mprotect
    madvise memcmp strcmp strncmp snprintf sscanf fscanf atoi fork getpid waitpid kill sigaction clock_gettime
    posix_memalign pthread_create pthread_join`,
  ),
  ...named(LONG, 'read write pread pwrite'),
  ...named(SIZE, 'sizeof ARRAY_SIZE strlen fread fwrite'),
]);

const WIDTHS = ['int', 'long', '64'];
const QUALIFIERS = words('static const volatile extern inline register typedef');
const BASIC = words('char short int long signed unsigned');
/** The loosest first. */
const OPERATORS = ['| ^ &', '<< >>', '+ - * / %'].map(words);
const LOOSER = /^(?:[?,<>]|&&|\|\||.*=)$/;
const MOST_STEPS = 40;

/** The type in which C compares or adds two integers. */
export function commonType(a: IntegerType, b: IntegerType): IntegerType {
  if (a.width === b.width) return a.unsigned ? a : b;
  return WIDTHS.indexOf(a.width) > WIDTHS.indexOf(b.width) ? a : b;
}

export function integerTypeOf(functions: Functions, body: Body, range: Range): IntegerType | undefined {
  return new Typer(functions, body).integer(range);
}

/** The indexes of a range's tokens that are outside brackets. */
export function topLevelOf({ partners }: Body, { from, to }: Range): number[] {
  const indexes: number[] = [];
  for (let at = from; at < to; at = Math.max(at, partners[at]) + 1) indexes.push(at);
  return indexes;
}

function typeOfNumber(text: string): IntegerType | undefined {
  const [, digits, suffix] = /^(0x[\da-f]+|\d+)([ul]*)$/.exec(text.toLowerCase()) ?? [];
  if (!digits) return undefined;
  const value = /^0[0-7]+$/.test(digits) ? parseInt(digits, 8) : Number(digits);
  const mayBeUnsigned = suffix.includes('u') || digits.startsWith('0');
  if (suffix.includes('ll') || value >= 2 ** (mayBeUnsigned ? 32 : 31))
    return { width: '64', unsigned: suffix.includes('u') || value >= 2 ** 63 };
  if (suffix.includes('l')) return suffix.includes('u') ? SIZE : LONG;
  return { width: 'int', unsigned: suffix.includes('u') || value >= 2 ** 31 };
}

const plain = (integer: IntegerType | undefined): Type | undefined => integer && { integer, depth: 0 };

class Typer {
  /** Typedefs may name each other, and expressions nest without end. */
  private steps = MOST_STEPS;

  constructor(
    private readonly functions: Functions,
    private readonly body: Body,
  ) {}

  integer(range: Range): IntegerType | undefined {
    const type = this.expression(range);
    return type?.depth === 0 ? type.integer : undefined;
  }

  private expression(range: Range): Type | undefined {
    const { body } = this;
    const { from, to } = unwrapped(body, range);
    const top = topLevelOf(body, { from, to });
    if (!top.length || this.steps-- < 0 || top.some((at) => LOOSER.test(body.text(at)))) return undefined;
    for (const operators of OPERATORS) {
      const at = top.findLast((each, nth) => operators.has(body.text(each)) && this.endsOperand(top[nth - 1]));
      if (at === undefined) continue;
      const [left, right] = [this.integer({ from, to: at }), this.integer({ from: at + 1, to })];
      return plain(left && right && (operators.has('<<') ? left : commonType(left, right)));
    }
    const rest = { from: top[1] ?? to, to };
    if (body.is(from, '-') || body.is(from, '~')) return plain(this.integer(rest));
    if (body.is(from, '*')) return pointedTo(this.expression(rest));
    if (body.is(from, '(')) return this.cast(from);
    if (body.kinds[from] === Kind.number) return top.length === 1 ? plain(typeOfNumber(body.text(from))) : undefined;
    return body.kinds[from] === Kind.word ? this.postfixed(top) : undefined;
  }

  private endsOperand(at: number | undefined): boolean {
    const { body } = this;
    if (at === undefined) return false;
    if (body.is(at, '(')) return body.kinds[at - 1] === Kind.word || !this.cast(at);
    return body.is(at, '[') || body.kinds[at] === Kind.word || body.kinds[at] === Kind.number;
  }

  private cast(open: number): Type | undefined {
    const { body } = this;
    const texts = topLevelOf(body, { from: open + 1, to: body.partners[open] }).map((at) => body.text(at));
    const specifiers = texts.filter((text) => text !== '*');
    const type = this.specified(specifiers, body);
    return type && { ...type, depth: type.depth + texts.length - specifiers.length };
  }

  /** A name, and the calls, indexes and members after it. */
  private postfixed([name, ...rest]: number[]): Type | undefined {
    const { body, functions } = this;
    const isCalled = body.is(rest[0], '(');
    let type = this.ofName(name, isCalled);
    for (let nth = Number(isCalled); type && nth < rest.length; nth++) {
      if (body.is(rest[nth], '[')) type = pointedTo(type);
      else if (!body.isMember(rest[nth] + 1)) return undefined;
      else {
        const [member, rival] = declarationsIn(type.members, body.text(rest[++nth]));
        // A bit-field is promoted by its own width.
        type = member && !rival && !member.body.is(member.at + 1, ':') ? this.declared(member) : undefined;
      }
    }
    return functions.isMacro(body.text(name)) && rest.length > Number(isCalled) ? undefined : type;
  }

  private ofName(at: number, isCalled: boolean): Type | undefined {
    const { body, functions } = this;
    const name = body.text(at);
    const declaration = declarationOf(functions, body, at);
    if (!declaration && SYSTEM_VALUES.has(name)) return plain(SYSTEM_VALUES.get(name));
    if (functions.isMacro(name)) return isCalled ? undefined : plain(this.ofConstant(at));
    if (declaration) {
      const isFunction = declaration.body.is(declaration.at + 1, '(');
      return isFunction === isCalled ? this.declared(declaration) : undefined;
    }
    // What an item has and does not declare is an enumerator, if the item is an enum.
    const isEnumerator = functions
      .itemsOf(name)
      .some(({ file, start, end }) => /^(?:typedef\s+)?enum\b/.test(file.text.slice(start, end)));
    return isEnumerator && !isCalled ? plain(INT) : undefined;
  }

  /** A macro that stands for a number, or for numbers of one type in parentheses. */
  private ofConstant(at: number): IntegerType | undefined {
    const tokens = this.body.expanded({ from: at, to: at + 1 });
    const operands = tokens.filter(({ text }) => !/^(?:[-+*/%|&~()]|<<|>>)$/.test(text));
    const isWhole = operands.length === 1 || (tokens[0]?.text === '(' && tokens.at(-1)?.text === ')');
    const [first, ...others] = operands.map(({ text }) => typeOfNumber(text));
    const isAlike = others.every((type) => type && type.width === first?.width && type.unsigned === first.unsigned);
    // NULL is known to the evaluator as 0.
    return isWhole && isAlike && !this.body.is(at, 'NULL') ? first : undefined;
  }

  private declared({ specifiers, depth, body }: Declaration): Type | undefined {
    const type = this.specified(specifiers, body);
    return type && { ...type, depth: type.depth + depth };
  }

  private specified(specifiers: string[], within: Body): Type | undefined {
    const { functions } = this;
    const texts = specifiers.filter((text) => !QUALIFIERS.has(text));
    const [first, tag] = texts;
    if (!first || this.steps-- < 0) return undefined;
    if (texts.every((text) => BASIC.has(text))) {
      if (texts.includes('char') || texts.includes('short')) return plain(INT);
      const longs = texts.filter((text) => text === 'long').length;
      return plain({ width: longs > 1 ? '64' : longs ? 'long' : 'int', unsigned: texts.includes('unsigned') });
    }
    if (first === '}') return within.is(0, '{') ? undefined : { members: within, depth: 0 };
    if (first === 'struct' && texts.length === 2) {
      const [item] = functions.itemsOf(`tag ${tag}`);
      return { members: item && functions.headOf(item), depth: 0 };
    }
    if (texts.length > 1) return undefined;
    if (SYSTEM_TYPES.has(first)) return plain(SYSTEM_TYPES.get(first));
    const typedef = topLevelDeclarationOf(functions, first);
    return typedef?.body.is(0, 'typedef') ? this.declared(typedef) : undefined;
  }
}

function pointedTo(type: Type | undefined): Type | undefined {
  return type?.depth ? { ...type, depth: type.depth - 1 } : undefined;
}
