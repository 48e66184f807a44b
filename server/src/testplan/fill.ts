// Fills fields from CI lists, as `update-from-file` asks. Its matching rules are not the runner's.
import { Pattern } from '../lists/pattern';
import { getOrSet, sorted } from '../text/collections';
import type { Config, ConfigField, ListReference } from './config';

export interface Fillable {
  /** The full name. */
  name: string;
  fields: Map<string, string>;
}

export function splitValues(text: string): string[] {
  return text.split(/,\s*/);
}

/** The entries of one list, read in one way. */
class NameSet {
  readonly patterns: Pattern[] = [];
  /** Most entries are plain names, which need no regular expression. True where one also covers the names under it. */
  private readonly plain = new Map<string, boolean>();
  private readonly ignoreCase: boolean;

  constructor(text: string, { matchType }: ListReference) {
    this.ignoreCase = matchType === 'regex-ignorecase';
    const bySubtest = matchType === 'subtest-match';
    for (const line of text.split(/\r\n?|\n/)) {
      const entry = /^\s*(igt@[^\s@]\S*)\s*(?:#.*)?$/s.exec(line.trim())?.[1];
      if (!entry) continue;
      const plain = /^igt@[\w/-]+(@[\w-]+)?$/.exec(entry);
      if (plain) {
        this.plain.set(this.ignoreCase ? entry.toLowerCase() : entry, !(bySubtest && plain[1]));
        continue;
      }
      // IGT cuts at the third "@" after it has added this tail, so a subtest covers its dynamic subtests only if the
      // entry names one of them.
      const open = entry.endsWith('$') ? entry : `${entry}(\\@.*)?$`;
      const source = bySubtest ? `${open.split('@').slice(0, 3).join('@')}(@.*)?` : open;
      this.patterns.push(new Pattern(source, { ignoreCase: this.ignoreCase, whole: true }));
    }
  }

  /** Those of one test's names that the list matches. */
  select(test: string, names: string[]): Set<string> {
    const selected = new Set(this.plain.size ? names.filter((name) => this.hasPlain(name)) : []);
    const start = test.toLowerCase();
    for (const pattern of this.patterns) {
      if (pattern.mayMatchUnder(start)) for (const name of pattern.select(names)) selected.add(name);
    }
    return selected;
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

export class Filler {
  private readonly rules: { field: ConfigField; include: Step[]; exclude: Step[] }[] = [];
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
        this.rules.push({ field, include: steps(field.fill.include), exclude: steps(field.fill.exclude) });
    }
  }

  /** Each list entry that is a regular expression. */
  patterns(): { file: string; pattern: Pattern }[] {
    return [...this.sets.values()].flatMap(({ reference, set }) =>
      set.patterns.map((pattern) => ({ file: reference.file.value, pattern })),
    );
  }

  /** Fills the subtests of one test, whose name is `igt@binary`, in place. */
  fill(test: string, subtests: Fillable[]): void {
    const names = subtests.map((subtest) => subtest.name);
    const selections = new Map<NameSet, Set<string>>();
    for (const { field, include, exclude } of this.rules) {
      const steps = [...include, ...exclude];
      const selected = steps.map((step) =>
        step.sets.map((set) => getOrSet(selections, set, () => set.select(test, names))),
      );
      // Thousands of subtests share a few outcomes.
      const outcomes = new Map<string, string | null>();
      for (const { name, fields } of subtests) {
        let hits = '';
        for (const sets of selected) hits += sets.some((set) => set.has(name)) ? '1' : '0';
        const written = fields.get(field.name) ?? '';
        const value = getOrSet(outcomes, hits + written, () => {
          const matched = steps.filter((_, at) => hits[at] === '1');
          const among = (some: Step[]): Step[] => matched.filter((step) => some.includes(step));
          return outcome(field, written, among(include), among(exclude));
        });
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
