import { Stuck } from '../budgets';
import type { Shape } from '../parser';
import { Kind } from '../source/scanner';
import { Text } from '../source/text';
import { nesting, spanOf, type Token } from '../source/tokens';
import { type Declaration, type Declarator, type Expression, lazy, type TypeSyntax } from './ast';
import { characterValue, numberValue } from './literals';
import type { Phrases } from './phrases';
import { blockOf } from './statements';

/** The evaluator compares operators in its inner loop, which is quickest with the very strings that it holds. */
const OPERATORS = new Map(['==', '!=', '<=', '>=', '<<', '>>'].map((operator) => [operator, operator]));

function optional(shape: Shape, name: string): Shape | undefined {
  return shape.children.find((child) => child.field === name);
}

export function field(shape: Shape, name: string): Shape {
  const child = optional(shape, name);
  if (!child) throw new Stuck(`${shape.type} without ${name}`);
  return child;
}

export function atom(token: Token): Expression {
  switch (token.kind) {
    case Kind.word:
      return { kind: 'name', name: token.text, global: undefined, local: undefined, scope: undefined, declarations: 0 };
    case Kind.number:
      return { kind: 'constant', value: numberValue(token.text) };
    case Kind.character:
      return { kind: 'constant', value: characterValue(token.text) };
    case Kind.string:
      return { kind: 'string', text: new Text(token.pieces ?? [], true), cell: undefined };
    default:
      throw new Stuck(`a stray ${token.text}`);
  }
}

/** Puts the real tokens back into the tree of a skeleton. */
export class Converter {
  constructor(
    private readonly tokens: readonly (Token | undefined)[],
    private readonly phrases: Phrases,
  ) {}

  private token(shape: Shape): Token {
    const token = this.tokens[shape.word];
    if (!token) throw new Stuck('unbalanced brackets');
    return token;
  }

  private inner(shape: Shape): Token[] {
    return this.token(shape).inner ?? [];
  }

  private part(shape: Shape, name: string): Expression {
    return this.expression(field(shape, name));
  }

  expression(shape: Shape): Expression {
    const operatorShape = optional(shape, 'operator');
    const written = operatorShape?.type ?? '';
    const operator = OPERATORS.get(written) ?? written;
    switch (shape.type) {
      case 'identifier':
      case 'number_literal':
        return atom(this.token(shape));
      case 'parenthesized_expression':
        return this.expression(shape.children[0]);
      case 'compound_statement':
        return { kind: 'statements', block: blockOf(this.inner(shape), this.phrases, true) };
      case 'unary_expression': {
        const operand = this.part(shape, 'argument');
        return this.tokens[shape.word] ? { kind: 'unary', operator, operand } : operand;
      }
      case 'pointer_expression':
        return { kind: operator === '&' ? 'address' : 'dereference', operand: this.part(shape, 'argument') };
      case 'update_expression': {
        const prefix = operatorShape === shape.children[0];
        return { kind: 'update', operator: operator[0], prefix, operand: this.part(shape, 'argument') };
      }
      case 'binary_expression':
      case 'assignment_expression':
      case 'comma_expression': {
        const [left, right] = [this.part(shape, 'left'), this.part(shape, 'right')];
        if (shape.type === 'comma_expression') return { kind: 'comma', left, right };
        if (shape.type !== 'binary_expression') return { kind: 'assign', operator: operator.slice(0, -1), left, right };
        if (operator === '&&' || operator === '||') return { kind: 'logical', and: operator === '&&', left, right };
        return { kind: 'binary', operator, left, right };
      }
      case 'conditional_expression': {
        const then = optional(shape, 'consequence');
        const [test, otherwise] = [this.part(shape, 'condition'), this.part(shape, 'alternative')];
        return { kind: 'conditional', test, then: then && this.expression(then), otherwise, type: undefined };
      }
      case 'field_expression': {
        const operand = this.part(shape, 'argument');
        const object: Expression = operator === '->' ? { kind: 'dereference', operand } : operand;
        return { kind: 'member', object, name: this.token(field(shape, 'field')).text, cell: undefined };
      }
      case 'subscript_expression':
        return { kind: 'index', array: this.part(shape, 'argument'), index: this.part(shape, 'index') };
      case 'call_expression':
        return this.call(shape);
      case 'cast_expression':
        return { kind: 'cast', type: this.typeDescriptor(field(shape, 'type')), operand: this.part(shape, 'value') };
      case 'compound_literal_expression': {
        const list = this.phrases.list(this.token(field(shape, 'value')));
        return { kind: 'compound', type: this.typeDescriptor(field(shape, 'type')), list };
      }
      case 'sizeof_expression': {
        const type = optional(shape, 'type');
        if (type) return { kind: 'sizeof', type: this.typeDescriptor(type) };
        return { kind: 'sizeof', type: { kind: 'typeof', operand: this.part(shape, 'value') } };
      }
      default:
        throw new Stuck(`an unsupported ${shape.type}`);
    }
  }

