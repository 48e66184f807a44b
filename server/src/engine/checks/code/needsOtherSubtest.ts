import { outcomeOf, words } from '../../code/igtMacros';
import { Kind, Scan } from '../../code/source/scanner';
import { argumentsOf, blocksAround, type Body, type Call, type Range, spanOfCall } from '../../code/view/body';
import type { Functions } from '../../code/view/functions';
import { unwrapped, usesOf } from '../../code/view/variables';
import type { Item } from '../../code/source/fileIndex';
import { getOrSet, unique } from '../../text/collections';
import type { Source } from '../../text/source';
import { quote, quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { type Declaration, declarationOf, declarationsIn, enclosing } from './declarations';
import { topLevelOf } from './integerTypes';

export const needsOtherSubtest = defineRule({
  code: 'needs-other-subtest',
  severity: 'warning',
  summary: 'A subtest checks a value that only another subtest sets',
  explanation:
    'The runner starts each subtest in a new process, where a variable still has its first value. This check ' +
    'then always skips or fails, though it passes when the whole binary is run by hand.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: open
 * Description: Open the gate.
 *
 * SUBTEST: close
 * Description: Close the gate.
 */

int igt_main()
{
	bool opened = false;

	igt_subtest("open")
		opened = true;

	igt_subtest("close")
		igt_require(opened);
}`,
  },
  fixByHand: 'set it in a fixture, or in this subtest too.',
  checkCode,
});

/** A token of a function. */
interface Place {
  body: Body;
  at: number;
}

/** The token of a subtest's own body that leads to some code. */
interface Entry {
  subtest: Call;
  at: number;
}

/** A comparison of `variable` or `variable.member` with a constant, which has to hold for a check to pass. */
interface Demand {
  operand: Range;
  holdsFor(value: number): boolean;
}

const isSubtest = ({ block }: Call): boolean => block?.kind === 'subtest' || block?.kind === 'container';

function checkCode({ source, functions }: CodeContext): RuleReport[] {
  const file = new FileUses(source, functions);
  const reports = new Map<Call, RuleReport>();
  for (const subtest of functions.calls.filter(isSubtest)) {
    for (const [check, entry] of file.certainChecksOf(subtest)) {
      for (const demand of demandsOf(check)) {
        const setter = file.onlySetter(check, demand, { subtest, at: entry });
        if (!setter) continue;
        const span = spanOfCall(check);
        const variable = source.slice(check.body.span(demand.operand.from, demand.operand.to - 1));
        const outcome = outcomeOf(check.name) === 'skip' ? 'skips' : 'fails';
        reports.set(check, {
          span,
          problem: `${quoteCode(source.slice(span))} ${outcome} when its subtest runs alone, as under the runner: only another subtest sets ${quote(variable)}.`,
          advice: 'Set it in a fixture, or in this subtest too.',
          related: { span: setter.body.span(setter.at), note: 'It is set here.' },
        });
      }
    }
  }
  return [...reports.values()];
}

const COMPARISONS = new Map<string, (a: number, b: number) => boolean>([
  ['==', (a, b) => a === b],
  ['!=', (a, b) => a !== b],
  ['<', (a, b) => a < b],
  ['<=', (a, b) => a <= b],
  ['>', (a, b) => a > b],
  ['>=', (a, b) => a >= b],
]);
const MACRO_COMPARISONS: Record<string, string> = { eq: '==', neq: '!=', lt: '<', lte: '<=' };

function demandsOf(check: Call): Demand[] {
  const { body, name } = check;
  const [first, second] = argumentsOf(check);
  if (!first) return [];
  if (name === 'igt_assert_fd') return isVariable(body, first) ? [{ operand: first, holdsFor: (fd) => fd >= 0 }] : [];
  const stem = /^igt_assert_(n?eq|lte?)(?:_|$)/.exec(name)?.[1];
  if (stem) return second ? compared(body, first, MACRO_COMPARISONS[stem], second, true) : [];
  const form = /^igt_(?:(assert|require)|skip_on|fail_on)(?:_f)?$/.exec(name);
  return form ? demandsIn(body, first, form[1] !== undefined) : [];
}

/** What has to hold for a condition to have the value `wanted`. */
function demandsIn(body: Body, condition: Range, wanted: boolean): Demand[] {
  const whole = unwrapped(body, condition);
  const top = topLevelOf(body, whole);
  if (top.some((at) => body.is(at, '?') || body.is(at, wanted ? '||' : '&&'))) return [];
  const parts = body.split(whole, wanted ? '&&' : '||');
  return parts.flatMap((part) => {
    const { from, to } = unwrapped(body, part);
    const operator = topLevelOf(body, { from, to }).find((at) => COMPARISONS.has(body.text(at)));
    if (operator !== undefined)
      return compared(body, { from, to: operator }, body.text(operator), { from: operator + 1, to }, wanted);
    const isNegated = body.is(from, '!');
    const operand = { from: from + Number(isNegated), to };
    return isVariable(body, operand) ? { operand, holdsFor: (value) => (value !== 0) === (wanted !== isNegated) } : [];
  });
}

function compared(body: Body, left: Range, operator: string, right: Range, wanted: boolean): Demand[] {
  const compare = COMPARISONS.get(operator)!;
  if (!isVariable(body, left) && !isVariable(body, right)) return [];
  const [a, b] = [constantAt(body, left), constantAt(body, right)];
  if (b !== undefined && a === undefined && isVariable(body, left))
    return [{ operand: left, holdsFor: (value) => compare(value, b) === wanted }];
  if (a !== undefined && b === undefined && isVariable(body, right))
    return [{ operand: right, holdsFor: (value) => compare(a, value) === wanted }];
  return [];
}

function isVariable(body: Body, { from, to }: Range): boolean {
  return body.kinds[from] === Kind.word && (to === from + 1 || (to === from + 3 && body.is(from + 1, '.')));
}

/** `{ }` and `{ 0 }` count as zero. */
function constantAt(body: Body, range: Range): number | undefined {
  if (range.to - range.from > 4) return undefined;
  const text = body
    .expanded(range)
    .map((token) => token.text)
    .join('');
  if (/^\{0?,?\}$/.test(text)) return 0;
  const [, sign, digits] = /^\(?(-?)(0x[\da-f]+|0|[1-9]\d*)[ul]*\)?$/i.exec(text) ?? [];
  return digits ? Number(digits) * (sign ? -1 : 1) : undefined;
}

function constantWrittenAt({ body, at }: Place): number | undefined {
  const end = body.statementEnd(at);
  return body.is(at + 1, '=') && body.is(end, ';') ? constantAt(body, { from: at + 2, to: end }) : undefined;
}

const JUMPS = words('return goto break continue');
const WRITES = /^(?:[-+*/%&|^]?=|<<=|>>=|\+\+|--)$/;
const ONLY_READS = /^igt_(?:info|debug|warn)$/;

/** Where a file uses its variables and functions. */
class FileUses {
  private readonly callsByPlace = new Map<Body, Map<number, Call>>();
  private readonly bodiesByName: Map<string, Body>;

  constructor(
    private readonly source: Source,
    private readonly functions: Functions,
  ) {
    this.bodiesByName = new Map(functions.bodies.map((body) => [body.name, body]));
  }

  /** The checks that a subtest makes under no condition, itself or in the file's functions, each with its entry. */
  certainChecksOf({ body, end, block }: Call): [Call, number][] {
    const entries = new Map(this.certainCalls(body, end + 1, block!.last).map((call) => [call, call.at]));
    for (const [call, entry] of entries) {
      const callee = this.bodiesByName.get(call.name);
      const inner = call.block?.kind === 'dynamic' ? this.certainCalls(call.body, call.end + 1, call.block.last) : [];
      for (const each of callee ? this.certainCalls(callee, 0, callee.count - 1) : inner)
        if (!entries.has(each)) entries.set(each, each.body === body ? each.at : entry);
    }
    return [...entries].filter(([{ name }]) => outcomeOf(name));
  }

  /** The calls that are statements of a block, up to its first jump. */
  private certainCalls(body: Body, first: number, last: number): Call[] {
    const calls: Call[] = [];
    for (let at = body.is(first, '{') ? first + 1 : first; at < last;) {
      const call = this.callAt(body, at);
      if (call && (call.block || body.is(call.end + 1, ';'))) calls.push(call);
      for (const end = body.statementEnd(at); at <= end; at++)
        if (body.kinds[at] === Kind.word && JUMPS.has(body.text(at))) return calls;
    }
    return calls;
  }

  private callAt(body: Body, at: number): Call | undefined {
    return getOrSet(this.callsByPlace, body, () => new Map(body.calls.map((call) => [call.at, call]))).get(at);
  }

  /** A write to the demand's variable, if its first value does not meet the demand, and only other subtests write it. */
  onlySetter(check: Call, { operand, holdsFor }: Demand, own: Entry): Place | undefined {
    const { body } = check;
    const declaration = declarationOf(this.functions, body, operand.from);
    if (!declaration || !this.outlivesSubtests(declaration, body, own.subtest)) return undefined;
    const first = declaration.initializer ? constantAt(declaration.body, declaration.initializer) : 0;
    // C compares -1 in an unsigned variable as its largest value.
    const isWrapped = first !== undefined && first < 0 && !declaration.specifiers.every((text) => SIGNED.has(text));
    if (first === undefined || isWrapped || holdsFor(first)) return undefined;

    const member = operand.to > operand.from + 1 ? body.text(operand.to - 1) : undefined;
    const writes = member ? this.memberWrites(declaration, member) : this.variableWrites(declaration);
    const mayMeet = (write: Place): boolean => {
      const value = constantWrittenAt(write);
      return value === undefined || value < 0 !== first < 0 || holdsFor(value);
    };
    const comesFirst = (write: Place, { subtest, at }: Entry): boolean =>
      subtest === own.subtest &&
      (at === own.at
        ? write.body !== body || write.at < check.end
        : at < own.at || (body === subtest.body && at < check.end));
    const setters = writes?.filter(mayMeet).map((write) => ({ write, entries: this.entriesTo(write) }));
    if (!setters?.every(({ write, entries }) => entries && !entries.some((entry) => comesFirst(write, entry))))
      return undefined;
    return setters.find(({ entries }) => entries!.some(({ subtest }) => subtest !== own.subtest))?.write;
  }

  private outlivesSubtests({ body, at, specifiers }: Declaration, user: Body, subtest: Call): boolean {
    if (body.placed.file.path !== this.source.path || specifiers.includes('extern') || body.is(at + 1, '['))
      return false;
    if (body === user) return body === subtest.body && at < subtest.at;
    return enclosing(body, at) < 0 && specifiers.includes('static') && !body.is(at + 1, '(');
  }

  /** Undefined if some use is out of sight. */
  private usesOfVariable(declaration: Declaration): Place[] | undefined {
    const { body: home, at: declared } = declaration;
    const isSame = ({ body, at }: Place): boolean => {
      const found = declarationOf(this.functions, body, at);
      // A use that cannot be traced may be of this variable.
      return !found || (found.body === home && found.at === declared && !(body === home && at === declared));
    };
    const isName = ({ body, at }: Place): boolean => !body.isMember(at) && !body.is(at - 1, 'struct');
    return this.mentionsOf(home.text(declared))?.filter((use) => isName(use) && isSame(use));
  }

  private variableWrites(declaration: Declaration): Place[] | undefined {
    return this.usesOfVariable(declaration)?.filter(({ body, at }) => this.mayWrite(body, at, at));
  }

  /** Only the file's own functions can name a member of its own struct. Other code may fill the whole of it. */
  private memberWrites(declaration: Declaration, member: string): Place[] | undefined {
    const { functions } = this;
    const [own, rival] = this.ownItems()
      .filter((item) => !item.body && this.source.slice(item).includes(member))
      .flatMap((item) => declarationsIn(functions.headOf(item), member));
    if (!own || rival || own.body.is(own.at + 1, '[') || usesOf(own.body, ['union']).length) return undefined;
    const [ofWhole, ofMember] = [this.usesOfVariable(declaration), this.mentionsOf(member)];
    if (!ofWhole || !ofMember) return undefined;
    const isPassedToOwn = ({ body, at }: Place): boolean =>
      body.is(at - 1, '&') && this.bodiesByName.has(body.text(enclosing(body, at) - 1));
    const startOf = (body: Body, at: number): number => (body.isMember(at) ? startOf(body, at - 2) : at);
    return [
      ...ofWhole.filter((use) => !use.body.is(use.at + 1, '.') && !isPassedToOwn(use)),
      ...ofMember.filter(({ body, at }) => body.isMember(at) && this.mayWrite(body, startOf(body, at), at)),
    ];
  }

  private mayWrite(body: Body, first: number, last: number): boolean {
    if (body.kinds[first] !== Kind.word || /^(?:&|\+\+|--)$/.test(body.text(first - 1))) return true;
    if (WRITES.test(body.text(last + 1))) return true;
    // A macro of the library may assign its argument, as the loops do.
    const open = enclosing(body, first);
    const callee = body.is(open, '(') ? body.text(open - 1) : '';
    if (body.is(open, '(') && body.kinds[open - 1] !== Kind.word) return body.is(last + 1, ')');
    return this.functions.isMacro(callee) && !outcomeOf(callee) && !ONLY_READS.test(callee);
  }

  /** From where in the subtests a token can run. Undefined if it can also run outside them. */
  private entriesTo(start: Place): Entry[] | undefined {
    const entries: Entry[] = [];
    const entered = new Set<Body>();
    const places = [start];
    for (const { body, at } of places) {
      const inner = body.calls.findLast((call) => call.block && call.end < at && at <= call.block.last);
      const blocks = inner ? [inner, ...blocksAround(inner)] : [];
      const subtest = blocks.find(isSubtest);
      if (subtest) entries.push({ subtest, at });
      else if (!entered.has(body)) {
        entered.add(body);
        const isStatic = this.functions.itemsOf(body.name).some((item) => item.isStatic);
        const callers = isStatic ? this.mentionsOf(body.name) : undefined;
        if (!callers?.length || callers.some((use) => !this.callAt(use.body, use.at))) return undefined;
        places.push(...callers);
      }
    }
    return entries;
  }

  /** A word's places in the functions. Undefined if a table, a macro or code that this build leaves out has it too. */
  private mentionsOf(word: string): Place[] | undefined {
    const { source, functions } = this;
    const places = functions.bodies.flatMap((body) => {
      const found: Place[] = [];
      for (let at = 0; at < body.count; at++) if (body.is(at, word)) found.push({ body, at });
      return found;
    });
    const seen = new Set(
      places.filter(({ body, at }) => body.isWritten(at)).map(({ body, at }) => body.span(at).start),
    );
    const scan = new Scan(source.text);
    for (let at = 0; at < scan.count; at++) {
      if (scan.kinds[at] === Kind.directive && scan.textOf(at).split(/\W+/).includes(word)) return undefined;
      if (!scan.is(at, word) || seen.has(scan.starts[at])) continue;
      const isInFunction = functions.bodies.some(
        ({ placed }) => placed.start < scan.starts[at] && scan.starts[at] < placed.end,
      );
      const isDeclared =
        scan.kinds[at - 1] === Kind.word || scan.is(at - 1, '*') || this.isDeclaredAt(scan.starts[at], word);
      if (isInFunction || !isDeclared) return undefined;
    }
    // A function that this build leaves out is none of `bodies`.
    const isLeftOut = this.ownItems().some(
      (item) => item.body && !this.bodiesByName.has(item.callable!) && source.slice(item).includes(word),
    );
    return isLeftOut ? undefined : places;
  }

  private ownItems(): Item[] {
    return unique([...this.functions.file.items.values()].flat());
  }

  private isDeclaredAt(offset: number, word: string): boolean {
    const { functions } = this;
    return this.ownItems()
      .filter(({ start, end }) => start <= offset && offset < end)
      .flatMap((item) => declarationsIn(functions.headOf(item), word))
      .some(({ body, at }) => body.span(at).start === offset);
  }
}

const SIGNED = words('static volatile int long signed int32_t int64_t pid_t');
