import type { Fillable } from '../testplan/fill';
import { type OrderedField, orderFields } from '../testplan/hierarchy';
import { ByteBuilder } from '../text/bytes';
import { codePoints, sorted, sortedByKey } from '../text/collections';
import { filteredTests, type Plan, fieldsByName } from './plan';

const LEVEL_MARKERS = '=-^_~:.`"*+#';

function underlined(text: string, marker: string): string {
  return `${text}\n${marker.repeat(codePoints(text))}\n\n`;
}

function framed(text: string): string {
  return `${'='.repeat(codePoints(text))}\n${underlined(text, '=')}`;
}

/** `--per-test`. */
export function restPerTest(plan: Plan): Buffer[] {
  const out = new ByteBuilder();
  out.add(framed(plan.title));
  for (const test of filteredTests(plan, false)) {
    const { subtests } = test;
    if (!subtests.length) continue;
    out.add(framed(test.name));
    for (const field of sorted(test.fields.keys())) out.add(`:${field}: ${test.fields.get(field)}\n`);
    for (const { name, fields } of subtests) {
      out.add(`\n${underlined(name, '=')}`);
      for (const field of sorted(fields.keys())) out.add(`:${field}:${fields.get(field)}\n`);
      out.add('\n');
    }
    out.add('\n\n');
  }
  return out.finish();
}

/** A subtest's value for each field, in the order of the document. */
type Values = (string | undefined)[];

/** Subtests under headings made of their nested fields. */
export function restByHierarchy(plan: Plan): Buffer[] {
  const order = orderFields(plan.config, plan.withClass);
  const labels = order.map(({ name, heading }) => (heading ? undefined : `\n:${name}: `));
  const shown = order.map(() => '');
  const out = new ByteBuilder();
  out.add(framed(plan.title));
  const places = new Map(order.map(({ name }, at) => [name, at]));
  inFieldOrder(plan, places).forEach(({ name, fields }) => {
    const values = fields.valuesAt(places);
    out.add(`${newHeadings(name, values, order, shown)}\n\`\`${name}\`\`\n${labelled(labels, values)}\n\n`);
  });
  return out.finish();
}

/** `shown` holds the headings above the last subtest, and is brought up to date. */
function newHeadings(name: string, values: Values, order: OrderedField[], shown: string[]): string {
  // The first level whose heading changes. If none does, IGT goes on from the last field.
  let depth = 0;
  let changed = 0;
  for (; changed < order.length; changed++) {
    if (!order[changed].heading || values[changed] === undefined) continue;
    if (values[changed] !== shown[changed]) break;
    depth++;
  }
  let headings = '';
  for (let level = Math.max(Math.min(changed, order.length - 1), 0); level < order.length; level++) {
    if (!order[level].heading) continue;
    shown[level] = values[level] ?? '';
    if (values[level] === undefined) continue;
    if (depth >= LEVEL_MARKERS.length) {
      throw new Error(
        `the fields of ${name} nest deeper than the ${LEVEL_MARKERS.length} heading levels that there are`,
      );
    }
    headings += underlined(`${order[level].name}: ${values[level]}`, LEVEL_MARKERS[depth++]);
  }
  return headings;
}

/** Each value that has a label, behind it. */
function labelled(labels: (string | undefined)[], values: Values): string {
  let text = '';
  for (let at = 0; at < labels.length; at++) {
    if (labels[at] !== undefined && values[at] !== undefined) text += labels[at]! + values[at];
  }
  return text;
}

/** IGT sorts by the fields joined into one string, and keeps the order of equals. */
function inFieldOrder(plan: Plan, places: Map<string, number>): Fillable[] {
  const labels = [...places.keys()].map((name) => `_${name}_`);
  const subtests: (Fillable & { key: string })[] = [];
  fieldsByName(plan).forEach((fields, name) => {
    subtests.push({ name, fields, key: labelled(labels, fields.valuesAt(places)) || '________' });
  });
  return sortedByKey(subtests);
}
