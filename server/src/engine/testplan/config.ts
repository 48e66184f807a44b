import { getNodeValue, type Node } from 'jsonc-parser';
import { whyPythonRefuses } from '../lists/python';
import type { Span } from '../text/span';
import { quote } from '../../../../common/src/words';
import { type JsonFault, membersOf, parseJson, spanOfNode } from './json';
import { DESCRIPTION, type FieldNames } from './model';
import { plural } from './plurals';

export interface ConfigString {
  value: string;
  span: Span;
}

export const MATCH_TYPES = ['subtest-match', 'regex', 'regex-ignorecase'] as const;
export type MatchType = (typeof MATCH_TYPES)[number];

export interface ListReference {
  /** The values, separated by commas, that the list adds to or takes from the field. */
  values: string;
  file: ConfigString;
  matchType: MatchType;
}

/** `update-from-file`. */
export interface FillRule {
  include: ListReference[];
  exclude: ListReference[];
  append?: string;
  fallback?: string;
}

export interface ConfigField {
  name: string;
  span: Span;
  /** The fields around it, outermost first. */
  parents: string[];
  description?: string;
  mandatory: boolean;
  order?: string[];
  fill?: FillRule;
  /** Which top-level field it is under, from 1, and how deep. IGT ranks only fields that have `_properties_`. */
  rank?: { level: number; sublevel: number };
}

export interface Config {
  name?: string;
  drivers?: string[];
  files: ConfigString[];
  excludeFiles: ConfigString[];
  planningFiles?: ConfigString[];
  /** Flattened, in the order of the file. */
  fields: Map<string, ConfigField>;
  fieldNames: FieldNames;
  faults: JsonFault[];
  /** It is broken so that fields may be missing from `fields`. */
  damaged: boolean;
}

const KINDS: Partial<Record<Node['type'], string>> = {
  object: 'an object in braces',
  array: 'a list in brackets',
  string: 'a string',
};

/** Each list that the config fills a field from. */
export function listReferences({ fields }: Config): ListReference[] {
  return [...fields.values()].flatMap(({ fill }) => (fill ? [...fill.include, ...fill.exclude] : []));
}

/** The same lists, as the config names them. */
export function listFilesOf(config: Config): ConfigString[] {
  return listReferences(config).map(({ file }) => file);
}

export function parseConfig(text: string): Config {
  return new ConfigReader(text).read();
}

/** Says whether IGT's script gets past a value of the wrong kind. */
type Harmless = (node: Node) => boolean;

/** The build does not read the value. */
const isUnread: Harmless = () => true;
/** Python goes through a string's characters or an object's keys as it would through a list. */
const isIterable: Harmless = ({ type }) => type === 'string' || type === 'object';
const isEmpty: Harmless = ({ value, children }) => value === '' || children?.length === 0;
const isFalse: Harmless = ({ value, children }) => !value && !children?.length;
const holdsOnlyFields: Harmless = (node) =>
  isEmpty(node) ||
  (node.type === 'object' &&
    [...membersOf(node)].every(([key, { value }]) => key === '_properties_' || holdsOnlyFields(value)));

class ConfigReader {
  private readonly json;
  private readonly faults: JsonFault[] = [];
  private readonly fields = new Map<string, ConfigField>();

  constructor(text: string) {
    this.json = parseJson(text);
  }

  read(): Config {
    const { root, damage, faults } = this.json;
    const top = membersOf(this.expect(root, 'object', 'The config'));
    for (const key of root?.type === 'object' ? ['files', 'fields'] : []) {
      if (!top.has(key)) this.fault({ ...root!, length: 1 }, `The config has no "${key}". Add it.`);
    }
    const strings = (key: string, harmless?: Harmless): ConfigString[] | undefined =>
      this.strings(top.get(key)?.value, quote(key), harmless);
    const fields = this.expect(top.get('fields')?.value, 'object', '"fields"');
    let level = 0;
    for (const [name, { key, value }] of membersOf(fields)) {
      if (name === '_properties_')
        this.fault(key, '"_properties_" describes a field. Move it inside one.', holdsOnlyFields(value));
      else this.readField(key, value, [], { level: ++level, sublevel: 0 });
    }
    const fieldNames = new Map<string, string>();
    for (const [name, { span }] of this.fields) {
      fieldNames.set(name.toLowerCase(), name).set(plural(name.toLowerCase()), name);
      const refusal = /[^\w -]/.test(name) && whyPythonRefuses(`x|${name.toLowerCase()}`);
      if (refusal)
        this.faults.push({
          span,
          message: `IGT reads the name ${quote(name)} as a regular expression, and ${refusal}.`,
        });
    }

    return {
      name: this.expect(top.get('name')?.value, 'string', '"name"')?.value,
      drivers: strings('drivers', isIterable)?.map((driver) => driver.value),
      files: strings('files') ?? [],
      excludeFiles: strings('exclude_files', isIterable) ?? [],
      planningFiles: strings('planning_files', isUnread),
      fields: this.fields,
      fieldNames,
      faults: damage.length ? faults : [...faults, ...this.faults],
      damaged: damage.length > 0 || !fields,
    };
  }

