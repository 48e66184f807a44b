import { Stuck } from '../budgets';
import type { Shape } from '../parser';
import { Kind } from '../source/scanner';
import { closing, split, splitRange, type Token } from '../source/tokens';
import type { Unit } from '../source/unit';
import type { Declaration, Designator, Enumerator, Expression, Initializer, InitializerList, TypeSyntax } from './ast';
import { lazy } from './ast';
import { atom, Converter, field } from './converter';
import { skeletonOf, STORAGE, TYPE_STARTS } from './skeleton';

const EXPRESSION_START = ['int', 'a', '=', '('];
const MEMBER_START = ['struct', 'a', '{'];

/** Parses expressions and declarations with tree-sitter, one at a time, leaving what is in braces for later. */
export class Phrases {
  /** Typedefs inside functions, which no file index holds. */
  private readonly localTypes = new Set<string>();
  private readonly isTypeName = (name: string): boolean => this.localTypes.has(name) || this.unit.isTypeName(name);

  constructor(private readonly unit: Unit) {}

  expression(tokens: readonly Token[]): Expression {
    if (tokens.length === 1 && tokens[0].kind !== Kind.braces) return atom(tokens[0]);
    if (tokens.length === 0) throw new Stuck('a missing expression');
    const [shape, converter] = this.parse(EXPRESSION_START, tokens, ') ;');
    return converter.expression(field(field(shape, 'declarator'), 'value'));
  }

  startsDeclaration(tokens: readonly Token[]): boolean {
    const [first, second] = tokens;
    if (first.kind !== Kind.word) return first.kind === Kind.type;
    if (TYPE_STARTS.has(first.text) || STORAGE.has(first.text)) return true;
    if (first.text === 'sizeof') return false;
    if (second?.kind === Kind.openParen) return tokens[2]?.kind === Kind.star && this.isTypeName(first.text);
    return second?.kind === Kind.word || second?.kind === Kind.star || second?.kind === Kind.type;
  }

  declaration(tokens: readonly Token[]): Declaration {
    const storage = tokens.find((token) => STORAGE.has(token.text))?.text as Declaration['storage'];
    const rest = tokens.filter((token) => !STORAGE.has(token.text));
    const [shape, converter] = this.parse([], rest, ';', typeNameAt(rest));
    const declaration = { ...converter.declaration(shape), storage };
    if (storage === 'typedef') for (const { name } of declaration.declarators) this.localTypes.add(name);
    return declaration;
  }

  members(tokens: readonly Token[]): Declaration[] {
    return split(tokens, Kind.semicolon)
      .filter((member) => member.length > 0)
      .map((member) => {
        const [shape, converter] = this.parse(MEMBER_START, member, '; } ;', typeNameAt(member));
        return converter.declaration(field(shape, 'body').children[0]);
      });
  }

  enumerators(tokens: readonly Token[]): Enumerator[] {
    return listItems(tokens).map(([name, equals, ...value]) => {
      if (name?.kind !== Kind.word || (equals && equals.kind !== Kind.equals)) throw new Stuck('a broken enum');
      return { name: name.text, value: equals && lazy(() => this.expression(value)) };
    });
  }

  /** What `typeof` holds: a type or an expression. */
  typeOperand(tokens: readonly Token[]): TypeSyntax {
    const first = tokens.at(0);
    if (!first || !(first.kind === Kind.type || TYPE_STARTS.has(first.text) || this.isTypeName(first.text))) {
      return { kind: 'typeof', operand: this.expression(tokens) };
    }
    const [shape, converter] = this.parse(['int', 'a', '=', 'sizeof', '('], tokens, ') ;', typeNameAt(tokens));
    return converter.typeDescriptor(field(field(field(shape, 'declarator'), 'value'), 'type'));
  }

  list(braces: Token): InitializerList {
    return {
      kind: 'list',
      elements: lazy(() => listItems(braces.later?.() ?? braces.inner!).map((element) => this.element(element))),
    };
  }

  private element(tokens: Token[]): { designators: Designator[]; value: Initializer } {
    const designators: Designator[] = [];
    let at = 0;
    if (tokens[1]?.text === ':') {
      designators.push({ member: tokens[0].text });
      at = 2;
    }
    while (at + 1 < tokens.length && (tokens[at].text === '.' || tokens[at].kind === Kind.openBracket)) {
      if (tokens[at].text === '.') {
        designators.push({ member: tokens[at + 1].text });
        at += 2;
      } else {
        const close = closing(tokens, at);
        const [from, to] = splitRange(tokens.slice(at + 1, close));
        designators.push({ from: this.expression(from), to: to && this.expression(to) });
        at = close + 1;
      }
    }
    if (at > 0 && tokens[at]?.kind === Kind.equals) at++;
    const value = at > 0 ? tokens.slice(at) : tokens;
    if (value.length === 1 && value[0].kind === Kind.braces) return { designators, value: this.list(value[0]) };

    return { designators, value: this.expression(value) };
  }

  private parse(before: string[], phrase: readonly Token[], after: string, typeAt?: number): [Shape, Converter] {
    const { tools, meter } = this.unit.build;
    meter.token(phrase.length);
    const { text, tokens } = skeletonOf(before, withoutSystemMacros(phrase), after, this.isTypeName, typeAt);
    const shape = tools.parser.parse(text);
    if (!shape) throw new Stuck(`a syntax error in ${phrase.map((token) => token.text).join(' ')}`);
    return [shape, new Converter(tokens, this)];
  }
}

function listItems(tokens: readonly Token[]): Token[][] {
  const items = split(tokens, Kind.comma);
  if (items[items.length - 1].length === 0) items.pop();
  return items;
}

function typeNameAt(tokens: readonly Token[]): number {
  const index = tokens.findIndex((token) => token.text !== 'const');
  return tokens[index]?.kind === Kind.word && !TYPE_STARTS.has(tokens[index].text) ? index : -1;
}

/** Macros of system headers that take a type or an operator, as in `_IOWR('d', 1, struct name)`. */
const SYSTEM_MACRO = /^(?:_IO(?:R|W|WR)|timercmp|g_new0?|alignof|_Alignof|__alignof__)$/;

/** Leaves only the name of each such macro, which is then an unknown value. */
function withoutSystemMacros(tokens: readonly Token[]): readonly Token[] {
  const kept: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    kept.push(tokens[index]);
    if (tokens[index + 1]?.kind === Kind.openParen && SYSTEM_MACRO.test(tokens[index].text))
      index = closing(tokens, index + 1);
  }
  return kept;
}
