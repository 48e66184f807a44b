import type { FileSpan } from '../../text/span';
import type { Text } from '../source/text';
import type { Token } from '../source/tokens';
import type { BlockKind } from '../igtMacros';
import type { Literal } from './numbers';

/** The interpreter keeps what it has worked out on the nodes, and gives those types in run/scope.ts. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface Notes {}
type Cell = Notes['cell'];
type Binding = Notes['binding'];
type Scope = Notes['scope'];
type Type = Notes['type'];

/** Parsed on first use, so that code which listing never reaches costs nothing and cannot spoil the reading. */
export type Lazy<T> = () => T;

export function lazy<T>(make: () => T): Lazy<T> {
  let made: T | undefined;
  return () => (made ??= make());
}

export interface Name {
  kind: 'name';
  name: string;
  /** Kept once it is known to be no local. */
  global: Binding | undefined;
  /** The local that it was last time, which holds while the scope is the same and nothing has been declared. */
  local: Binding | undefined;
  scope: Scope | undefined;
  declarations: number;
}

export interface MemberAccess {
  kind: 'member';
  object: Expression;
  name: string;
  /** The member that it was last time. */
  cell: Cell | undefined;
}

export interface CallExpression {
  kind: 'call';
  callee: Expression;
  args: Expression[];
  span: FileSpan;
}

export type Expression =
  | { kind: 'constant'; value: Literal }
  | { kind: 'string'; text: Text; cell?: Cell }
  | Name
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'address' | 'dereference'; operand: Expression }
  | { kind: 'update'; operator: string; prefix: boolean; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'logical'; and: boolean; left: Expression; right: Expression }
  | { kind: 'assign'; operator: string; left: Expression; right: Expression }
  | { kind: 'comma'; left: Expression; right: Expression }
  | { kind: 'conditional'; test: Expression; then?: Expression; otherwise: Expression; type?: Type }
  | MemberAccess
  | { kind: 'index'; array: Expression; index: Expression }
  | { kind: 'cast'; type: TypeSyntax; operand: Expression }
  | { kind: 'compound'; type: TypeSyntax; list: InitializerList }
  | { kind: 'sizeof'; type: TypeSyntax }
  | { kind: 'statements'; block: Block }
  | CallExpression;

export type Designator = { member: string } | { from: Expression; to?: Expression };

export interface InitializerList {
  kind: 'list';
  elements: Lazy<{ designators: Designator[]; value: Initializer }[]>;
}

export type Initializer = Expression | InitializerList;

export interface Enumerator {
  name: string;
  value?: Lazy<Expression>;
}

/** Here and in expressions, the evaluator keeps what it has worked out in the optional `Type`, `Cell` and `Scope`. */
export type TypeSyntax =
  | { kind: 'named'; name: string; keyword?: Type }
  | { kind: 'typeof'; operand: Expression }
  | { kind: 'const'; of: TypeSyntax }
  | { kind: 'pointer'; to: TypeSyntax }
  | { kind: 'array'; of: TypeSyntax; length?: Expression }
  | { kind: 'function'; returns: TypeSyntax; parameters: Declarator[] }
  | { kind: 'record'; union: boolean; tag?: string; members?: Lazy<Declaration[]>; attributed: boolean; type?: Type }
  | { kind: 'enum'; tag?: string; enumerators?: Enumerator[]; type?: Type; scope?: Scope };

export interface Declarator {
  name: string;
  /** Built on the declaration's `base`. */
  type: TypeSyntax;
  initializer?: Initializer;
  bits?: Expression;
  /** The one object of a static variable. */
  cell?: Cell;
}

export interface Declaration {
  kind: 'declaration';
  storage?: 'static' | 'extern' | 'typedef';
  base: TypeSyntax;
  declarators: Declarator[];
}

export interface Block {
  kind: 'block';
  statements: Lazy<Statement[]>;
  /** What its braces hold, if it has any. */
  tokens?: Token[];
  /** Whether it needs a scope of its own. */
  declares?: boolean;
}

export interface Loop {
  kind: 'loop';
  start?: Statement;
  test?: Lazy<Expression>;
  step?: Lazy<Expression>;
  body: Statement;
  testsFirst: boolean;
  testTokens: Token[];
  stepTokens: Token[];
}

/** A `case`, a `default` or the target of a `goto`. */
export interface Label {
  kind: 'label';
  name: string;
  from?: Lazy<Expression>;
  to?: Lazy<Expression>;
}

export interface IgtBlock {
  kind: 'igt';
  macro: string;
  block: BlockKind;
  args: Lazy<Expression[]>;
  span: FileSpan;
  body: Statement;
  argumentTokens: Token[];
  bodyTokens: Token[];
  swallows?: boolean;
}

/** `tokens` are those of its own expression or declaration, without the statements in it. */
export type Statement =
  | { kind: 'expression'; expression: Lazy<Expression>; tokens: Token[] }
  | { kind: 'declare'; declaration: Lazy<Declaration>; tokens: Token[] }
  | { kind: 'if'; test: Lazy<Expression>; then: Statement; otherwise?: Statement; tokens: Token[] }
  | { kind: 'switch'; value: Lazy<Expression>; body: Block; tokens: Token[] }
  | { kind: 'return'; value?: Lazy<Expression>; tokens: Token[] }
  | { kind: 'jump'; to: string }
  | { kind: 'broken' }
  | Block
  | Loop
  | Label
  | IgtBlock;
