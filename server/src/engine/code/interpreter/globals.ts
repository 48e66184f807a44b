import { Stuck } from '../budgets';
import { expandSource } from '../source/expander';
import type { Item, Placed } from '../source/fileIndex';
import { Kind } from '../source/scanner';
import { Token } from '../source/tokens';
import type { Unit } from '../source/unit';
import { type Block, type Declaration, type Lazy, lazy } from '../syntax/ast';
import { group } from '../syntax/grouping';
import { Phrases } from '../syntax/phrases';
import { blockOf } from '../syntax/statements';
import { declareVariable } from './declarations';
import type { Machine } from './machine';
import { Cell } from './memory';
import { type Binding, Scope, TypeName } from './scope';
import { resolveType } from './typing';
import { FunctionValue } from './values';

/** A declaration or function at the top level, after preprocessing. */
export interface TopLevel {
  head: Token[];
  declaration: Lazy<Declaration>;
  body?: Block;
  bodyTokens?: Token[];
}

/** The file scope of one unit. A name is declared when it is first used. */
export class Globals {
  readonly scope: Scope;
  readonly phrases: Phrases;
  private readonly names = new Map<string, Binding | undefined>();
  private readonly expanded = new Map<Item, TopLevel[]>();
  private readonly variables: Cell[] = [];
  /** Whether code that the evaluator does not follow sets its variables. */
  private unknownState: boolean;

  constructor(
    readonly unit: Unit,
    readonly machine: Machine,
  ) {
    this.scope = new Scope(this);
    this.phrases = new Phrases(unit);
    this.unknownState = ['igt_constructor', 'igt_subtest_init_parse_opts'].some((name) =>
      unit.file.items.get(name)?.some((item) => item.body),
    );
  }

  define(name: string, binding: Binding): void {
    this.names.set(name, binding);
  }

  find(name: string): Binding | undefined {
    const known = this.names.get(name);
    if (known || this.names.has(name)) return known;
    this.names.set(name, undefined);
    try {
      this.declare(name);
    } catch (error) {
      this.names.delete(name);
      throw error;
    }
    return this.names.get(name);
  }

  /** Notes a variable with static storage, once it has its first value. */
  adopt(cell: Cell): void {
    this.variables.push(cell);
    if (this.unknownState) this.machine.memory.forget(cell);
  }

  /** The variable of a name, if the test's own files have one. */
  variable(name: string): Cell | undefined {
    const isVariable = (item: Item): boolean =>
      !item.isTypedef && item.callable !== name && !item.body && !this.machine.inLibrary(item);
    const binding = this.unit.items(name).some(isVariable) ? this.find(name) : undefined;
    return binding instanceof Cell ? binding : undefined;
  }

  forgetState(): void {
    this.unknownState = true;
    for (const cell of this.variables) this.machine.memory.forget(cell);
  }

  private declare(name: string): void {
    const items = this.unit.items(name);
    const functions = items.filter((item) => item.callable === name && !item.isTypedef);
    if (functions.length > 0) {
      return this.define(name, new FunctionValue(name, this, functions.find((item) => item.body) ?? functions[0]));
    }
    const word = name.replace('tag ', '');
    const found = items.length > 0 ? this.mentioning(items, word) : this.generated(word);
    let external: { top: TopLevel; item: Item } | undefined;
    const hasValue = ({ top }: { top: TopLevel }): number => Number(top.head.some(({ kind }) => kind === Kind.equals));
    for (const { top, item } of found.sort((a, b) => hasValue(b) - hasValue(a))) {
      const declaration = top.declaration();
      // This declares its tags and enumerators.
      resolveType(declaration.base, this.scope);
      const declarator = declaration.declarators.find((candidate) => candidate.name === name);
      if (!declarator) {
        if (this.names.get(name)) return;
        continue;
      }
      if (declaration.storage === 'typedef') this.define(name, new TypeName(resolveType(declarator.type, this.scope)));
      else if (declarator.type.kind === 'function') {
        if (top.body || !this.names.get(name)) this.define(name, new FunctionValue(name, this, item));
        continue;
      } else if (declaration.storage === 'extern' && !declarator.initializer) external = { top, item };
      else declareVariable(declarator, this.scope, true);
      if (this.names.get(name)) return;
    }
    const linked = external && this.machine.link(name, external.item, this)?.find(name);
    if (linked instanceof Cell) this.define(name, linked);
  }

  private mentioning(items: readonly Item[], word: string): { top: TopLevel; item: Item }[] {
    const mentions = (token: Token): boolean => token.text === word || (token.inner?.some(mentions) ?? false);
    return items.flatMap((item) =>
      this.topLevels(item)
        .filter(({ head }) => {
          const equals = head.findIndex(({ kind }) => kind === Kind.equals);
          return head.some((token, index) => (equals < 0 || index < equals ? mentions(token) : token.text === word));
        })
        .map((top) => ({ top, item })),
    );
  }

  /** Declarations that macros make, in the unit's own files. */
  private generated(word: string): { top: TopLevel; item: Item }[] {
    const { file, included, build } = this.unit;
    const files = [file, ...[...included.keys()].filter(({ path }) => !build.sources.inLibrary(path))];
    return this.mentioning(
      files.flatMap(({ generated }) => generated),
      word,
    );
  }

  /** What an item holds once its macros are expanded: usually one thing. */
  topLevels(item: Item): TopLevel[] {
    let tops = this.expanded.get(item);
    if (!tops) {
      this.machine.noteDamage(item);
      tops = this.split(item.list ? this.tokensOfTable(item) : this.tokensOf(item));
      this.expanded.set(item, tops);
    }
    return tops;
  }

  private tokensOf(placed: Placed): Token[] {
    return group(expandSource(placed, this.unit, this.machine.keepsBodies));
  }

  /** Many tables are only pointed to, so their rows are preprocessed when first read. */
  private tokensOfTable(item: Item): Token[] {
    const rows = new Token(Kind.braces, '{}');
    rows.later = () => this.tokensOf({ ...item, start: item.list })[0].inner!;
    return [...this.tokensOf({ ...item, end: item.list }), rows, new Token(Kind.semicolon, ';')];
  }

  private split(tokens: Token[]): TopLevel[] {
    const tops: TopLevel[] = [];
    let start = 0;
    let assigns = false;
    tokens.forEach((token, index) => {
      assigns ||= token.kind === Kind.equals;
      const isBody = token.kind === Kind.braces && !assigns && tokens[index - 1]?.kind === Kind.closeParen;
      if (!isBody && token.kind !== Kind.semicolon) return;
      const head = tokens.slice(start, index);
      const declaration = lazy(() => this.phrases.declaration(head));
      tops.push(
        isBody
          ? { head, declaration, body: blockOf(token.inner!, this.phrases), bodyTokens: token.inner }
          : { head, declaration },
      );
      start = index + 1;
      assigns = false;
    });
    if (start < tokens.length) throw new Stuck('an unfinished declaration');
    return tops;
  }

  /** The definition of a function, if the item has it. */
  definition(name: string, item: Item): TopLevel | undefined {
    if (!item.body && item.callable === name) return undefined;
    return this.topLevels(item).find(
      ({ head, body }) =>
        body && head.some((token, index) => token.text === name && head[index + 1]?.kind === Kind.openParen),
    );
  }

  /** The body of a main macro, whose head is not C. */
  mainBody(item: Item): Block {
    this.machine.noteDamage(item);
    return blockOf(this.tokensOf({ ...item, start: item.body }), this.phrases);
  }
}
