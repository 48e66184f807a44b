// The shapes of the code around the subtests: its declarations, and each function without its subtests.
import { getOrSet } from '../../text/collections';
import { DESCRIBES } from '../igtMacros';
import type { Frame } from '../interpreter/scope';
import { Kind } from '../source/scanner';
import { Token } from '../source/tokens';
import type { Block, IgtBlock } from '../syntax/ast';
import { declaredName, isAssignment, isStep, isTag } from '../view/access';
import { Code } from '../view/code';
import { unfolded } from './phrase';

export interface Declarators {
  each: { names: string[]; type: Token[]; initializer?: Token[] }[];
  /** All of its initializers and attributes, as one expression. */
  values: Token[];
}

const COMMA = new Token(Kind.comma, ',');
const declarations = new WeakMap<readonly Token[], Declarators>();

export function declaratorsIn(folded: readonly Token[]): Declarators {
  return getOrSet(declarations, folded, () => {
    const tokens = unfolded(folded);
    const code = Code.of(tokens);
    const pieces = code.split(code.all, ',').map((piece) => {
      const [head] = code.split(piece, '=');
      return { head, name: declaredName(code, head), value: tokens.slice(head.to + 1, piece.to) };
    });
    let baseEnd = 0;
    while (baseEnd < pieces[0].head.to && baseEnd !== pieces[0].name && !code.is(baseEnd, '*'))
      baseEnd = code.after(baseEnd);
    const base = tokens.slice(0, baseEnd + Number(isTag(code, baseEnd)));
    // Any word of the type may be a tag or an enumerator that it declares.
    const inner = tokens
      .slice(0, pieces[0].head.to)
      .flatMap(({ kind, text }, at) => (kind !== Kind.word ? [] : isTag(code, at) ? `tag ${text}` : text));
    const each = pieces.map(({ head, name, value }, at) => ({
      names: [code.text(name)],
      type: [...(at ? base : []), ...tokens.slice(head.from, head.to)],
      initializer: value.length ? value : undefined,
    }));
    const typeOnly = code.is(pieces[0].name + 1, '{') || isTag(code, pieces[0].name) ? each[0].type : base;
    const values = pieces.flatMap(({ value }) => (value.length ? [...value, COMMA] : []));
    const attributes = tokens.some(({ text }) => text === '__attribute__')
      ? tokens.filter(({ kind }) => kind === Kind.word)
      : [];
    const own = new Set(each.map(({ names }) => names[0]));
    return {
      each: [{ names: inner.filter((name) => !own.has(name)), type: typeOnly }, ...each],
      values: [...values, ...attributes],
    };
  });
}

const heads = new WeakMap<readonly Token[], Token[][]>();

/** The declaration of each parameter. */
export function parametersOf({ head, name, parameters }: Frame): Token[][] {
  return getOrSet(heads, head, () => {
    const tokens = unfolded(head);
    const code = Code.of(tokens);
    const call = code.calls.find((each) => each.name === name);
    const written = call ? code.split(code.inside(call.at + 1), ',') : [];
    return parameters.map((_, at) => (written[at] ? tokens.slice(written[at].from, written[at].to) : tokens));
  });
}

const skeletons = new WeakMap<Block, Skeleton>();

/** A function's body without its subtests and descriptions. */
export class Skeleton {
  readonly tokens: Token[] = [];
  private readonly offsets = new Map<Token, number>();
  private readonly moved = new Set<string>();

  private constructor(body: Block) {
    const tokens = unfolded(body.tokens ?? []);
    const code = Code.of(tokens);
    const calls = new Map(code.calls.map((call) => [call.at, call]));
    for (let at = 0; at < code.count; at++) {
      const { name = '', block, end = 0 } = calls.get(at) ?? {};
      // Where it is the body of an `if` or a loop, the next statement would take its place.
      const isAlone = !/^[;{}]?$/.test(code.text(at - 1));
      if (block?.kind === 'subtest' || block?.kind === 'container' || DESCRIBES.has(name)) {
        this.offsets.set(tokens[at + 2], this.tokens.length);
        if (isAlone) this.tokens.push(COMMA);
        at = block ? block.last : end + 1;
      } else {
        this.tokens.push(tokens[at]);
        const isMoved = isStep(code.text(at - 1)) || (isAssignment(code, at + 1) && !code.is(at + 1, '='));
        if (isMoved && !code.isMember(at)) this.moved.add(code.text(at));
      }
    }
  }

  static of({ body }: Frame): Skeleton {
    return getOrSet(skeletons, body, () => new Skeleton(body));
  }

  offsetOf({ argumentTokens }: IgtBlock): number | undefined {
    return this.offsets.get(argumentTokens[0]);
  }

  moves(name: string): boolean {
    return this.moved.has(name);
  }
}
