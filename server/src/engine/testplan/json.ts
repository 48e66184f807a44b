// Strict JSON with positions, which still gives what it can of a broken text.
import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { LIMITS } from '../limits';
import type { Span } from '../text/span';

export interface JsonFault {
  span: Span;
  message: string;
  /** For a slip that leaves the structure clear, the text that mends `span`. */
  repair?: string;
  code?: 'limit';
  /** IGT's script gets past it. */
  harmless?: boolean;
}

const EXPECTED: Record<string, string> = {
  CommaExpected: 'a comma is missing before this',
  ColonExpected: 'a colon is missing before this',
  CloseBraceExpected: 'a closing "}" is missing',
  CloseBracketExpected: 'a closing "]" is missing',
  PropertyNameExpected: 'a name in double quotes is expected here',
  ValueExpected: 'a value is expected here',
  EndOfFileExpected: 'the file should end here',
  UnexpectedEndOfString: 'this string is not closed',
  InvalidSymbol: 'this is no JSON value; strings need double quotes',
  InvalidEscapeCharacter: 'this string has an unknown escape; write a backslash as two',
  InvalidCharacter: 'this string holds a raw tab or control character',
};

export interface ParsedJson {
  root?: Node;
  faults: JsonFault[];
  /** Where the structure is in doubt. */
  damage: number[];
}

export function parseJson(text: string): ParsedJson {
  const tooDeep = offsetPastNesting(text);
  if (tooDeep >= 0) {
    const message = `The config nests deeper than the limit of ${LIMITS.configNesting} levels. Flatten it.`;
    return { faults: [{ span: { start: tooDeep, end: tooDeep + 1 }, message, code: 'limit' }], damage: [tooDeep] };
  }
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: false });
  const faults = isStrictJson(text) ? [] : slipsIn(text);
  // What follows the first error is mostly its echo.
  if (errors.length) {
    const { error, offset, length } = errors[0];
    const start = length ? offset : Math.max(text.trimEnd().length - 1, 0);
    const reason = EXPECTED[printParseErrorCode(error)] ?? 'this cannot be read';
    const span = { start, end: Math.min(start + (length || 1), text.length) };
    faults.push({ span, message: `The config is not valid JSON: ${reason}.` });
  }
  return { root, faults, damage: errors.map((error) => error.offset) };
}

/** Spares a sound config the search for slips. */
function isStrictJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const TOKENS = /"(?:[^"\\\n]|\\.){0,20000}"?|\/\/.*|\/\*[^]*?(?:\*\/|$)|[{}[\],]|[^\s{}[\],"/]+/g;

/** What editors allow in JSON and Python does not. */
function slipsIn(text: string): JsonFault[] {
  const faults: JsonFault[] = [];
  let comma = -1;
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    if (token.startsWith('/')) {
      const message = 'IGT reads strict JSON, which has no comments. Remove this one.';
      faults.push({ span: { start: index, end: index + token.length }, message, repair: '' });
      continue;
    }
    if (comma >= 0 && (token === '}' || token === ']')) {
      const message = `IGT reads strict JSON, which allows no comma before "${token}". Remove it.`;
      faults.push({ span: { start: comma, end: comma + 1 }, message, repair: '' });
    }
    comma = token === ',' ? index : -1;
  }
  return faults;
}

function offsetPastNesting(text: string): number {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    if (token === '{' || token === '[') depth++;
    else if (depth && (token === '}' || token === ']')) depth--;
    if (depth > LIMITS.configNesting) return index;
  }
  return -1;
}

export function spanOfNode(node: Node): Span {
  return { start: node.offset, end: node.offset + node.length };
}

export interface JsonMember {
  key: Node;
  value: Node;
}

/** As Python reads an object: a repeated key keeps its first place and its last value. */
export function membersOf(node: Node | undefined): Map<string, JsonMember> {
  const members = new Map<string, JsonMember>();
  for (const property of node?.type === 'object' ? (node.children ?? []) : []) {
    const [key, value] = property.children ?? [];
    if (key && value) members.set(key.value, { key, value });
  }
  return members;
}
