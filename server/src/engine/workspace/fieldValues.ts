import type { ConfigField } from '../testplan/config';
import { effectiveFields, type Field, type Section } from '../testplan/model';
import { countedValues } from '../testplan/vocabulary';
import { byCodePoint, getOrSet } from '../text/collections';
import type { Project } from './project';
import type { TestFile } from './testFile';

function fieldsOf(section: Section): Map<string, Field> {
  return section.tag.kind === 'SUBTEST' ? effectiveFields(section) : section.fields;
}

/**
 * The values that a field has elsewhere under the same configs, the commonest first. They are narrowed to those used
 * with the same parent fields as `section` has, for as many of the parents as leave any.
 */
export function valuesInUse(
  project: Project,
  test: TestFile,
  field: ConfigField,
  section?: Section,
): { value: string; files: number }[] {
  const related = project.allTests().filter((other) => other.configs.some((config) => test.configs.includes(config)));
  let uses = related
    .flatMap((other) => countedValues(other.doc, field.name).map((use) => ({ ...use, test: other })))
    .filter((use) => use.section !== section);

  const own = section && fieldsOf(section);
  for (const parent of field.parents.toReversed()) {
    const value = own?.get(parent)?.value;
    const narrowed = value ? uses.filter((use) => fieldsOf(use.section).get(parent)?.value === value) : [];
    if (narrowed.length) uses = narrowed;
  }

  const tallies = new Map<string, { files: Set<TestFile>; uses: number }>();
  for (const use of uses) {
    const tally = getOrSet(tallies, use.value, () => ({ files: new Set<TestFile>(), uses: 0 }));
    tally.files.add(use.test);
    tally.uses++;
  }
  return [...tallies]
    .sort(([a, x], [b, y]) => y.files.size - x.files.size || y.uses - x.uses || byCodePoint(a, b))
    .map(([value, { files }]) => ({ value, files: files.size }));
}
