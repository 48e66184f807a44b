import type { Span } from '../../text/span';
import { MAINS } from '../igtMacros';
import { pairBrackets } from './brackets';
import { Kind, Scan } from './scanner';
import type { Macro } from './tokens';

/** One arm of an `#if`. Its span is that of the condition. */
export interface Branch extends Span {
  directive: string;
  outer?: Branch;
  /** The arm before it in the same `#if`. */
  previous?: Branch;
}

export interface Placed extends Span {
  file: FileIndex;
  guard: Branch | undefined;
}

/** A `#define` or `#undef`. Its span starts after the name. */
export interface Definition extends Placed {
  undefines: boolean;
  parsed?: Macro;
}

export interface Include extends Placed {
  name: string;
  quoted: boolean;
}

/** A declaration or function at the top level, not yet preprocessed. */
export interface Item extends Placed {
  /** The offset of a function's opening brace, or 0. */
  body: number;
  /** The offset of the brace of a list that initializes its last variable, or 0. */
  list: number;
  /** The last name before a parameter list. */
  callable: string | undefined;
  callableStart: number;
  isTypedef: boolean;
  isStatic: boolean;
}

const DIRECTIVE = /#[ \t]*(\w*)[ \t]*(?:(\w+)|(["<])([^">\n]*))?/y;
const BARE_HEADS = new Set([...MAINS, 'igt_constructor']);

/** Where a file defines what. Cheap to make and to keep: nothing is expanded or parsed until it is needed. */
export class FileIndex {
  readonly macros = new Map<string, Definition[]>();
  /** By each name that they may declare. A tag is keyed as `tag name`. */
  readonly items = new Map<string, Item[]>();
  /** In the order of the file. With the directives, they hold all of its tokens. */
  readonly allItems: Item[] = [];
  /** Items that may declare other names once their macros are expanded. */
  readonly generated: Item[] = [];
  readonly includes: Include[] = [];
  /** Such as `#pragma`, or an `#include` of a macro. */
  readonly otherDirectives: Placed[] = [];
  /** The arm in force after the conditional directive at an offset. */
  readonly guards = new Map<number, Branch | undefined>();
  readonly damage: number[];
  readonly text: string;
  private guard: Branch | undefined;

  constructor(
    readonly path: string,
    scan: Scan,
    partners = pairBrackets(scan),
  ) {
    this.text = scan.text;
    this.damage = scan.damage;
    for (let index = 0; index < scan.count;) {
      const last = scan.kinds[index] === Kind.directive ? index : this.item(scan, partners, index);
      for (; index <= last; index++) {
        if (scan.kinds[index] === Kind.directive) this.directive(scan.starts[index], scan.ends[index]);
      }
    }
    if (this.guard) this.damage.push(this.guard.start);
  }

  private directive(start: number, end: number): void {
    DIRECTIVE.lastIndex = start;
    const [whole, directive, word, quote, path] = DIRECTIVE.exec(this.text)!;
    const { guard } = this;
    if (directive === 'define' || directive === 'undef') {
      const undefines = directive === 'undef';
      if (word) append(this.macros, word, { file: this, guard, start: start + whole.length, end, undefines });
    } else if (directive === 'include' && path) {
      this.includes.push({ file: this, guard, start, end, name: path, quoted: quote === '"' });
    } else if (/^(?:if|el|endif)/.test(directive)) {
      const condition = { directive, start: start + whole.indexOf(directive) + directive.length, end };
      if (directive.startsWith('if')) this.guard = { ...condition, outer: guard };
      else if (!guard) this.damage.push(start);
      else this.guard = directive === 'endif' ? guard.outer : { ...condition, outer: guard.outer, previous: guard };
      this.guards.set(start, this.guard);
    } else this.otherDirectives.push({ file: this, guard, start, end });
  }

