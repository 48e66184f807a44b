import type { FileSpan } from '../../text/span';
import type { Token } from '../source/tokens';
import type { Block, Declarator, Name } from '../syntax/ast';
import type { Globals } from './globals';
import type { Machine } from './machine';
import type { Cell } from './memory';
import type { Type } from './types';
import type { FunctionValue, Value } from './values';

export class Constant {
  constructor(readonly value: Value) {}
}

export class TypeName {
  constructor(readonly type: Type) {}
}

export type Binding = Cell | Constant | TypeName | FunctionValue;

declare module '../syntax/ast' {
  interface Notes {
    cell: Cell;
    binding: Binding;
    scope: Scope;
    type: Type;
  }
}

/** One call of a function. */
export interface Frame {
  name: string;
  /** Where it was called. */
  call: FileSpan | undefined;
  /** The tokens before its body. */
  head: readonly Token[];
  body: Block;
  parameters: readonly Declarator[];
  /** What each path that returned gave. */
  results: Value[];
  /** The arguments after the named ones. */
  rest: Value[];
}

export class Scope {
  readonly machine: Machine;
  private names: Map<string, Binding> | undefined = undefined;

  constructor(
    readonly globals: Globals,
    private readonly outer?: Scope,
    readonly frame: Frame | undefined = outer?.frame,
  ) {
    this.machine = globals.machine;
  }

  inner(): Scope {
    return new Scope(this.globals, this);
  }

  /** A tag is named `tag name`. */
  define(name: string, binding: Binding): void {
    this.machine.declarations++;
    if (this === this.globals.scope) this.globals.define(name, binding);
    else (this.names ??= new Map()).set(name, binding);
  }

  local(name: string): Binding | undefined {
    return this.names?.get(name) ?? this.outer?.local(name);
  }

  resolve(node: Name): Binding | undefined {
    if (node.global) return node.global;
    const { declarations } = this.machine;
    if (node.scope !== this || node.declarations !== declarations) {
      node.local = this.local(node.name);
      node.scope = this;
      node.declarations = declarations;
    }
    return node.local ?? (node.global = this.globals.find(node.name));
  }

  find(name: string): Binding | undefined {
    return this.local(name) ?? this.globals.find(name);
  }
}
