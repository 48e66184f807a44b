// Where the files of a config put each value in the hierarchy of Category, Mega feature and Sub-category.
import { byCodePoint, getOrSet } from '../text/collections';
import type { Config } from './config';
import { orderFields } from './hierarchy';
import type { Field, FileDoc, SubtestSection } from './model';

/** A value of one level, with the field of the level above it. */
export interface Placement {
  field: Field;
  parent?: Field;
  /** One of the subtests that have both. */
  subtest: SubtestSection;
  subtests: number;
}

/** The three outermost nested fields that no list fills. */
function levelsOf(config: Config): string[] {
  const nested = orderFields(config)
    .flatMap(({ name, heading }) => (heading ? config.fields.get(name)! : []))
    .filter(({ fill }) => !fill);
  return nested
    .filter((field, at) => at === 0 || field.parents.includes(nested[at - 1].name))
    .slice(0, 3)
    .map(({ name }) => name);
}

function placementsIn(doc: FileDoc, levels: string[]): Placement[] {
  const found = new Map<string, Placement>();
  for (const subtest of doc.subtests) {
    const fields = levels
      .map((name) => subtest.fields.get(name) ?? subtest.test?.fields.get(name))
      .map((field) => (field?.value && field.value !== 'TODO' && !field.value.includes('arg[') ? field : undefined));
    fields.forEach((field, level) => {
      const parent = fields[level - 1];
      if (field)
        getOrSet(found, `${field.nameSpan.start} ${parent?.nameSpan.start}`, () => ({
          field,
          parent,
          subtest,
          subtests: 0,
        })).subtests++;
    });
  }
  return [...found.values()];
}

const kept = new WeakMap<FileDoc, WeakMap<Config, Placement[]>>();

/** For each key, how often it is used with each choice. */
class Tally {
  private readonly uses = new Map<string, Map<string, { files: Set<FileDoc>; subtests: number }>>();

  add(key: string, choice: string, file: FileDoc, subtests: number): void {
    const use = getOrSet(
      getOrSet(this.uses, key, () => new Map()),
      choice,
      () => ({ files: new Set<FileDoc>(), subtests: 0 }),
    );
    use.files.add(file);
    use.subtests += subtests;
  }

  /** The choice of most files, and then of most subtests. */
  usual(key: string): string | undefined {
    return [...(this.uses.get(key) ?? [])].sort(
      ([a, x], [b, y]) => y.files.size - x.files.size || y.subtests - x.subtests || byCodePoint(a, b),
    )[0]?.[0];
  }
}

export class Placements {
  private readonly levels: string[];
  private readonly parents = new Tally();
  private readonly fields = new Tally();

  constructor(
    private readonly config: Config,
    docs: FileDoc[],
  ) {
    this.levels = levelsOf(config);
    for (const doc of docs) {
      for (const { field, parent, subtests } of this.in(doc)) {
        this.fields.add(field.value, field.name, doc, subtests);
        if (parent) this.parents.add(`${field.name}: ${field.value}`, parent.value, doc, subtests);
      }
    }
  }

  private in(doc: FileDoc): Placement[] {
    return getOrSet(
      getOrSet(kept, doc, () => new WeakMap()),
      this.config,
      () => placementsIn(doc, this.levels),
    );
  }

  /** A file's values that are usually at another level, or else under another parent. */
  unusualIn(doc: FileDoc): (Placement & { usualLevel?: string; usualParent?: string })[] {
    return this.in(doc).flatMap((placement) => {
      const { field, parent } = placement;
      const usualLevel = this.fields.usual(field.value) ?? field.name;
      if (usualLevel !== field.name) return { ...placement, usualLevel };
      const usualParent = parent && this.parents.usual(`${field.name}: ${field.value}`);
      return usualParent && usualParent !== parent.value ? { ...placement, usualParent } : [];
    });
  }
}
