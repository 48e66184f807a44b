// What the text of a function says of the type that a list in braces initializes.
import { Kind } from '../source/scanner';
import type { Body } from '../view/body';

const COMMENTS = /\/\*[^]*?\*\/|\/\/.*/g;
/** A pointer's target, and the parameters of a function pointer, are no part of the object. */
const POINTED_TO = /\w+\s*\*\s*\w+\s*;|\)\s*\([^()]*\)/g;

/** After `=`, or after the type of a compound literal. */
export function opensInitializer(body: Body, at: number): boolean {
  if (body.kinds[at] !== Kind.openBrace) return false;
  if (body.kinds[at - 1] !== Kind.closeParen) return body.kinds[at - 1] === Kind.equals;
  const open = body.parent(at - 1);
  return body.kinds[open - 1] !== Kind.word || body.is(open - 1, 'return');
}

/** Such as `struct pollfd name = {` or `(struct pollfd){`, which holds no flags of the test's. */
export function isSystemStruct(body: Body, open: number): boolean {
  const tag = open - (body.is(open - 1, ')') ? 2 : 3);
  return body.is(tag - 1, 'struct') && !body.unit.items(`tag ${body.text(tag)}`).length;
}

/** Whether the type of an initializer, or a type within it, may have a member of some name. */
export function membersOfInitializer(body: Body, open: number): (name: string) => boolean {
  const { unit } = body;
  const first = body.is(open - 1, ')') ? body.parent(open - 1) : startOfDeclaration(body, open);
  const words = new Set(wordsIn(Array.from({ length: open - first }, (_, at) => body.text(first + at)).join(' ')));
  for (const word of words) {
    if (/^(?:__)?(?:typeof|auto_type)/.test(word)) return () => true;
    const definitions = [...unit.typedefsOf(word), ...unit.items(`tag ${word}`), ...unit.definitionsOf(word)];
    for (const { file, start, end } of definitions) {
      unit.build.meter.step((end - start) >> 6);
      for (const each of wordsIn(file.text.slice(start, end))) words.add(each);
    }
  }
  return (name) => words.has(name);
}

function wordsIn(code: string): string[] {
  return code.replace(COMMENTS, ' ').replace(POINTED_TO, ' ').match(/\w+/g) ?? [];
}

/** It may start too early, after a statement that ends in a brace. */
function startOfDeclaration(body: Body, open: number): number {
  let at = open - 1;
  for (let depth = 0; at >= 0 && (depth > 0 || body.kinds[at] !== Kind.semicolon); at--) {
    if (body.kinds[at] === Kind.closeBrace) depth++;
    else if (body.kinds[at] !== Kind.openBrace) continue;
    else if (depth > 0) depth--;
    else if (!opensInitializer(body, at) && !/^[{,]$/.test(body.text(at - 1))) break;
  }
  return at + 1;
}