  /** Records the item that starts at a token, and gives its last token. */
  private item(scan: Scan, partners: Int32Array, first: number): number {
    const { kinds, starts } = scan;
    const item: Item = {
      file: this,
      guard: this.guard,
      start: starts[first],
      end: 0,
      body: 0,
      list: 0,
      callable: undefined,
      callableStart: 0,
      isTypedef: false,
      isStatic: false,
    };
    let generated = kinds[first + 1] === Kind.openParen || kinds[first + 1] === Kind.semicolon;
    let inInitializer = false;
    let index = first;
    for (; index < scan.count && kinds[index] !== Kind.semicolon; index++) {
      const kind = kinds[index];
      if (
        kind === Kind.equals &&
        kinds[index + 1] === Kind.openBrace &&
        kinds[partners[index + 1] + 1] === Kind.semicolon
      ) {
        item.list = starts[index + 1];
      }
      if (kind === Kind.equals || kind === Kind.comma) inInitializer = kind === Kind.equals;
      else if (kind === Kind.word && !inInitializer) this.word(scan, partners, index, item);
      else if (kind === Kind.openBrace && !inInitializer) {
        if (opensFunction(scan, index, item)) {
          item.body = starts[index];
          index = Math.max(index, partners[index]);
          break;
        }
        generated = this.typeBody(scan, partners, index, item) || generated;
      } else if (kind === Kind.openParen && !inInitializer && kinds[index + 1] === Kind.star) {
        const name = scan.is(index + 2, 'const') ? index + 3 : index + 2;
        if (kinds[name] === Kind.word) append(this.items, scan.textOf(name), item);
      }
      if (partners[index] > index) index = partners[index];
    }
    index = Math.min(index, scan.count - 1);
    item.end = scan.ends[index];
    this.allItems.push(item);
    if (generated) this.generated.push(item);
    return index;
  }

  private word(scan: Scan, partners: Int32Array, index: number, item: Item): void {
    const next = scan.kinds[index + 1];
    if (next === Kind.star) return;
    if (next === Kind.word && !scan.text.startsWith('__', scan.starts[index + 1])) {
      item.isTypedef ||= scan.is(index, 'typedef');
      item.isStatic ||= scan.is(index, 'static');
      return;
    }
    const name = scan.textOf(index);
    if (name === '__attribute__') return;
    if (name === 'typedef') item.isTypedef = true;
    else if (name === 'static') item.isStatic = true;
    else if (!isTagKeyword(scan, index - 1)) append(this.items, name, item);
    const returnsOrPoints = scan.kinds[index + 2] === Kind.star && partners[index + 1] > 0;
    if ((next === Kind.openParen && !returnsOrPoints) || BARE_HEADS.has(name)) {
      item.callable = name;
      item.callableStart = scan.starts[index];
    }
  }

  /** Records the tags and enumerators in a struct, union or enum, and says whether macros may add more. */
  private typeBody(scan: Scan, partners: Int32Array, open: number, item: Item): boolean {
    const { kinds } = scan;
    let generated = false;
    for (let brace = open; brace < partners[open]; brace++) {
      if (kinds[brace] !== Kind.openBrace) continue;
      const tagged = isTagKeyword(scan, brace - 2);
      if (tagged) append(this.items, `tag ${scan.textOf(brace - 1)}`, item);
      if (!scan.is(tagged ? brace - 2 : brace - 1, 'enum')) continue;
      for (let index = brace + 1, expected = true; index < partners[brace]; index++) {
        if (kinds[index] === Kind.directive) continue;
        if (expected && kinds[index] === Kind.word) {
          append(this.items, scan.textOf(index), item);
          generated ||= kinds[index + 1] === Kind.openParen || partners[brace] === brace + 2;
        }
        expected = kinds[index] === Kind.comma;
        if (partners[index] > index) index = partners[index];
      }
    }
    return generated;
  }
}

function opensFunction(scan: Scan, brace: number, item: Item): boolean {
  if (item.callable === undefined || item.isTypedef) return false;
  return !isTagKeyword(scan, brace - 1) && !isTagKeyword(scan, brace - 2);
}

function isTagKeyword(scan: Scan, index: number): boolean {
  return index >= 0 && (scan.is(index, 'struct') || scan.is(index, 'enum') || scan.is(index, 'union'));
}

export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const list = map.get(key);
  if (!list) map.set(key, [value]);
  else if (list.at(-1) !== value) list.push(value);
}

export function indexFile(path: string, text: string): FileIndex {
  return new FileIndex(path, new Scan(text));
}
