// `--check-testlist`: the documented names against those that the built binaries list.
import { splitName, withoutDynamic } from '../../../../common/src/names';
import { PLACEHOLDER } from '../testplan/wildcards';
import { sorted } from '../text/collections';
import { type Plan, fieldsByName } from './plan';

export interface BuiltTests {
  isCompiled(binary: string): boolean;
  /** The lines of its `.testlist`. */
  listed(binary: string): string[] | undefined;
}

/** Scripts read these lines, so they are spelt as IGT's are. */
export function checkAgainstBuild(plan: Plan, build: BuiltTests): { lines: string[]; passed: boolean } {
  const lines = plan.filters.size ? ['NOTE: test checks are affected by filters'] : [];
  const mandatory = [...plan.config.fields.values()].filter((field) => field.mandatory);
  const subtests = fieldsByName(plan);
  const documented = new Set<string>();
  for (const spelling of sorted(subtests.keys())) {
    // IGT turns a placeholder into a pattern and then compares it as text, so it never matches.
    const name = withoutDynamic(spelling).replace(PLACEHOLDER, '\\d+');
    documented.add(name);
    for (const field of mandatory) {
      if (!subtests.get(spelling)!.has(field.name))
        lines.push(`Warning: ${name} ${field.name} documentation is missing`);
    }
  }

  const listed = new Set<string>();
  const notCompiled = new Set<string>();
  for (const path of plan.files) {
    const binary = path.slice(path.lastIndexOf('/') + 1).replace(/\.c$/, '');
    if (!build.isCompiled(binary)) notCompiled.add(binary);
    else {
      const names = build.listed(binary);
      if (!names) lines.push(`${binary}.testlist: Testlist file not found.`);
      for (const name of names ?? []) listed.add(name);
    }
  }

  const missing = sorted(listed).filter((name) => !documented.has(name));
  const unneeded = sorted(documented).filter((name) => !listed.has(name) && !notCompiled.has(splitName(name).binary));
  const errors = [
    ...missing.map((name) => `ERROR: Missing documentation for ${name}`),
    ...unneeded.map((name) => `ERROR: Unneeded documentation for ${name}`),
  ];
  if (errors.length) errors.push('Please refer: docs/test_documentation.md for more details');
  return { lines: [...lines, ...errors], passed: errors.length === 0 };
}
