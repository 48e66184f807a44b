// Where a variable can get a bit from. Variables and members are told apart by name only, which errs towards "it can".
import { getOrSet } from '../../text/collections';
import { outcomeOf } from '../igtMacros';
import { Kind } from '../source/scanner';
import { argumentsOf, type Body, type Call } from '../view/body';
import { isAssigned } from './reach';
import type { BodyRange, SubtestCode } from './subtestCode';

/** The key for the items of an initializer that names no member. */
export const ANY_MEMBER = '.';

const ONLY_READS = /^igt_(?:debug|info|warn|critical)/;

export class FlagSources {
  /** By the name of a variable, member or parameter: what is assigned or passed to it. */
  readonly values = new Map<string, BodyRange[]>();
  /** Those that are computed with, or can be written in a way that is not followed. */
  readonly unknown = new Set<string>();
  /** Each use of a variable or of one of its parts, such as `tests[i].flags`, in the code that listing does not run. */
  readonly uses: BodyRange[] = [];

  /** `listingFunctions` are those that list the subtest. The listing gives the values of their tables. */
  constructor(
    private readonly code: SubtestCode,
    listingFunctions: ReadonlySet<string>,
  ) {
    for (const [body, indexes] of code.tokens) {
      const isFunction = body.kinds[0] === Kind.openBrace;
      const calls = new Map(body.calls.map((call) => [call.at, call]));
      let [blockStart, blockEnd, tableEnd, sizeEnd] = [-1, -1, -1, -1];
      for (const at of indexes) {
        const call = calls.get(at);
        if (call?.block && call.block.kind !== 'group' && at > blockEnd)
          [blockStart, blockEnd] = [call.end, call.block.last];
        if (call?.name === 'sizeof' || call?.name === 'ARRAY_SIZE') sizeEnd = Math.max(sizeEnd, call.end);
        const isListing = !isFunction || (listingFunctions.has(body.name) && (at <= blockStart || at > blockEnd));
        if (opensInitializer(body, at)) {
          if (isListing) tableEnd = Math.max(tableEnd, body.partners[at]);
          else if (!isSystemStruct(body, at)) this.addItems(body, at, body.is(at - 2, ']'));
        }
        if (body.kinds[at] !== Kind.word || at <= sizeEnd) continue;
        if (call) this.addArguments(call);
        else if (!body.isMember(at)) {
          // A function whose address is taken may be called with anything.
          for (const callee of code.bodiesOf(body.text(at)))
            for (const name of parametersOf(callee)) this.unknown.add(name);
          if (!isListing || at <= tableEnd) this.uses.push({ body, from: at, to: endOfVariable(body, at) });
        }
        if (at > tableEnd && isAssigned(body, at)) this.addAssignment(body, at);
      }
    }
  }

  private add(name: string, value: BodyRange): void {
    getOrSet(this.values, name, () => []).push(value);
  }

  private addAssignment(body: Body, at: number): void {
    const operator = body.text(at + 1);
    if (operator === '=' || operator === '|=')
      this.add(body.text(at), { body, from: at + 2, to: endOfValue(body, at + 2) });
    else if (operator !== '&=') this.unknown.add(body.text(at));
  }

  private addItems(body: Body, open: number, isArray: boolean): void {
    for (const item of body.split({ from: open + 1, to: body.partners[open] }, ',')) {
      const from = body.is(item.from, '[') ? body.partners[item.from] + 2 : item.from;
      if (body.kinds[from] === Kind.openBrace) this.addItems(body, from, false);
      else if (!isArray && from < item.to && !body.is(from, '.')) this.add(ANY_MEMBER, { body, from, to: item.to });
    }
  }

  private addArguments(call: Call): void {
    const { body, name } = call;
    const args = argumentsOf(call);
    const callees = this.code.bodiesOf(name);
    for (const callee of callees)
      parametersOf(callee).forEach((parameter, at) => args[at] && this.add(parameter, { ...args[at], body }));
    // A macro of the library, such as a loop, may assign to its argument.
    if (callees.length || outcomeOf(name) || ONLY_READS.test(name) || !body.unit.definitionsOf(name).length) return;
    for (const { from, to } of args) if (endOfVariable(body, from) === to) this.unknown.add(body.text(to - 1));
  }
}

/** After `=`, or after the type of a compound literal. */
function opensInitializer(body: Body, at: number): boolean {
  if (body.kinds[at] !== Kind.openBrace) return false;
  if (body.kinds[at - 1] !== Kind.closeParen) return body.kinds[at - 1] === Kind.equals;
  const open = body.partners.lastIndexOf(at - 1, at);
  return body.kinds[open - 1] !== Kind.word || body.is(open - 1, 'return');
}

/** Such as `struct pollfd name = {` or `(struct pollfd){`, which holds no flags of the test's. */
function isSystemStruct(body: Body, open: number): boolean {
  const tag = open - (body.is(open - 1, ')') ? 2 : 3);
  return body.is(tag - 1, 'struct') && !body.unit.items(`tag ${body.text(tag)}`).length;
}

function endOfVariable(body: Body, first: number): number {
  let end = first + 1;
  while (body.is(end, '[') || body.isMember(end + 1)) end = body.is(end, '[') ? body.partners[end] + 1 : end + 2;
  return end;
}

function endOfValue(body: Body, first: number): number {
  let end = first;
  while (end < body.count && !/^[;,)}\]]$/.test(body.text(end))) end = Math.max(end, body.partners[end]) + 1;
  return end;
}

/** Empty for a table or macro. */
function parametersOf({ name, kinds, placed: { file, start } }: Body): string[] {
  if (kinds[0] !== Kind.openBrace) return [];
  const head = file.text.slice(start - Math.min(start, 2000), start).replace(/\/\*[^]*?\*\/|\/\/.*/g, ' ');
  let list = head.slice(
    [...head.matchAll(new RegExp(`\\b${name.replaceAll('$', '\\$')}\\s*\\(`, 'g'))].at(-1)?.index ?? 0,
  );
  list = list.slice(list.indexOf('(') + 1, list.lastIndexOf(')'));
  // The parameters of a function pointer, and the length of an array, hold no name of ours.
  for (let before = ''; before !== list;) [before, list] = [list, list.replace(/\([^()]*\)|\[[^[\]]*\]/g, '')];
  return list.split(',').map((parameter) => /(\w*)\W*$/.exec(parameter)![1]);
}
