// Fills fields from CI lists, as `update-from-file` asks. Its matching rules are not the runner's.
import { Pattern } from '../lists/pattern';
import { flatten, getOrSet, groupBy, sorted } from '../text/collections';
import type { Config, ConfigField, ListReference } from './config';
import type { FieldMap } from './fieldMap';

export interface Fillable {
  /** The full name. */
  name: string;
  fields: FieldMap;
}

export function splitValues(text: string): string[] {
  return text.split(/,\s*/);
}

interface TestNames {
  /** `igt@binary`, in lower case. */
  start: string;
  names: string[];
}

/** The entries of one list, read in one way. */
class NameSet {
  readonly patterns: Pattern[] = [];
  /** Most entries are plain names, which need no regular expression. True where one also covers the names under it. */
  private readonly plain = new Map<string, boolean>();
  /** The `igt@binary` of each, in lower case. */
  private readonly plainTests = new Set<string>();
  private readonly ignoreCase: boolean;

  constructor(text: string, { matchType }: ListReference) {
    this.ignoreCase = matchType === 'regex-ignorecase';
    const bySubtest = matchType === 'subtest-match';
    for (const line of text.split(/\r\n?|\n/)) {
      const entry = /^\s*(igt@[^\s@]\S*)\s*(?:#.*)?$/s.exec(line.trim())?.[1];
      if (!entry) continue;
      const plain = /^(igt@[\w/-]+)(@[\w-]+)?$/.exec(entry);
      if (plain) {
        this.plain.set(this.ignoreCase ? entry.toLowerCase() : entry, !(bySubtest && plain[2]));
        this.plainTests.add(plain[1].toLowerCase());
        continue;
      }
      // IGT cuts at the third "@" after it has added this tail, so a subtest covers its dynamic subtests only if the
      // entry names one of them.
      const open = entry.endsWith('$') ? entry : `${entry}(\\@.*)?$`;
      const source = bySubtest ? `${open.split('@').slice(0, 3).join('@')}(@.*)?` : open;
      this.patterns.push(new Pattern(source, { ignoreCase: this.ignoreCase, whole: true }));
    }
  }

  /** Each pattern runs once, since a run under a time limit is costly to start. */
  select(tests: TestNames[]): string[] {
    const selected = tests
      .filter(({ start }) => this.plainTests.has(start))
      .map(({ names }) => names.filter((name) => this.hasPlain(name)));
    const byStart = groupBy(tests, ({ start }) => start);
    for (const pattern of this.patterns) {
      const named = pattern.prefix.indexOf('@', 4);
      const reached =
        named > 0
          ? (byStart.get(pattern.prefix.slice(0, named)) ?? [])
          : tests.filter(({ start }) => pattern.mayMatchUnder(start));
      selected.push(pattern.select(...reached.map(({ names }) => names)));
    }
    return flatten(selected);
  }

  private hasPlain(name: string): boolean {
    const key = this.ignoreCase ? name.toLowerCase() : name;
    for (let at = key.indexOf('@', 4); at >= 0; at = key.indexOf('@', at + 1)) {
      if (this.plain.get(key.slice(0, at))) return true;
    }
    return this.plain.has(key);
  }
}

interface Step {
  values: string[];
  sets: NameSet[];
}

interface Rule {
  field: ConfigField;
  include: Step[];
  exclude: Step[];
  /** Thousands of subtests share a few. */
  outcomes: Map<string, string | null>;
}

export class Filler {
  private readonly rules: Rule[] = [];
  private readonly sets = new Map<string, { reference: ListReference; set: NameSet }>();

  /** `readList` takes a path as the config writes it. */
  constructor(config: Config, readList: (file: string) => string | undefined) {
    const steps = (references: ListReference[]): Step[] => {
      const byValues = new Map<string, Step>();
      for (const reference of references) {
        const { set } = getOrSet(this.sets, `${reference.matchType} ${reference.file.value}`, () => ({
          reference,
          set: new NameSet(readList(reference.file.value) ?? '', reference),
        }));
        getOrSet(byValues, reference.values, () => ({ values: splitValues(reference.values), sets: [] })).sets.push(
          set,
        );
      }
      return [...byValues.values()];
    };
    for (const field of config.fields.values()) {
      if (field.fill)
        this.rules.push({
          field,
          include: steps(field.fill.include),
          exclude: steps(field.fill.exclude),
          outcomes: new Map(),
        });
    }
  }

  /** Each list entry that is a regular expression. */
  patterns(): { file: string; pattern: Pattern }[] {
    return [...this.sets.values()].flatMap(({ reference, set }) =>
      set.patterns.map((pattern) => ({ file: reference.file.value, pattern })),
    );
  }

  /** Fills the subtests of some tests, each named `igt@binary`, in place. */
  fill(tests: { name: string; subtests: Fillable[] }[]): void {
    const subtests = flatten(tests.map((test) => test.subtests));
    const byTest = tests.map(({ name, subtests }) => ({
      start: name.toLowerCase(),
      names: subtests.map(({ name }) => name),
    }));
    const selections = new Map<NameSet, Set<string>>();
    for (const { field, include, exclude, outcomes } of this.rules) {
      const steps = [...include, ...exclude];
      // For each name that any list matches, the numbers of the steps that do.
      const hits = new Map<string, string>();
      steps.forEach((step, number) => {
        for (const set of step.sets) {
          for (const name of getOrSet(selections, set, () => new Set(set.select(byTest))))
            hits.set(name, `${hits.get(name) ?? ''}${number},`);
        }
      });
      for (const { name, fields } of subtests) {
        const own = hits.get(name) ?? '';
        const written = fields.get(field.name);
        const key = written ? `${own}\n${written}` : own;
        if (!outcomes.has(key)) {
          const among = (some: Step[]): Step[] => some.filter((step) => `,${own}`.includes(`,${steps.indexOf(step)},`));
          outcomes.set(key, outcome(field, written ?? '', among(include), among(exclude)));
        }
        const value = outcomes.get(key)!;
        if (value !== null) fields.set(field.name, value);
      }
    }
  }
}

/** Null leaves the field as written. */
function outcome(field: ConfigField, written: string, included: Step[], excluded: Step[]): string | null {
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