  private call(shape: Shape): Expression {
    const list = field(shape, 'arguments');
    let last = this.token(list);
    for (let word = list.word + 1, depth = 1; depth > 0 && word < this.tokens.length; word++) {
      const token = this.tokens[word];
      if (token) depth += nesting((last = token));
    }
    const args = list.children.map((argument) => this.expression(argument));
    return { kind: 'call', callee: this.part(shape, 'function'), args, span: spanOf(this.token(shape), last) };
  }

  declaration(shape: Shape): Declaration {
    // A lone `struct name { ... };` is parsed as just its specifier.
    if (shape.type.endsWith('_specifier')) return { kind: 'declaration', base: this.specifier(shape), declarators: [] };
    const base = this.specifier(field(shape, 'type'));
    const declarators: Declarator[] = [];
    for (const child of shape.children) {
      if (child.field === 'declarator') declarators.push(this.declarator(child, qualified(shape, base)));
      else if (child.type === 'bitfield_clause' && declarators.length > 0) {
        declarators[declarators.length - 1].bits = this.expression(child.children[0]);
      }
    }
    return { kind: 'declaration', base, declarators };
  }

  typeDescriptor(shape: Shape): TypeSyntax {
    return this.typed(shape).type;
  }

  private typed(shape: Shape): Declarator {
    return this.declarator(optional(shape, 'declarator'), qualified(shape, this.specifier(field(shape, 'type'))));
  }

  private specifier(shape: Shape): TypeSyntax {
    if (shape.type === 'primitive_type' || shape.type === 'type_identifier') {
      const { inner, text } = this.token(shape);
      return inner ? this.phrases.typeOperand(inner) : { kind: 'named', name: text };
    }
    const [name, body] = [optional(shape, 'name'), optional(shape, 'body')];
    const tag = name && this.token(name).text;
    if (shape.type === 'enum_specifier') {
      return { kind: 'enum', tag, enumerators: body && this.phrases.enumerators(this.inner(body)) };
    }
    if (shape.type !== 'struct_specifier' && shape.type !== 'union_specifier') throw new Stuck('an unsupported type');
    const members = body && lazy(() => this.phrases.members(this.inner(body)));
    return {
      kind: 'record',
      union: shape.type === 'union_specifier',
      tag,
      members,
      attributed: body !== undefined && this.token(body).attributed,
    };
  }

  private declarator(shape: Shape | undefined, type: TypeSyntax): Declarator {
    if (!shape) return { name: '', type };
    const inner = optional(shape, 'declarator');
    switch (shape.type.replace('abstract_', '')) {
      case 'identifier':
      case 'field_identifier':
        return { name: this.token(shape).text, type };
      case 'init_declarator': {
        const value = field(shape, 'value');
        const isList = value.type === 'initializer_list';
        const initializer = isList ? this.phrases.list(this.token(value)) : this.expression(value);
        return { ...this.declarator(inner, type), initializer };
      }
      case 'pointer_declarator':
        return this.declarator(inner, qualified(shape, { kind: 'pointer', to: type }));
      case 'array_declarator': {
        const size = optional(shape, 'size');
        return this.declarator(inner, { kind: 'array', of: type, length: size && this.expression(size) });
      }
      case 'function_declarator': {
        const list = field(shape, 'parameters').children.filter((child) => child.type === 'parameter_declaration');
        const parameters = list.map((parameter) => this.typed(parameter));
        return this.declarator(inner, { kind: 'function', returns: type, parameters });
      }
      case 'parenthesized_declarator':
        return this.declarator(shape.children[0], type);
      default:
        throw new Stuck(`an unsupported ${shape.type}`);
    }
  }
}

/** `const` is the only qualifier that reaches the parser. */
function qualified(shape: Shape, type: TypeSyntax): TypeSyntax {
  return shape.children.some((child) => child.type === 'type_qualifier') ? { kind: 'const', of: type } : type;
}
