// Joins what comments, code and build say about each subtest.
import { dynamicPart, fullName, hasDynamicPart, isValidName, subtestPart } from '../../../../common/src/names';
import { subtestsByName } from '../checks/context';
import { legacyDescription } from '../edits/entries';
import { documentedIn } from '../testplan/expansion';
import { FieldMap } from '../testplan/fieldMap';
import { DESCRIPTION, type Documented } from '../testplan/model';
import { placeholderPattern } from '../testplan/wildcards';
import { unique } from '../text/collections';
import type { FileSpan } from '../text/span';
import type { Project } from './project';
import type { TestFile } from './testFile';

export interface Subtest {
  /** The full name. */
  name: string;
  /** Its SUBTEST tag, or else its call. */
  span?: FileSpan;
  description?: string;
  fields: FieldMap;
}

/** Each subtest's entry. IGT keeps the last of two. That of a dynamic subtest stands in where there is no other. */
export function entriesByName(test: TestFile): Map<string, Documented> {
  const all = documentedIn(test.doc);
  const dynamic = all.filter(({ name }) => hasDynamicPart(name)).toReversed();
  return new Map([
    ...dynamic.map((each) => [subtestPart(each.name), each] as const),
    ...all.map((each) => [each.name, each] as const),
  ]);
}

export function subtestsOf(project: Project, binary: string): Subtest[] {
  const { subtests = [], names = [] } = project.known.get(binary) ?? {};
  const test = project.known.testOf(binary);
  const none = new FieldMap();
  if (!test) return names.map((name) => ({ name, fields: none }));

  const entries = entriesByName(test);
  const documented = subtests.flatMap((subtest) => entries.get(subtest) ?? []);
  const described = new Map(test.describe(documented).map(({ fields }, at) => [documented[at], fields]));
  const listing = project.listing(test);
  const inCode = listing && subtestsByName(listing.reading);
  return subtests.map((subtest, at) => {
    const [entry, call] = [entries.get(subtest), inCode?.get(subtest)];
    const span = entry?.section.tag.span ?? call?.call.anchor;
    const fields = (entry && described.get(entry)) ?? none;
    const description = fields.get(DESCRIPTION) || (call && legacyDescription(call)) || undefined;
    return {
      name: names[at],
      span: span && { start: span.start, end: span.end, path: test.path },
      description,
      fields,
    };
  });
}

/**
 * The full names with which to run some documented subtests. A bare `igt@binary` runs everything that the binary has,
 * so it is given only where the code shows a test without subtests.
 */
export function runnableNames(project: Project, test: TestFile, documented: readonly Documented[]): string[] {
  const inCode = (): string[] => [...(project.listing(test)?.names ?? [])];
  const all = new Set(documented.map(({ name }) => name));
  const subtests = [...all].flatMap((name) => {
    if (!name) return inCode().includes('') ? [''] : [];
    if (name.includes('<')) {
      const pattern = placeholderPattern(name);
      return inCode().filter((each) => pattern.test(each));
    }
    const coveredByParent = hasDynamicPart(name) && all.has(subtestPart(name));
    const isValid = isValidName(subtestPart(name)) && isValidName(dynamicPart(name) ?? name);
    return isValid && !coveredByParent ? [name] : [];
  });
  return unique(subtests).map((subtest) => fullName(test.binary, subtest));
}
