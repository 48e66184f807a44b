// A config's whole testplan, in the shape that IGT's documents are made from.
import type { Config } from '../testplan/config';
import { expandAll, fieldValues } from '../testplan/expansion';
import type { FieldMap } from '../testplan/fieldMap';
import type { Fillable, Filler } from '../testplan/fill';
import { CLASS } from '../testplan/hierarchy';
import type { FileDoc, TestSection } from '../testplan/model';

/** IGT keeps the start of each name as a field, and prints it with the others. */
export const BASE_NAME = '_base_name_';
export const FILE = 'File';

export interface PlanTest {
  /** `igt@binary`, or `planned@name`. */
  name: string;
  section: TestSection;
  doc: FileDoc;
  /** Those that IGT adds, and then the TEST's own. */
  fields: Map<string, string>;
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

export function testsOfFile(path: string, doc: FileDoc, prefix: string, className?: string): PlanTest[] {
  const name = prefix + path.slice(path.lastIndexOf('/') + 1).replace(/\.[ch]$/, '');
  return doc.tests.map((section) => {
    const fields = new Map([
      [BASE_NAME, prefix],
      [FILE, path],
    ]);
    if (className) fields.set(CLASS, className);
    for (const [field, { value }] of section.fields) fields.set(field, value);
    return { name, section, doc, fields };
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
  const expansions = expandAll(test.doc);
  const subtests: Fillable[] = [];
  for (const section of test.section.subtests) {
    for (const documented of expansions.get(section)!.names) {
      const fields = fieldValues(documented);
      if (inherit) {
        fields.set(BASE_NAME, test.fields.get(BASE_NAME)!);
        if (test.fields.has(CLASS) && !fields.has(CLASS)) fields.set(CLASS, test.fields.get(CLASS)!);
      } else for (const [field, value] of fields) if (test.fields.get(field) === value) fields.set(field, undefined);
      subtests.push({ name: section.name ? `${test.name}@${documented.name}` : test.name, fields });
    }
  }
  return subtests;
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
export function subtestsByName(plan: Plan): Map<string, FieldMap> {
  const subtests = new Map<string, FieldMap>();
  for (const test of filteredTests(plan, true)) test.subtests.forEach(({ name, fields }) => subtests.set(name, fields));
  return subtests;
}
