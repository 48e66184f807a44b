import { CLASS } from '../testplan/hierarchy';
import { type TagBlock, DESCRIPTION } from '../testplan/model';
import { sorted } from '../text/collections';
import { BASE_NAME, FILE, filteredTests, type Plan, type PlanTest } from './plan';

/** A map, because an object would put its numeric keys first. */
type Tree = Map<string, Tree | string | number>;

/** `--to-json`, byte for byte as Python's `json.dump` with an indent of 4. */
export function planJson(plan: Plan): string {
  const tests: Tree = new Map();
  for (const test of filteredTests(plan, false)) {
    const entry: Tree = new Map();
    entry
      .set(BASE_NAME, test.fields.get(BASE_NAME)!)
      .set(FILE, test.fields.get(FILE)!)
      .set('subtest', rawSubtests(test));
    for (const [field, value] of test.fields) entry.set(field, value);
    for (const { name, fields } of test.subtests) {
      entry.set(name, new Map(sorted(fields.keys()).map((field) => [field, fields.get(field)!])));
    }
    tests.set(test.name, entry);
  }
  return serialize(tests, '\n').replace(
    /[\u007f-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** IGT also dumps each SUBTEST unexpanded, numbered through the file, with the number of its comment. */
function rawSubtests({ syntax, fields }: PlanTest): Tree {
  const { doc, section } = syntax!;
  const blockNumbers = new Map<TagBlock, number>();
  const raw: Tree = new Map();
  doc.subtests.forEach((subtest, number) => {
    if (!blockNumbers.has(subtest.block)) blockNumbers.set(subtest.block, blockNumbers.size + 1);
    if (subtest.test !== section) return;
    const entry: Tree = new Map([[BASE_NAME, fields.get(BASE_NAME)!]]);
    if (fields.has(CLASS)) entry.set(CLASS, fields.get(CLASS)!);
    for (const [name, { value }] of section.fields) if (name !== DESCRIPTION) entry.set(name, value);
    entry.set('_summary_', subtest.name).set('_arg_', blockNumbers.get(subtest.block)!);
    for (const [name, { value }] of subtest.fields) entry.set(name, value);
    raw.set(String(number), entry);
  });
  return raw;
}

function serialize(value: Tree | string | number, newline: string): string {
  if (typeof value !== 'object') return JSON.stringify(value);
  if (!value.size) return '{}';
  const inner = `${newline}    `;
  const members = [...value].map(([key, item]) => `${inner}${JSON.stringify(key)}: ${serialize(item, inner)}`);
  return `{${members.join(',')}${newline}}`;
}
