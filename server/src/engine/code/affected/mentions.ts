// The words of a part, as they are written.
import { basename } from 'node:path';
import { words } from '../igtMacros';
import { Kind } from '../source/scanner';
import { forEachWord, isTag } from '../view/access';
import { Code } from '../view/code';
import { conditionsOf, type Part, textOf } from './parts';

/** These attributes name a function in a string. */
const NAMING_STRINGS = words('ifunc alias weakref');
const DEFINES = /^#\s*(?:define|undef)\s+(\w+)/;

/** Stands for the whole text of a file, which a table or function may include. */
export const includedFile = (path: string): string => `#include ${basename(path)}`;

export interface Mentions {
  /** The names from outside. The tag of `struct a` is given as `tag a`. */
  free: Set<string>;
  /** Members, parameters, local variables and numbers, which matter only to the preprocessor. */
  others: Set<string>;
  /** The words of the conditions around it and in it. */
  tested: Set<string>;
}

/** A macro's text starts after its name, where a `#` starts no directive. */
export const codeOf = (part: Part): Code => Code.written(part.kind === 'macro' ? `_${textOf(part)}` : textOf(part));

/** The name of the macro that a token defines, if it is such a directive. */
export const definedBy = (text: string): string | undefined => DEFINES.exec(text)?.[1];

/** Without comments, and with one blank between two tokens. */
export function plainDirective(text: string): string {
  const code = Code.written(text, 1);
  return code.texts(code.all).join(' ');
}

export function mentionsOf(part: Part): Mentions {
  const { file } = part.placed;
  const mentions: Mentions = { free: new Set(), others: new Set(), tested: new Set() };
  const { free, others, tested } = mentions;
  const addCondition = (text: string): void =>
    forEachWord(Code.written(text, 1), (word) => void (tested.add(word), free.add(word)));
  for (const { start, end } of conditionsOf(part.placed)) addCondition(` ${file.text.slice(start, end)}`);

  const code = codeOf(part);
  const parameters = part.kind === 'macro' && textOf(part)[0] === '(' ? code.texts(code.inside(1)) : [];
  forEachWord(code, (word, at, isFree) => {
    if (parameters.includes(word)) return;
    if (isTag(code, at)) free.add(`tag ${word}`);
    (isFree && !isTag(code, at) ? free : others).add(word);
    if (NAMING_STRINGS.has(word) && code.kinds[at + 2] === Kind.string) free.add(code.text(at + 2).slice(1, -1));
  });
  for (let at = 0; at < code.count; at++) {
    if (code.kinds[at] === Kind.number) others.add(code.text(at));
    else if (code.kinds[at] === Kind.directive && !definedBy(code.text(at))) addCondition(code.text(at));
  }
  return mentions;
}
