// Finds how a name is declared, for the rules that depend on a variable's scope or type.
import { words } from '../../code/igtMacros';
import { Kind } from '../../code/source/scanner';
import type { Body, Range } from '../../code/view/body';
import type { Functions } from '../../code/view/functions';
import { usesOf } from '../../code/view/variables';

export interface Declaration {
  /** The function, function head or top-level item that has it. */
  body: Body;
  /** The index of the name. */
  at: number;
  /** The words before the first name, such as `static unsigned int`. Of `struct { ... }` there is only `}`. */
  specifiers: string[];
  /** How many `*` and `[]` it has. */
  depth: number;
  initializer?: Range;
}

const TAGGED = words('struct union enum');
const NO_TYPES = words('return else case goto sizeof do');

/** The declaration that is in force for the word at `at`. */
export function declarationOf(functions: Functions, body: Body, at: number): Declaration | undefined {
  const name = body.text(at);
  for (const use of usesOf(body, [name]).toReversed()) {
    const local = use <= at ? declarationAt(body, use) : undefined;
    if (local && at <= endOfScope(body, use)) return local;
  }
  const head = functions.itemsOf(body.name).find((item) => item.body === body.placed.start);
  const [parameter] = head ? declarationsIn(functions.headOf(head), name) : [];
  return parameter ?? topLevelDeclarationOf(functions, name);
}

export function topLevelDeclarationOf(functions: Functions, name: string): Declaration | undefined {
  return functions
    .itemsOf(name)
    .flatMap((item) => declarationsIn(functions.headOf(item), name))
    .find(({ body, at }) => enclosing(body, at) < 0);
}

export function declarationsIn(body: Body | undefined, name: string): Declaration[] {
  return body ? usesOf(body, [name]).flatMap((at) => declarationAt(body, at) ?? []) : [];
}

/** The index of the innermost bracket that is open at a token, or -1. */
export function enclosing({ partners }: Body, at: number): number {
  let open = at - 1;
  while (open >= 0 && partners[open] <= at) open--;
  return open;
}

function endOfScope(body: Body, declared: number): number {
  const open = enclosing(body, declared);
  return body.is(open - 1, 'for') ? body.statementEnd(open - 1) : body.partners[open];
}

function declarationAt(body: Body, at: number): Declaration | undefined {
  let before = at - 1;
  let depth = 0;
  for (; body.is(before, '*') || body.is(before, 'const'); before--) depth += Number(body.is(before, '*'));
  if (body.kinds[before] !== Kind.word && !body.is(before, ',') && !body.is(before, '}')) return undefined;
  const open = enclosing(body, at);
  const isInFunction = body.kinds[0] === Kind.openBrace;
  // Within a function, other parentheses hold expressions, such as `f(a * b)`.
  if (isInFunction && body.kinds[open] !== Kind.openBrace && !body.is(open - 1, 'for')) return undefined;
  const specifiers = body.is(before, ',') ? sharedSpecifiers(body, open, before) : specifiersUpTo(body, before);
  if (!specifiers) return undefined;

  let after = at + 1;
  for (; body.is(after, '['); after = body.partners[after] + 1) depth++;
  if (!body.is(after, '=')) return { body, at, specifiers, depth };
  let to = after;
  while (to < body.count && !body.is(to, ',') && !body.is(to, ';')) to = Math.max(to, body.partners[to]) + 1;
  return { body, at, specifiers, depth, initializer: { from: after + 1, to } };
}

function specifiersUpTo(body: Body, last: number): string[] | undefined {
  if (body.is(last, '}')) {
    const open = body.partners.lastIndexOf(last, last);
    return [1, 2].some((back) => body.is(open - back, 'struct')) ? ['}'] : undefined;
  }
  if (TAGGED.has(body.text(last))) return undefined;
  const specifiers: string[] = [];
  let before = last;
  for (; body.kinds[before] === Kind.word; before--) specifiers.unshift(body.text(before));
  const startsStatement = ['', ';', '{', '}', '(', ','].includes(body.text(before));
  return startsStatement && specifiers.length && !NO_TYPES.has(specifiers[0]) ? specifiers : undefined;
}

/** Those of the first name in `int a, *b`. */
function sharedSpecifiers(body: Body, open: number, comma: number): string[] | undefined {
  let first = open + 1;
  for (let at = first; at < comma; at = Math.max(at, body.partners[at]) + 1) {
    if (body.is(at, ';')) first = at + 1;
    else if (body.is(at, '{') && !body.is(at - 1, '=')) first = body.partners[at] + 1;
  }
  let name = first;
  while (body.kinds[name + 1] === Kind.word || body.is(name + 1, '*')) name++;
  const isValueList = body.is(open - 1, '=') || body.is(open - 1, ',') || body.is(open - 1, '{');
  return name > first && !isValueList ? declarationAt(body, name)?.specifiers : undefined;
}
