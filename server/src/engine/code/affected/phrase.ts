// A statement, condition or body with its macros expanded, and what it does with each variable.
import { DESCRIBES, outcomeOf, words } from '../igtMacros';
import { IGT_FUNCTIONS } from '../interpreter/igtFunctions';
import { LIBC } from '../interpreter/libc';
import { Kind } from '../source/scanner';
import { Token } from '../source/tokens';
import { ANNOTATIONS_AFTER } from '../syntax/grouping';
import {
  endOfAccess,
  forEachWord,
  isAssigned,
  isAssignment,
  isStep,
  isTag,
  takesAddress,
  WRITES_TO_FIRST,
} from '../view/access';
import { Code } from '../view/code';

/** A variable with the members and subscripts after it, such as `tests[i].flags`. */
export interface Access {
  name: string;
  text: string;
  /** `type` and `size` stand in `typeof` and `sizeof`. A `set` does not read the old value. */
  use: 'read' | 'address' | 'set' | 'update' | 'type' | 'size';
  /** As far as they are plain: a member, a number, or a variable that this phrase leaves alone. */
  steps: { operator: string; operand: string; index?: Access }[];
  /** Whether `steps` are all of them. */
  isPlain: boolean;
  /** It is set on every way through the phrase. */
  isCertain: boolean;
  /** It is not set itself, but what it points to. For an array, that is the same. */
  writesTarget?: boolean;
  /** It is added to or subtracted from, so if it is a pointer it may leave its row. */
  isMoved: boolean;
}

const OPERATORS = words('sizeof typeof __attribute__ _Alignof __alignof__');
const ONLY_COMPUTES =
  /^(?:__builtin_)?(?:str(?!error|tok)\w+|mem\w+|ato[il]|[mc]alloc|alloca|free|to(?:low|upp)er|abs|pow|sqrt|floor|ceil|constant_p|igt_test_name|igt_ignore_warn)$/;
const REPLACES_TEXT = /printf$|^st[rp]cpy$/;

const [OPEN_BRACE, CLOSE_BRACE, OPEN, CLOSE] = [...'{}()'].map((text) => new Token(text.charCodeAt(0), text));

/** The evaluator folds braces into one token, and drops attributes. */
export function unfolded(tokens: readonly Token[], row: Token[] = []): Token[] {
  for (const token of tokens) {
    const isBraces = token.kind === Kind.braces;
    if (!isBraces) row.push(token);
    if (token.inner) {
      row.push(isBraces ? OPEN_BRACE : OPEN);
      unfolded(token.inner, row).push(isBraces ? CLOSE_BRACE : CLOSE);
    }
    unfolded(ANNOTATIONS_AFTER.get(token) ?? [], row);
  }
  return row;
}

export class Phrase {
  readonly code: Code;
  readonly text: string;
  /** What it uses besides variables. */
  readonly names = new Set<string>();
  readonly accesses: Access[];
  /** It writes through a pointer or a subscript, or calls a function of the system that does more than compute. */
  readonly hasEffect: boolean;
  /** The index of each token that assigns to one of `accesses`. */
  private readonly claimed = new Set<number>();

  constructor(
    readonly tokens: readonly Token[],
    isVariable: (name: string) => boolean,
  ) {
    const code = (this.code = Code.of(tokens));
    this.text = tokens
      .map(({ text, pieces }) => (pieces ? JSON.stringify(pieces.map((piece) => piece.text).join('')) : text))
      .join(' ');
    const uses = new Set<number>();
    forEachWord(code, (word, at, isFree) => {
      const name = isTag(code, at) ? `tag ${word}` : word;
      if (isFree && isVariable(name)) uses.add(at);
      else if (isFree) this.names.add(name);
    });
    const assigned = new Set([...uses].filter((at) => isAssigned(code, at)).map((at) => code.text(at)));
    const borrowedUntil = new Map<string, number>();
    const accesses = new Map<string, Access>();
    for (const at of uses) {
      const access = this.accessAt(at, (index) => !assigned.has(code.text(index)) && uses.delete(index));
      if ((borrowedUntil.get(access.name) ?? -1) >= at && access.use !== 'set') access.use = 'type';
      else if (access.use === 'set' && access.text === access.name) borrowedUntil.set(access.name, this.reachOfSet(at));
      const key = `${access.use} ${access.isMoved} ${access.text}`;
      if (!accesses.has(key)) accesses.set(key, access);
    }
    this.accesses = [...accesses.values()];
    const isImpure = (name: string): boolean =>
      (LIBC.has(name) || IGT_FUNCTIONS.has(name)) &&
      !ONLY_COMPUTES.test(name) &&
      !outcomeOf(name) &&
      !DESCRIBES.has(name);
    this.hasEffect =
      code.calls.some(({ name, at }) => (WRITES_TO_FIRST.test(name) ? !this.claimed.has(at) : isImpure(name))) ||
      tokens.some(
        (token, at) =>
          token.text === '__attribute__' ||
          (isAssignment(code, at) && !this.claimed.has(at) && !this.isInInitializer(at)),
      );
  }

