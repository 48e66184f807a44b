// Where a variable can get a bit from. Variables and members are told apart by name only, which errs towards "it can".
import { getOrSet } from '../../text/collections';
import { outcomeOf } from '../igtMacros';
import { Kind } from '../source/scanner';
import { endOfAccess, isAssigned, parametersIn } from '../view/access';
import { argumentsOf, type Body, type Call } from '../view/body';
import { Code } from '../view/code';
import { variableAt } from '../view/variables';
import { isSystemStruct, membersOfInitializer, opensInitializer } from './initializers';
import type { BodyRange, SubtestCode } from './subtestCode';

/** What is assigned or passed to a variable. */
export interface FlagSource extends BodyRange {
  /** The variable, if it is assigned while the subtests are listed. */
  listedTarget?: BodyRange;
}

/** The name of the variable or member at a token. A member's starts with a dot. */
export const keyAt = (body: Body, at: number): string => (body.isMember(at) ? '.' : '') + body.text(at);

const ONLY_READS = /^igt_(?:debug|info|warn|critical)/;

export class FlagSources {
  /** By the key of a variable, member or parameter. */
  readonly values = new Map<string, FlagSource[]>();
  /** Those that are computed with, or can be written in a way that is not followed. */
  readonly unknown = new Set<string>();
  /** Each use of a variable or of one of its parts, such as `tests[i].flags`, in the code that listing does not run. */
  readonly uses: BodyRange[] = [];
  /** The items of initializers that name no member. */
  private readonly unnamed: { item: BodyRange; mayHave: (member: string) => boolean }[] = [];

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
          else if (!isSystemStruct(body, at))
            this.addItems(body, at, body.is(at - 2, ']'), membersOfInitializer(body, at));
        }
        if (body.kinds[at] !== Kind.word || at <= sizeEnd) continue;
        if (call) this.addArguments(call);
        else if (!body.isMember(at)) {
          // A function whose address is taken may be called with anything.
          for (const callee of code.bodiesOf(body.text(at)))
            for (const name of parametersOf(callee)) this.unknown.add(name);
          if (!isListing || at <= tableEnd) this.uses.push({ body, from: at, to: endOfAccess(body, at) });
        }
        if (at > tableEnd && isAssigned(body, at)) this.addAssignment(body, at, isListing && isFunction);
      }
    }
  }

  /** The items of initializers that may set a member without naming it. */
  itemsFor(member: string): BodyRange[] {
    return this.unnamed.flatMap(({ item, mayHave }) => (mayHave(member) ? item : []));
  }

  private add(key: string, value: FlagSource): void {
    getOrSet(this.values, key, () => []).push(value);
  }

  private addAssignment(body: Body, at: number, isListing: boolean): void {
    const operator = body.text(at + 1);
    let first = at;
    while (body.isMember(first)) first -= 2;
    const target = { body, from: first, to: at + 1 };
    const listedTarget = isListing && variableAt(body, target) ? target : undefined;
    if (operator === '=' || operator === '|=')
      this.add(keyAt(body, at), { body, from: at + 2, to: endOfValue(body, at + 2), listedTarget });
    else if (operator !== '&=') this.unknown.add(keyAt(body, at));
  }

  private addItems(body: Body, open: number, isArray: boolean, mayHave: (member: string) => boolean): void {
    for (const item of body.split({ from: open + 1, to: body.partners[open] }, ',')) {
      const from = body.is(item.from, '[') ? body.partners[item.from] + 2 : item.from;
      if (body.kinds[from] === Kind.openBrace) this.addItems(body, from, false, mayHave);
      else if (!isArray && from < item.to && !body.is(from, '.'))
        this.unnamed.push({ item: { body, from, to: item.to }, mayHave });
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
    for (const { from, to } of args) if (endOfAccess(body, from) === to) this.unknown.add(keyAt(body, to - 1));
  }
}

function endOfValue(body: Body, first: number): number {
  let end = first;
  while (end < body.count && !/^[;,)}\]]$/.test(body.text(end))) end = Math.max(end, body.partners[end]) + 1;
  return end;
}

/** Empty for a table or macro. */
function parametersOf({ name, placed: { file, start } }: Body): string[] {
  const item = file.items.get(name)?.find(({ body }) => body === start);
  return item ? parametersIn(Code.written(file.text, item.callableStart, start), 1) : [];
}
