// A config's whole testplan, in the shape that IGT's documents are made from.
import type { Config } from '../testplan/config';
import { expandAll } from '../testplan/expansion';
import { type ArgTexts, type FieldChain, FieldMap, inheritedChain, ownChain } from '../testplan/fieldMap';
import type { Fillable, Filler } from '../testplan/fill';
import { CLASS } from '../testplan/hierarchy';
import type { FileDoc, TestSection } from '../testplan/model';

/** IGT keeps the start of each name as a field, and prints it with the others. */
export const BASE_NAME = '_base_name_';
export const FILE = 'File';

/** One SUBTEST. */
interface Entry {
  fields: FieldChain | undefined;
  /** The full names of its subtests. */
  names: string[];
  /** One for each name. */
  args: ArgTexts[];
}

export interface PlanTest {
  /** `igt@binary`, or `planned@name`. */
  name: string;
  /** Those that IGT adds, and then the TEST's own. */
  fields: Map<string, string>;
  entries: Entry[];
  /** Only the JSON needs it, and it is most of a plan's memory. */
  syntax?: { doc: FileDoc; section: TestSection };
}

export interface PlanFile {
  path: string;
  /** What names start with. */
  prefix: string;
  className?: string;
}

export interface Plan {
  title: string;
  config: Config;
  drivers: string[];
  withClass: boolean;
  /** The implemented files, as IGT spells their paths. */
  files: string[];
  tests: PlanTest[];
  filler: Filler;
  filters: Map<string, (text: string) => boolean>;
}

export function testsOfFile(doc: FileDoc, { path, prefix, className }: PlanFile, keepSyntax: boolean): PlanTest[] {
  const name = prefix + path.slice(path.lastIndexOf('/') + 1).replace(/\.[ch]$/, '');
  return doc.tests.map((section) => {
    const fields = new Map<string, string>().set(BASE_NAME, prefix).set(FILE, path);
    if (className) fields.set(CLASS, className);
    section.fields.forEach(({ value }, field) => fields.set(field, value));
    return { name, fields, entries: entriesOf(name, doc, section), syntax: keepSyntax ? { doc, section } : undefined };
  });
}

function entriesOf(testName: string, doc: FileDoc, test: TestSection): Entry[] {
  const expansions = expandAll(doc);
  const [plain, referring] = [inheritedChain(test, false), inheritedChain(test, true)];
  return test.subtests.map((section) => {
    const { names, wildcards } = expansions.get(section)!;
    return {
      fields: ownChain(section, wildcards.length > 0, wildcards.length ? referring : plain),
      names: names.map(({ name }) => (section.name ? `${testName}@${name}` : testName)),
      args: names.map(({ values }) => values),
    };
  });
}

export interface ExpandedTest extends PlanTest {
  subtests: Fillable[];
}

/** Without `inherit`, a field that equals the TEST's is left out. */
export function expandTests(plan: Plan, inherit: boolean): ExpandedTest[] {
  const tests = plan.tests.map((test) => ({ ...test, subtests: subtestsOf(test, inherit) }));
  plan.filler.fill(tests);
  return tests;
}

function subtestsOf(test: PlanTest, inherit: boolean): Fillable[] {
  const subtests: Fillable[] = [];
  test.entries.forEach((entry) => {
    const chain = inherit ? withAddedFields(entry.fields, test) : entry.fields;
    entry.names.forEach((name, at) => {
      const fields = new FieldMap(chain, entry.args[at]);
      if (!inherit)
        for (const [field, value] of fields) if (test.fields.get(field) === value) fields.set(field, undefined);
      subtests.push({ name, fields });
    });
  });
  return subtests;
}

function withAddedFields(written: FieldChain | undefined, { fields }: PlanTest): FieldChain {
  const chain = { name: BASE_NAME, value: fields.get(BASE_NAME), earlier: written };
  const lacksClass = fields.has(CLASS) && !new FieldMap(written).has(CLASS);
  return lacksClass ? { name: CLASS, value: fields.get(CLASS), earlier: chain } : chain;
}

/** A field that the subtest lacks is looked for in the test. */
export function passesFilters(plan: Plan, test: PlanTest, subtest: Fillable): boolean {
  for (const [field, accepts] of plan.filters) {
    const value = subtest.fields.get(field) ?? test.fields.get(field);
    if (value === undefined || !accepts(value)) return false;
  }
  return true;
}

export function filteredTests(plan: Plan, inherit: boolean): ExpandedTest[] {
  const tests = expandTests(plan, inherit);
  if (!plan.filters.size) return tests;
  return tests.map((test) => ({
    ...test,
    subtests: test.subtests.filter((subtest) => passesFilters(plan, test, subtest)),
  }));
}

/** A name that is documented twice keeps its first place and its last fields. */
export function fieldsByName(plan: Plan): Map<string, FieldMap> {
  const subtests = new Map<string, FieldMap>();
  for (const test of filteredTests(plan, true)) test.subtests.forEach(({ name, fields }) => subtests.set(name, fields));
  return subtests;
}
