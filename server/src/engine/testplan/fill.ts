// Fills fields from CI lists, as `update-from-file` asks.
import { getOrSet, sorted } from '../text/collections';
import type { Config, ConfigField, ListReference } from './config';
import type { FieldMap } from './fieldMap';
import { type ScriptListEntry, ListMatcher, type Lists } from './listMatcher';

export interface Fillable {
  /** The full name. */
  name: string;
  fields: FieldMap;
}

export function splitValues(text: string): string[] {
  return text.split(/,\s*/);
}

interface Step {
  values: string[];
  lists: Lists;
}

interface Rule {
  field: ConfigField;
  include: Step[];
  exclude: Step[];
  /** By the written value and the lists that name the subtest. Thousands of subtests share a few. */
  outcomes: Map<string, Map<Lists, string | null>>;
}

export class Filler {
  private readonly rules: Rule[] = [];
  private readonly matcher: ListMatcher;

  /** `readList` takes a path as the config writes it. */
  constructor(config: Config, readList: (file: string) => string | undefined) {
    this.matcher = new ListMatcher(readList);
    for (const field of config.fields.values()) {
      if (!field.fill) continue;
      const [include, exclude] = [this.stepsOf(field.fill.include), this.stepsOf(field.fill.exclude)];
      this.rules.push({ field, include, exclude, outcomes: new Map() });
    }
  }

  private stepsOf(references: ListReference[]): Step[] {
    const byValues = new Map<string, Step>();
    for (const reference of references) {
      const step = getOrSet(byValues, reference.values, () => ({ values: splitValues(reference.values), lists: 0n }));
      step.lists |= this.matcher.add(reference);
    }
    return [...byValues.values()];
  }

  /** Each list entry that is a regular expression. */
  patterns(): ScriptListEntry[] {
    return this.matcher.patterns();
  }

  /** Fills the subtests of some tests, each named `igt@binary`, in place. */
  fill(tests: { name: string; subtests: Fillable[] }[]): void {
    const found = this.matcher.match(
      tests.map(({ name, subtests }) => ({ name, names: subtests.map(({ name }) => name) })),
    );
    for (const rule of this.rules) {
      tests.forEach(({ subtests }, test) => subtests.forEach(({ fields }, at) => apply(rule, fields, found[test][at])));
    }
  }
}

function apply(rule: Rule, fields: FieldMap, lists: Lists): void {
  const written = fields.get(rule.field.name) ?? '';
  let outcomes = rule.outcomes.get(written);
  if (!outcomes) rule.outcomes.set(written, (outcomes = new Map()));
  let value = outcomes.get(lists);
  if (value === undefined) outcomes.set(lists, (value = outcome(rule, written, lists)));
  if (value !== null) fields.set(rule.field.name, value);
}

/** Null leaves the field as written. */
function outcome({ field, include, exclude }: Rule, written: string, lists: Lists): string | null {
  const [included, excluded] = [include, exclude].map((steps) => steps.filter((step) => step.lists & lists));
  const { append, fallback } = field.fill!;
  const given = [written, append].flatMap((text) => (text ? splitValues(text) : []));
  const values = new Set([...given, ...included.flatMap((step) => step.values)]);
  let wantsFallback = true;
  for (const step of excluded) {
    const removed = new Set(step.values);
    if (removed.size === values.size && step.values.every((value) => values.has(value))) wantsFallback = false;
    for (const value of removed) values.delete(value);
  }
  if (fallback && wantsFallback && !values.size) values.add(fallback);
  return values.size || field.mandatory ? sorted(values).join(', ') : null;
}
