// The one answer to "what is written, declared or passed here", for any row of tokens.
import { words } from '../igtMacros';
import { Kind } from '../source/scanner';
import type { Code, Range } from './code';

/** The C library's functions that write through their first argument, and do nothing else. */
export const WRITES_TO_FIRST = /^(?:v?(?:sn?|as)printf|st[rp][ln]?(?:cpy|cat)|mem(?:set|cpy|move))$/;

const TAG_KEYWORDS = words('struct union enum');
const TYPE = /^(?:void|char|short|int|long|signed|unsigned|float|double|_Bool|bool|\w+_t|_*[us]\d+)$|^\w+ \w/;

export const isStep = (text: string): boolean => text === '++' || text === '--';

export function isAssignment(code: Code, at: number): boolean {
  const kind = code.kinds[at];
  return kind === Kind.equals || (kind === Kind.operator && /^(?:(?:[-+*/%&|^]|<<|>>)=|\+\+|--)$/.test(code.text(at)));
}

export const isTag = (code: Code, at: number): boolean =>
  code.kinds[at - 1] === Kind.word && TAG_KEYWORDS.has(code.text(at - 1));

/** The token after a variable with its members and subscripts, such as `tests[i].flags`. */
export function endOfAccess(code: Code, first: number): number {
  let end = first + 1;
  while (code.is(end, '[') || code.isMember(end + 1)) end = code.is(end, '[') ? code.after(end) : end + 2;
  return end;
}

/** The `rows` of `rows[i].name`, from its `name`. */
export function startOfAccess(code: Code, last: number): number {
  let first = last;
  while (code.isMember(first)) for (first -= 2; code.is(first, ']');) first = code.before(first);
  return first;
}

/** After a `)`, an `&` may follow a cast, so that counts too. */
export function takesAddress(code: Code, first: number): boolean {
  const before = code.kinds[first - 2];
  const isOperand = before === Kind.number || before === Kind.closeBracket || before === Kind.word;
  return code.is(first - 1, '&') && (!isOperand || code.is(first - 2, 'return'));
}

/** Of a variable's or a member's name. Taking its address counts too. */
export function isAssigned(code: Code, name: number): boolean {
  if (isAssignment(code, name + 1)) return true;
  if (code.is(name + 1, '->')) return false;
  const first = startOfAccess(code, name);
  return takesAddress(code, first) || isStep(code.text(first - 1));
}

/** The name in `const char *name[]` or `void (*name)(int)`, or -1. */
export function declaredName(code: Code, { from, to }: Range): number {
  let name = -1;
  for (let at = from; at < to && code.kinds[at] !== Kind.equals && !code.is(at, '__attribute__'); at = code.after(at)) {
    if (code.kinds[at] === Kind.openParen && code.kinds[at + 1] === Kind.star && !code.text(at - 1).includes('typeof'))
      return declaredName(code, code.inside(at));
    if (code.kinds[at] === Kind.word) name = at;
  }
  return name;
}

/** The names in a list of parameters. */
export function parametersIn(code: Code, open: number): string[] {
  return code.split(code.inside(open), ',').map((parameter) => code.text(declaredName(code, parameter)));
}

/** The index of the type's last word, if a name is certainly being declared. In `{ a * b }` it is not. */
export function typeOfDeclared(code: Code, name: number): number | undefined {
  if (!/^[=;,)[:]$/.test(code.text(name + 1))) return undefined;
  let type = name - 1;
  while (code.kinds[type] === Kind.star || code.is(type, 'const')) type--;
  const isType = code.kinds[type] === Kind.type || (code.kinds[type] === Kind.word && TYPE.test(code.text(type)));
  return isType || isTag(code, type) ? type : undefined;
}

/** The last token that can see a declared name. A struct's member is seen by none. */
function endOfScope(code: Code, name: number): number {
  const open = code.parent(name);
  if (open < 0) return code.count;
  const close = code.partners[open];
  if (code.kinds[open] !== Kind.openBrace)
    return code.kinds[close + 1] === Kind.openBrace ? code.partners[close + 1] : close;
  return isTag(code, open) || isTag(code, open - 1) ? name : close;
}

/** Visits each word, and says whether it may name something from outside: it is no member, parameter or local. */
export function forEachWord(code: Code, visit: (word: string, at: number, isFree: boolean) => void): void {
  const hiddenUntil = new Map<string, number>();
  // A declaration under an `#if` hides nothing in the other builds.
  const hides = !code.kinds.includes(Kind.directive);
  for (let at = 0; at < code.count; at++) {
    if (code.kinds[at] !== Kind.word) continue;
    const word = code.text(at);
    if (isTag(code, at)) visit(word, at, true);
    else if (code.isMember(at) || (hiddenUntil.get(word) ?? -1) >= at) visit(word, at, false);
    else {
      let first = typeOfDeclared(code, at);
      while (first !== undefined && code.kinds[first - 1] === Kind.word) first--;
      const isOwn = first !== undefined && !code.is(first, 'extern');
      if (isOwn && hides) hiddenUntil.set(word, endOfScope(code, at));
      visit(word, at, !isOwn);
    }
  }
}