  get hasCalls(): boolean {
    return this.code.calls.some(({ name }) => !OPERATORS.has(name)) || /[)\]] \(|(?:\.|->) \w+ \(/.test(this.text);
  }

  /** The arguments, if it is one call of a named function that certainly makes all calls in them. */
  get plainArguments(): Token[][] | undefined {
    const { code, tokens } = this;
    const isCall = this.names.has(code.text(0)) && code.is(1, '(') && code.partners[1] === code.count - 1;
    if (!isCall || (code.calls.length > 1 && /\?|&&|\|\|/.test(this.text))) return undefined;
    return code.split(code.inside(1), ',').map(({ from, to }) => tokens.slice(from, to));
  }

  private accessAt(at: number, takesIndex: (index: number) => boolean): Access {
    const { code } = this;
    const end = endOfAccess(code, at);
    const steps: Access['steps'] = [];
    let next = at + 1;
    for (; next < end; next += code.is(next, '[') ? 3 : 2) {
      const [operator, operand] = [code.text(next), code.text(next + 1)];
      if (operator !== '[' || (code.is(next + 2, ']') && /^\d+$/.test(operand))) steps.push({ operator, operand });
      else if (code.is(next + 2, ']') && takesIndex(next + 1))
        steps.push({ operator, operand, index: this.accessAt(next + 1, takesIndex) });
      else break;
    }
    const name = isTag(code, at) ? `tag ${code.text(at)}` : code.text(at);
    const isMoved = [at - 1, at - 2, end].some(
      (beside, side) => /^[-+]$/.test(code.text(beside)) && (side !== 1 || code.is(at - 1, '&')),
    );
    const isCertain = code.parent(at) < 0 && (at === 0 || code.is(at - 1, ','));
    const text = code.texts({ from: at, to: end }).join('');
    return { name, text, steps, isPlain: next >= end, isMoved, isCertain, ...this.useAt(at, end) };
  }

  private useAt(at: number, end: number): Pick<Access, 'use'> & Partial<Access> {
    const { code } = this;
    for (let open = code.parent(at); open >= 0; open = code.parent(open)) {
      if (code.is(open - 1, 'typeof')) return { use: 'type' };
      if (code.is(open - 1, 'sizeof')) return { use: 'size' };
    }
    if (code.is(at - 1, 'sizeof')) return { use: 'size' };
    const isAddress = takesAddress(code, at);
    const callee = at - (isAddress ? 3 : 2);
    if (code.is(callee + 1, '(') && code.is(end, ',') && WRITES_TO_FIRST.test(code.text(callee))) {
      this.claimed.add(callee);
      const use = REPLACES_TEXT.test(code.text(callee)) ? 'set' : 'update';
      // What a pointer leads to is written, unless it is its address that is given.
      return { use, isCertain: callee === 0, writesTarget: !isAddress };
    }
    if (isAssignment(code, end) && (isStep(code.text(end)) || !code.is(at - 1, '*'))) {
      this.claimed.add(end);
      return { use: code.is(end, '=') ? 'set' : 'update' };
    }
    if (!isStep(code.text(at - 1))) return { use: isAddress ? 'address' : 'read' };
    this.claimed.add(at - 1);
    return { use: 'update' };
  }

  /** The last token that sees only the value of the assignment at a token, as the body of a loop does its counter. */
  private reachOfSet(at: number): number {
    const { code } = this;
    const open = code.parent(at);
    let end = at;
    while (end < code.count && !code.is(end, ';')) if (++end > at && code.is(end, code.text(at))) return -1;
    if (code.is(at - 2, 'for')) return code.statementEnd(code.partners[open] + 1);
    const startsStatement = code.kinds[open] === Kind.openBrace && /^[;{}]$/.test(code.text(at - 1));
    // A jump to a label may pass over it.
    return startsStatement && !/\b(?:goto|case)\b/.test(this.text) ? code.partners[open] : -1;
  }

  /** As in `{ .a = 1 }` or `{ [0] = 1 }`. */
  private isInInitializer(equals: number): boolean {
    const { code } = this;
    const open = code.parent(equals);
    if (code.kinds[open] !== Kind.openBrace) return false;
    let first = equals - 1;
    while (first > open && !(code.is(first, ',') && code.parent(first) === open)) first--;
    return /^[.[]$/.test(code.text(first + 1));
  }
}
