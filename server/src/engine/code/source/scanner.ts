import { firstIndexWhere } from '../../text/collections';

/** The kind of a token. A punctuator of one character has that character's code. */
export const Kind = {
  word: 1,
  number: 2,
  string: 3,
  character: 4,
  directive: 5,
  operator: 6,
  /** Made after preprocessing: a pair of braces with all they hold. */
  braces: 7,
  /** Made after preprocessing: `unsigned long`, `typeof(x)` and the like. */
  type: 8,
  openParen: 40,
  closeParen: 41,
  star: 42,
  comma: 44,
  semicolon: 59,
  equals: 61,
  openBracket: 91,
  closeBracket: 93,
  openBrace: 123,
  closeBrace: 125,
} as const;

const NEWLINE = 10;
const QUOTE = 34;
const HASH = 35;
const APOSTROPHE = 39;
const DOT = 46;
const SLASH = 47;
const LETTER_R = 82;
const BACKSLASH = 92;

const WORD_CHARACTERS = Uint8Array.from({ length: 128 }, (_, code) => Number(/[\w$]/.test(String.fromCharCode(code))));
const OPERATOR_STARTS = Uint8Array.from({ length: 128 }, (_, code) =>
  Number('-+<>=!&|*/%^#.'.includes(String.fromCharCode(code))),
);
const OPERATOR = /->|\+\+|--|<<=?|>>=?|[-+<>=!&|*/%^]=|&&|\|\||##|\.\.\./y;
const NUMBER = /(?:[eEpP][-+]|[\w.])+/y;
const CONFLICT_MARKER = /<{7}|={7}|>{7}|\|{7}/y;
const NEVER_COMPILED = /^#\s*if(?:\s+0|(?:def|\s+defined)[\s(]+(?:__cplusplus|__FreeBSD__)\s*\)?)\s*(?:$|\/[*/])/;

/** The tokens of a stretch of text as offsets, so that a whole file costs no object for each token. */
export class Scan {
  count = 0;
  kinds: Uint8Array;
  starts: Int32Array;
  ends: Int32Array;
  /** The start and end of each comment. */
  readonly comments: number[] = [];
  /** Where the text cannot be C: an unclosed string or comment, a conflict marker, a lone bracket. */
  readonly damage: number[] = [];
  /** How many conditionals deep we are in code that no build compiles. */
  private dead = 0;

  constructor(
    readonly text: string,
    from = 0,
    private readonly to = text.length,
  ) {
    const capacity = ((to - from) >> 2) + 8;
    this.kinds = new Uint8Array(capacity);
    this.starts = new Int32Array(capacity);
    this.ends = new Int32Array(capacity);
    this.run(from);
  }

  textOf(index: number): string {
    return this.text.slice(this.starts[index], this.ends[index]);
  }

  is(index: number, text: string): boolean {
    return this.ends[index] - this.starts[index] === text.length && this.text.startsWith(text, this.starts[index]);
  }

  /** The index of the first token that starts at or after an offset. */
  indexAt(offset: number): number {
    return firstIndexWhere(this.count, (index) => this.starts[index] >= offset);
  }

  private run(from: number): void {
    const { text, to } = this;
    let lineStart = from === 0;
    for (let at = from; at < to;) {
      const code = text.charCodeAt(at);
      const start = at++;
      if (code <= 32 || code === 0xfeff) {
        if (code === NEWLINE) lineStart = true;
        continue;
      }
      let kind = code & 127;
      if (code > 127 || WORD_CHARACTERS[code] === 1) {
        if (code >= 48 && code <= 57) {
          kind = Kind.number;
          at = matchEnd(NUMBER, text, start);
        } else {
          kind = Kind.word;
          while (at < to && isWordCharacter(text.charCodeAt(at))) at++;
          if (code === LETTER_R && text.charCodeAt(start + 1) === QUOTE) {
            kind = Kind.string;
            at = this.rawString(start);
          }
        }
      } else if (code === QUOTE || code === APOSTROPHE) {
        kind = code === QUOTE ? Kind.string : Kind.character;
        at = this.quoted(start, this.dead === 0);
      } else if (code === BACKSLASH && spliceEnd(text, start) > start) {
        at = spliceEnd(text, start);
        continue;
      } else if (code === SLASH && startsComment(text, start)) {
        at = this.comment(start);
        continue;
      } else if (code === HASH && lineStart) {
        at = this.directive(start);
        continue;
      } else if (OPERATOR_STARTS[code] === 1) {
        const next = text.charCodeAt(at);
        if (next < 128 && OPERATOR_STARTS[next] === 1) {
          if (lineStart && matchEnd(CONFLICT_MARKER, text, start) > start) this.damage.push(start);
          at = Math.max(at, matchEnd(OPERATOR, text, start));
          if (at > start + 1) kind = Kind.operator;
        } else if (code === DOT && next >= 48 && next <= 57) {
          kind = Kind.number;
          at = matchEnd(NUMBER, text, start);
        }
      }
      lineStart = false;
      if (this.dead === 0) this.add(kind, start, at);
    }
  }

