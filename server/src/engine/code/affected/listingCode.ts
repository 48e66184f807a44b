// The code around the subtests: main and the functions that hold blocks. It says where each variable's value comes from.
import { getOrSet } from '../../text/collections';
import type { FileSpan } from '../../text/span';
import { LIBC } from '../interpreter/libc';
import type { Frame } from '../interpreter/scope';
import { spanOf, type Token } from '../source/tokens';
import type { Declaration, IgtBlock, Statement } from '../syntax/ast';
import { DESCRIBES, words } from '../igtMacros';
import { type Phrase, phraseOf, FunctionPoint, Variable } from './phrases';
import {
  closingOf,
  isAssignment,
  isMemberAt,
  isWord,
  outermost,
  type Spelling,
  spellTokens,
  splitAtCommas,
} from './spelling';

/** The C library's functions that write through their first argument, or leave all as it is. */
const WRITERS = /^(?:v?(?:sn?|as)printf|st[rp][ln]?(?:cpy|cat)|mem(?:set|cpy|move)|free)$/;
const KEYWORDS = words('sizeof typeof if for while switch return __attribute__');

export class ListingCode {
  /** Statements that may do anything, such as a call that is not known to only compute a value. */
  readonly effects: Phrase[] = [];
  readonly fixtures: Phrase[] = [];
  /** The conditions and jumps. */
  readonly control: Phrase[] = [];
  /** The functions and block macros that run whichever subtest is asked for. */
  readonly called = new Set<string>();
  readonly places = new Map<IgtBlock, FunctionPoint>();
  /** How many of the effects stand before each block. */
  readonly effectsBefore = new Map<IgtBlock, number>();
  /** Those of `control` that are the heads of loops. */
  readonly loops = new Set<Phrase>();
  /** By the member's name, whatever variable or pointer leads to it. */
  readonly memberWriters = new Map<string, Phrase[]>();
  private readonly callTexts = new Map<string, string>();
  private readonly parameters = new Map<string, Variable[]>();

  /** `functions` has one call of each. */
  constructor(
    readonly functions: ReadonlyMap<string, Frame>,
    globals: (name: string) => Variable | undefined,
  ) {
    const top = new FunctionPoint(globals);
    const bodies = [...functions].map(([name, { head, parameters, body }]) => {
      const spelling = spellTokens(head);
      const open = spelling.indexOf(name) + 1;
      const written = splitAtCommas(spelling.slice(open + 1, closingOf(spelling, open)));
      const variables = parameters.map((each, at) => new Variable(each.name, phraseOf(written[at] ?? spelling, top)));
      this.parameters.set(name, variables);
      return { body, place: variables.reduce((place, variable) => place.with(variable), top) };
    });
    for (const { body, place } of bodies) this.walk(body, place);
  }

  /** The statement at which a function that holds blocks is called. */
  callAt({ path, start }: FileSpan): string {
    return this.callTexts.get(`${path} ${start}`) ?? '';
  }

  /** Gives the place of the next statement. */
  private walk(statement: Statement, place: FunctionPoint): FunctionPoint {
    switch (statement.kind) {
      case 'block':
        statement.statements().reduce((inner, each) => this.walk(each, inner), place);
        break;
      case 'if':
      case 'switch': {
        const inner = this.guarded(statement.tokens, place);
        this.walk(statement.kind === 'if' ? statement.then : statement.body, inner);
        if (statement.kind === 'if' && statement.otherwise) this.walk(statement.otherwise, inner);
        break;
      }
      case 'loop': {
        const inner = this.guarded(statement.tokens, statement.start ? this.walk(statement.start, place) : place);
        this.loops.add(inner.guards.at(-1)!);
        this.walk(statement.body, inner);
        break;
      }
      case 'declare':
        return this.declare(statement.declaration(), spellTokens(statement.tokens), place);
      case 'expression':
        this.expression(statement.tokens, place);
        break;
      case 'return':
        (statement.value ? this.effects : this.control).push(
          this.run(['return', ...spellTokens(statement.tokens)], place),
        );
        break;
      case 'jump':
        this.control.push(phraseOf([statement.to], place));
        break;
      case 'igt':
        this.block(statement, place);
    }
    return place;
  }

  private block(block: IgtBlock, place: FunctionPoint): void {
    this.called.add(block.macro);
    this.places.set(block, place);
    this.effectsBefore.set(block, this.effects.length);
    this.run(spellTokens(block.argumentTokens), place);
    if (block.block === 'group') this.walk(block.body, place);
    else if (block.block !== 'subtest' && block.block !== 'container')
      (block.block === 'fixture' ? this.fixtures : this.effects).push(phraseOf(spellTokens(block.bodyTokens), place));
  }

  /** A condition may assign too, as a loop's does. */
  private guarded(tokens: Token[], place: FunctionPoint): FunctionPoint {
    const guard = this.run(spellTokens(tokens), place);
    this.control.push(guard);
    const inner = place.under(guard);
    this.noteWrites(phraseOf(guard.tokens, inner));
    return inner;
  }

