// The names from outside that some code uses.
import { basename } from 'node:path';
import { words } from '../igtMacros';
import { isMemberAt, isWord, type Spelling } from './spelling';

const TAGS = words('struct union enum');
const NOT_TYPES = words('return else case goto sizeof do const volatile static extern typedef defined define undef');
const AFTER_DECLARED = words('= ; , ) [');
/** These attributes name a function in a string. */
const NAMING_STRINGS = words('ifunc alias');

/** Stands for the whole text of a file, which a table or function may include. */
export const includedFile = (path: string): string => `#include ${basename(path)}`;

/**
 * Leaves out members, and the parameters and local variables that plainly hide an outer name. The tag of
 * `struct a` is given as `tag a`.
 */
export function mentionsIn(tokens: Spelling): Set<string> {
  const found = new Set<string>();
  const blocks = [new Set<string>()];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    if (token === '{') blocks.push(new Set());
    else if (token === '}' && blocks.length > 1) blocks.pop();
    else if (!isWord(token) || isMemberAt(tokens, at)) continue;
    else if (TAGS.has(tokens[at - 1])) found.add(`tag ${token}`).add(token === token.toUpperCase() ? token : 'struct');
    else if (isDeclaredAt(tokens, at, blocks.length === 1)) blocks.at(-1)!.add(token);
    else if (token === 'include' && tokens[at - 1] === '#') found.add(includedFile(tokens[at + 1].slice(1, -1)));
    else if (NAMING_STRINGS.has(token) && tokens[at + 2]?.startsWith('"')) found.add(tokens[at + 2].slice(1, -1));
    else if (!found.has(token) && !blocks.some((declared) => declared.has(token))) found.add(token);
  }
  return found;
}

function isDeclaredAt(tokens: Spelling, at: number, inHead: boolean): boolean {
  if (!AFTER_DECLARED.has(tokens[at + 1])) return false;
  let type = at - 1;
  while (tokens[type] === '*') type--;
  // A name in capitals is more likely a macro after another one.
  if (!isWord(tokens[type]) || NOT_TYPES.has(tokens[type]) || tokens[at] === tokens[at].toUpperCase()) return false;
  let first = type;
  while (isWord(tokens[first - 1])) first--;
  if (['extern', 'return', 'else'].includes(tokens[first])) return false;
  const before = tokens[first - 1];
  if (before === ';' || before === '{' || before === '}') return true;
  // In a call, `a * b` is a product.
  return inHead && (before === '(' || before === ',') && (type === at - 1 || isInParameters(tokens, at));
}

function isInParameters(tokens: Spelling, at: number): boolean {
  const body = tokens.indexOf('{', at);
  return tokens[body - 1] === ')' && !tokens.slice(0, body).some((token) => token === '=' || token === 'for');
}
