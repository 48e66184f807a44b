// Where the value of a variable comes from, as far as the text of a function shows.
import { getOrSet } from '../../text/collections';
import { Kind } from '../source/scanner';
import type { Body, Call, Range } from './body';

/** The expression without the parentheses around it. */
export function unwrapped(body: Body, range: Range): Range {
  let { from, to } = range;
  while (body.kinds[from] === Kind.openParen && body.partners[from] === to - 1) [from, to] = [from + 1, to - 1];
  return { from, to };
}

/** The tokens of an expression that only names an object, such as `fd`, `data->fd` or `maps[i]`. */
export function variableAt(body: Body, { from, to }: Range): string[] | undefined {
  if (from >= to || body.kinds[from] !== Kind.word) return undefined;
  for (let index = from + 1; index < to; index++) {
    if (body.kinds[index] === Kind.openBracket) index = body.partners[index];
    else if (body.isMember(index + 1) && body.kinds[index + 1] === Kind.word) index++;
    else return undefined;
  }
  return Array.from({ length: to - from }, (_, at) => body.text(from + at));
}

/** The call that starts an expression, after any cast, if nothing follows it. */
export function callAt(body: Body, first: number): Call | undefined {
  const at = body.kinds[first] === Kind.openParen ? body.partners[first] + 1 : first;
  const call = getOrSet(callIndexes, body, () => new Map(body.calls.map((each) => [each.at, each]))).get(at);
  return call && [';', ',', ')'].includes(body.text(call.end + 1)) ? call : undefined;
}

const callIndexes = new WeakMap<Body, Map<number, Call>>();

/** The index of the first token of each use of a variable. */
export function usesOf(body: Body, variable: string[]): number[] {
  const places = getOrSet(wordIndexes, body, () => indexWords(body)).get(variable[0]) ?? [];
  return places.filter((at) => !body.isMember(at) && variable.every((text, more) => body.is(at + more, text)));
}

const wordIndexes = new WeakMap<Body, Map<string, number[]>>();

function indexWords(body: Body): Map<string, number[]> {
  const places = new Map<string, number[]>();
  for (let at = 0; at < body.count; at++)
    if (body.kinds[at] === Kind.word) getOrSet(places, body.text(at), () => []).push(at);
  return places;
}

const assignments = new WeakMap<Body, Map<string, Assignment[]>>();

export interface Assignment {
  /** The index of the variable. */
  at: number;
  /** Absent if the value is not that of one call. */
  call?: Call;
  /** It is given a start value such as -1 or NULL. */
  constant: boolean;
}

/** Taking its address counts too, since that lets other code assign it. */
export function assignmentsTo(body: Body, variable: string[]): Assignment[] {
  const known = getOrSet(assignments, body, () => new Map<string, Assignment[]>());
  return getOrSet(known, variable.join(' '), () => findAssignments(body, variable));
}

function findAssignments(body: Body, variable: string[]): Assignment[] {
  return usesOf(body, variable).flatMap((at) => {
    const after = at + variable.length;
    if (body.is(at - 1, '&') && !body.is(after, '->') && !body.is(after, '[')) return { at, constant: false };
    const writesThrough = body.is(at - 1, '*') && [';', '{', '}', ')', '('].includes(body.text(at - 2));
    if (body.kinds[after] !== Kind.equals || writesThrough) return [];
    const value = body.is(after + 1, '-') ? after + 2 : after + 1;
    const constant =
      (body.kinds[value] === Kind.number || body.is(value, 'NULL')) && [';', ','].includes(body.text(value + 1));
    return { at, call: callAt(body, after + 1), constant };
  });
}

/**
 * The assignments whose value a variable can have at the token `use`: the last one before it if that always runs
 * first, or else all before it.
 */
export function reachingAssignments(body: Body, variable: string[], use: number): Assignment[] {
  const earlier = assignmentsTo(body, variable).filter(({ at }) => at < use);
  const last = earlier.at(-1);
  if (last && runsBefore(body, last.at, use)) return [last];
  // A parameter brings a value of its own.
  return isParameter(body, variable[0]) ? [] : earlier;
}

export function isParameter({ name, placed: { file, start } }: Body, variable: string): boolean {
  return file.text.slice(file.text.lastIndexOf(name, start), start).split(/\W+/).includes(variable);
}

/** Whether the code at `second` is reached only through that at `first`. */
export function runsBefore(body: Body, first: number, second: number): boolean {
  if (body.kinds[first - 1] === Kind.closeParen || body.is(first - 1, 'else')) return false;
  for (let index = first, depth = 0; index < second; index++) {
    if (body.kinds[index] === Kind.openBrace) depth++;
    else if (body.kinds[index] === Kind.closeBrace && --depth < 0) return false;
    else if (body.is(index, 'case') || body.is(index, 'default')) return false;
  }
  return true;
}