  private declare({ base, declarators }: Declaration, tokens: Spelling, outer: FunctionPoint): FunctionPoint {
    const pieces = splitAtCommas(tokens);
    const type = pieces[0].slice(
      0,
      outermost(pieces[0], (token) => token === declarators[0]?.name || token === '*')[0],
    );
    const tag =
      (base.kind === 'record' && base.members) || (base.kind === 'enum' && base.enumerators) ? base.tag : undefined;
    const typeNames = [
      ...(tag ? [`tag ${tag}`] : []),
      ...(base.kind === 'enum' ? (base.enumerators ?? []).map(({ name }) => name) : []),
    ];
    let place = typeNames.reduce((inner, name) => inner.with(new Variable(name, phraseOf(type, outer))), outer);
    declarators.forEach(({ name }, at) => {
      const piece = at ? [...type, ...pieces[at]] : pieces[0];
      const [equals = piece.length] = outermost(piece, (token) => token === '=');
      const variable = new Variable(name, phraseOf(piece.slice(0, equals), place.unguarded));
      const value = this.run(piece.slice(equals + 1), place.unguarded);
      variable.writers.push(value);
      this.noteWrites(value, true);
      place = place.with(variable);
    });
    return place;
  }

  private expression(written: Token[], place: FunctionPoint): void {
    const phrase = this.run(spellTokens(written), place);
    const { tokens } = phrase;
    const [name] = tokens;
    const isCall = tokens[1] === '(' && closingOf(tokens, 1) === tokens.length - 1;
    if (isCall && DESCRIBES.has(name)) return;
    if (isCall && this.functions.has(name)) {
      const { path, start } = spanOf(written[0], written[0]);
      this.callTexts.set(`${path} ${start}`, this.callAt({ path, start, end: start }) + tokens.join(' '));
      const parameters = this.parameters.get(name)!;
      splitAtCommas(tokens.slice(2, -1)).forEach((argument, at) => {
        const passed = phraseOf(argument, place.unguarded);
        if (at < parameters.length) parameters[at].passed.push(passed);
        else if (argument.length) this.effects.push(passed);
        this.noteWrites(passed);
      });
    } else if (isCall && WRITERS.test(name)) {
      if (name !== 'free')
        this.noteWrite(
          splitAtCommas(tokens.slice(2, -1))[0].filter((token) => token !== '&'),
          phrase,
        );
    } else if (!outermost(tokens, isAssignment).length) this.effects.push(phrase);
    else this.noteWrites(phrase, true);
  }

  /** `callsCount` makes it an effect if it calls a function that may do more than compute. */
  private noteWrites(phrase: Phrase, callsCount = false): void {
    const { tokens } = phrase;
    const mayDoMore = (name: string): boolean => this.functions.has(name) || (callsCount && !LIBC.has(name));
    if (callsIn(tokens).some(mayDoMore)) this.effects.push(phrase);
    for (let at = 0; at < tokens.length; at++) {
      // The `=` of `{ .a = 1 }` assigns to no variable.
      if (tokens[at] === '{' && tokens[at - 1] !== '(') at = closingOf(tokens, at);
      else if (isAssignment(tokens[at])) {
        const isPrefix = !isWord(tokens[at - 1]) && !/^[)\]]$/.test(tokens[at - 1] ?? '');
        this.noteWrite(
          isPrefix
            ? tokens.slice(at + 1, endOfOperand(tokens, at + 1))
            : tokens.slice(startOfOperand(tokens, at - 1), at),
          phrase,
        );
      }
    }
  }

  private noteWrite(target: Spelling, phrase: Phrase): void {
    const root = target.find(isWord);
    const variable = root === undefined ? undefined : phrase.place.find(root);
    const member = target.findLast((_, at) => isMemberAt(target, at));
    const isIndirect = !member && (target.includes('*') || (target.includes('[') && !variable?.isArray));
    if (!variable || isIndirect || (variable.isGlobal && variable.isArray)) this.effects.push(phrase);
    else if (member) getOrSet(this.memberWriters, member, () => []).push(phrase);
    else variable.writers.push(phrase);
    if (member) variable?.members.add(member);
  }

  private run(tokens: Spelling, place: FunctionPoint): Phrase {
    for (const name of callsIn(tokens)) this.called.add(name);
    return phraseOf(tokens, place);
  }
}

/** A call through a member or an expression is given as `(`. */
function callsIn(tokens: Spelling): string[] {
  return tokens.flatMap((token, at) => {
    if (tokens[at + 1] !== '(' || KEYWORDS.has(token)) return [];
    return token === ']' || (isWord(token) && isMemberAt(tokens, at)) ? '(' : isWord(token) ? token : [];
  });
}

function startOfOperand(tokens: Spelling, last: number): number {
  let at = last;
  for (let depth = 0; at >= 0; at--) {
    const token = tokens[at];
    if (token === ')' || token === ']') depth++;
    else if (
      token === '(' || token === '[' ? --depth < 0 : !depth && !isWord(token) && !['.', '->', '*'].includes(token)
    )
      break;
  }
  return at + 1;
}

function endOfOperand(tokens: Spelling, first: number): number {
  let at = first;
  for (; isWord(tokens[at]) || ['.', '->', '*', '(', '['].includes(tokens[at]); at++)
    if (tokens[at] === '(' || tokens[at] === '[') at = closingOf(tokens, at);
  return at;
}