  private readField(key: Node, body: Node, parents: string[], outer: { level: number; sublevel: number }): void {
    const name: string = key.value;
    const field = this.fields.get(name) ?? { name, span: spanOfNode(key), parents, mandatory: false };
    this.fields.set(name, field);
    let rank = outer;
    const hint = 'Settings such as "mandatory" belong in its "_properties_".';
    for (const [inner, member] of membersOf(this.expect(body, 'object', `The field ${quote(name)}`, isEmpty))) {
      if (inner === '_properties_') {
        // IGT takes the properties of a nameless field for more fields.
        if (!name) this.fault(key, 'This field has no name. Give it one.', holdsOnlyFields(member.value));
        // Only the fields written after it count as nested in it.
        rank = { level: outer.level, sublevel: outer.sublevel + 1 };
        if (field.rank && field.rank.sublevel !== rank.sublevel) {
          this.fault(key, `The field ${quote(name)} is defined twice, at different depths. Remove one.`);
        }
        field.rank = rank;
        this.readProperties(field, member.value);
      } else if (member.value.type === 'object') this.readField(member.key, member.value, [...parents, name], rank);
      else
        this.fault(
          member.key,
          `IGT takes ${quote(inner)} for a field inside ${quote(name)}. ${hint}`,
          isEmpty(member.value),
        );
    }
  }

  private readProperties(field: ConfigField, node: Node): void {
    const properties = membersOf(this.expect(node, 'object', '"_properties_"', isEmpty));
    const get = (key: string): Node | undefined => properties.get(key)?.value;
    const intact = !this.json.damage.some((at) => at >= node.offset && at <= node.offset + node.length);
    if (get('description')?.type === 'string') field.description = get('description')!.value;
    if (get('mandatory')) field.mandatory = intact && Boolean(getNodeValue(get('mandatory')!));
    const order = get('order')?.type === 'null' ? undefined : get('order');
    field.order = this.strings(order, '"order"', isUnread)?.map((item) => item.value) ?? field.order;

    const rule = membersOf(this.expect(get('update-from-file'), 'object', '"update-from-file"', isFalse));
    const text = (key: string): string | undefined =>
      this.expect(rule.get(key)?.value, 'string', quote(key), isFalse)?.value;
    const lists = (key: string): ListReference[] =>
      this.lists(key, rule.get(key)?.value, rule.get(`${key}-type`)?.value);
    if (rule.size) {
      const [append, fallback] = [text('append-value-if-not-excluded'), text('default-if-not-excluded')];
      field.fill = { include: lists('include'), exclude: lists('exclude'), append, fallback };
    } else if (get('testlists') || get('blocklists')) {
      // Configs of autumn 2023 name their lists in this older way. The field is still not the author's to write.
      field.fill = { include: [], exclude: [] };
    }
  }

  private lists(key: string, node: Node | undefined, type: Node | undefined): ListReference[] {
    const matchType = MATCH_TYPES.find((known) => known === type?.value) ?? MATCH_TYPES[0];
    if (type && type.value !== matchType) {
      this.fault(
        type,
        `${quote(String(type.value))} is no match type. Use one of ${MATCH_TYPES.join(', ')}.`,
        !node?.children?.length,
      );
    }
    return (this.expect(node, 'array', quote(key), isEmpty)?.children ?? [])
      .flatMap((item) => [...membersOf(this.expect(item, 'object', `Each item of ${quote(key)}`))])
      .filter(([values, { value }]) => this.expect(value, 'string', `The list file for ${quote(values)}`))
      .map(([values, { value }]) => ({ values, file: { value: value.value, span: spanOfNode(value) }, matchType }));
  }

  private strings(node: Node | undefined, what: string, harmless?: Harmless): ConfigString[] | undefined {
    // A lone string is a fault, but its meaning is clear.
    const items =
      this.expect(node, 'array', what, harmless)?.children ?? (node?.type === 'string' ? [node] : undefined);
    return items
      ?.filter((item) =>
        this.expect(item, 'string', `Each item of ${what}`, harmless === isUnread ? isUnread : undefined),
      )
      .map((item) => ({ value: item.value, span: spanOfNode(item) }));
  }

  private expect(node: Node | undefined, type: Node['type'], what: string, harmless?: Harmless): Node | undefined {
    if (!node || node.type === type) return node;
    this.fault(node, `${what} must be ${KINDS[type]}.`, harmless?.(node));
    return undefined;
  }

  private fault(node: Node, message: string, harmless?: boolean): void {
    this.faults.push({ span: spanOfNode(node), message, harmless });
  }
}

/** For files under no config. */
export const PLAIN_CONFIG: Config = {
  files: [],
  excludeFiles: [],
  fields: new Map([[DESCRIPTION, { name: DESCRIPTION, span: { start: 0, end: 0 }, parents: [], mandatory: false }]]),
  fieldNames: new Map([[DESCRIPTION.toLowerCase(), DESCRIPTION]]),
  faults: [],
  damaged: false,
};
