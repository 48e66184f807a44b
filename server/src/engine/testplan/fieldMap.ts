// The values of a subtest's fields. They hold on to no syntax tree, so a document need not keep those of a whole tree.
import { getOrSet } from '../text/collections';
import { DESCRIPTION, type Documented, type SubtestSection, type TestSection } from './model';
import { REFERENCE } from './wildcards';

/** A field, on top of those that it may hide. The thousands of subtests of one SUBTEST share most of a chain. */
export interface FieldChain {
  name: string;
  /** Undefined removes the field. An array is text, the n of an `arg[n]`, text, and so on. */
  value: string | string[] | undefined;
  earlier: FieldChain | undefined;
}

/** What each `arg[n]` becomes. */
export type ArgTexts = readonly { text: string }[];

/** A subtest's fields by name. */
export class FieldMap implements Iterable<[string, string]> {
  constructor(
    private latest?: FieldChain,
    private readonly args: ArgTexts = [],
  ) {}

  get(name: string): string | undefined {
    let link = this.latest;
    while (link && link.name !== name) link = link.earlier;
    return link && valueOf(link, this.args);
  }

  /** The values of several fields in one walk, each at its given place. */
  valuesAt(places: ReadonlyMap<string, number>): (string | undefined)[] {
    const values = new Array<string | undefined>(places.size);
    for (let link = this.latest; link; link = link.earlier) {
      const at = places.get(link.name);
      if (at !== undefined && !(at in values)) values[at] = valueOf(link, this.args);
    }
    return values;
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  /** Undefined removes it. */
  set(name: string, value: string | undefined): void {
    this.latest = { name, value, earlier: this.latest };
  }

  /** In the order in which they were first set. */
  keys(): string[] {
    const names: string[] = [];
    for (let link = this.latest; link; link = link.earlier) names.push(link.name);
    return [...new Set(names.reverse())].filter((name) => this.has(name));
  }

  [Symbol.iterator](): Iterator<[string, string]> {
    return this.keys()
      .map((name): [string, string] => [name, this.get(name)!])
      .values();
  }
}

function valueOf({ value }: FieldChain, args: ArgTexts): string | undefined {
  if (typeof value !== 'object') return value;
  let text = value[0];
  // Python reads `arg[0]` as the last.
  for (let at = 1; at < value.length; at += 2)
    text += (args.at(Number(value[at]) - 1)?.text ?? `arg[${value[at]}]`) + value[at + 1];
  return text;
}

/** What a TEST passes on. A reference counts only in a SUBTEST with wildcards. */
export function inheritedChain(test: TestSection | undefined, wildcards: boolean): FieldChain | undefined {
  let chain: FieldChain | undefined;
  test?.fields.forEach(({ value }, name) => {
    if (name !== DESCRIPTION) chain = linked(name, value, wildcards, chain);
  });
  return chain;
}

export function ownChain(section: SubtestSection, wildcards: boolean, inherited?: FieldChain): FieldChain | undefined {
  let chain = inherited;
  section.fields.forEach(({ value }, name) => (chain = linked(name, value, wildcards, chain)));
  return chain;
}

function linked(name: string, value: string, wildcards: boolean, earlier: FieldChain | undefined): FieldChain {
  return { name, value: wildcards && value.includes('arg[') ? value.split(REFERENCE) : value, earlier };
}

const chains = new WeakMap<SubtestSection, FieldChain | undefined>();

/** A subtest's fields, the inherited ones included, before CI lists fill any. */
export function fieldValues({ section, values }: Documented): FieldMap {
  const wildcards = values.length > 0;
  const chain = getOrSet(chains, section, () => ownChain(section, wildcards, inheritedChain(section.test, wildcards)));
  return new FieldMap(chain, values);
}