  private add(kind: number, start: number, end: number): void {
    // One spare entry, so that a look past the last token finds kind 0.
    if (this.count + 1 === this.kinds.length) {
      this.kinds = doubled(this.kinds, Uint8Array);
      this.starts = doubled(this.starts, Int32Array);
      this.ends = doubled(this.ends, Int32Array);
    }
    this.kinds[this.count] = kind;
    this.starts[this.count] = start;
    this.ends[this.count++] = end;
  }

  private quoted(start: number, mustClose: boolean): number {
    const { text, to } = this;
    const quote = text.charCodeAt(start);
    let at = start + 1;
    while (at < to) {
      const code = text.charCodeAt(at);
      if (code === quote) return at + 1;
      if (code === NEWLINE) break;
      at = code === BACKSLASH ? Math.max(at + 2, spliceEnd(text, at)) : at + 1;
    }
    if (mustClose) this.damage.push(start);
    return Math.min(at, to);
  }

  /** GNU C's `R"mark(...)mark"`, in which IGT writes shaders. */
  private rawString(start: number): number {
    const mark = /^R"([^\s()\\]*)\(/.exec(this.text.slice(start, start + 20))?.[1];
    const close = mark === undefined ? -1 : this.text.indexOf(`)${mark}"`, start);
    if (close >= 0) return close + mark!.length + 2;
    this.damage.push(start);
    return this.to;
  }

  private comment(start: number): number {
    const { text, to } = this;
    let end: number;
    if (text.charCodeAt(start + 1) === Kind.star) {
      end = text.indexOf('*/', start + 2) + 2;
      if (end === 1) {
        this.damage.push(start);
        return to;
      }
    } else {
      end = text.indexOf('\n', start);
      while (end > 0 && text.charCodeAt(end - (text[end - 1] === '\r' ? 2 : 1)) === BACKSLASH) {
        end = text.indexOf('\n', end + 1);
      }
      if (end < 0) end = text.length;
    }
    this.comments.push(start, end);
    return end;
  }

  private directive(start: number): number {
    const { text, to } = this;
    let at = start + 1;
    while (at < to) {
      const code = text.charCodeAt(at);
      if (code === NEWLINE) break;
      if (code === BACKSLASH) at = Math.max(at + 1, spliceEnd(text, at));
      else if (code === QUOTE || code === APOSTROPHE) at = this.quoted(at, false);
      else if (code === SLASH && startsComment(text, at)) at = this.comment(at);
      else at++;
    }
    if (this.dead > 0) {
      const name = directiveName(text, start);
      if (name.startsWith('if')) this.dead++;
      else if (name === 'endif' || (this.dead === 1 && name.startsWith('el'))) this.dead--;
      if (this.dead === 0) this.add(Kind.directive, start, at);
    } else {
      this.add(Kind.directive, start, at);
      if (text[start + 1] !== 'd' && NEVER_COMPILED.test(text.slice(start, at))) this.dead = 1;
    }
    return at;
  }
}

const DIRECTIVE_NAME = /#[ \t]*(\w*)/y;

export function directiveName(text: string, start: number): string {
  DIRECTIVE_NAME.lastIndex = start;
  return DIRECTIVE_NAME.exec(text)?.[1] ?? '';
}

function isWordCharacter(code: number): boolean {
  return code < 128 && WORD_CHARACTERS[code] === 1;
}

function startsComment(text: string, slash: number): boolean {
  const next = text.charCodeAt(slash + 1);
  return next === Kind.star || next === SLASH;
}

/** The end of a backslash and newline, or `backslash` itself if no newline follows. */
function spliceEnd(text: string, backslash: number): number {
  let at = backslash + 1;
  while (text[at] === ' ' || text[at] === '\t' || text[at] === '\r') at++;
  return text[at] === '\n' ? at + 1 : backslash;
}

function matchEnd(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

function doubled<T extends Uint8Array | Int32Array>(array: T, type: new (length: number) => T): T {
  const larger = new type(array.length * 2);
  larger.set(array);
  return larger;
}
