import type { FieldMap } from '../testplan/fieldMap';
import { orderFields } from '../testplan/hierarchy';
import { codePoints, flatten, getOrSet, sorted } from '../text/collections';
import { filteredTests, type Plan, subtestsByName } from './plan';

const LEVEL_MARKERS = '=-^_~:.`"*+#';

function underlined(text: string, marker: string): string {
  return `${text}\n${marker.repeat(codePoints(text))}\n\n`;
}

function framed(text: string): string {
  return `${'='.repeat(codePoints(text))}\n${underlined(text, '=')}`;
}

/** `--per-test`. */
export function restPerTest(plan: Plan): string {
  let out = framed(plan.title);
  for (const test of filteredTests(plan, false)) {
    const { subtests } = test;
    if (!subtests.length) continue;
    out += framed(test.name);
    for (const field of sorted(test.fields.keys())) out += `:${field}: ${test.fields.get(field)}\n`;
    for (const { name, fields } of subtests) {
      out += `\n${underlined(name, '=')}`;
      for (const field of sorted(fields.keys())) out += `:${field}:${fields.get(field)}\n`;
      out += '\n';
    }
    out += '\n\n';
  }
  return out;
}

/** Subtests under headings made of their nested fields. */
export function restByHierarchy(plan: Plan): string {
  const order = orderFields(plan.config, plan.withClass);
  const plain = order.filter((field) => !field.heading);
  const shown = order.map(() => '');
  let out = framed(plan.title);

  for (const [name, fields] of inFieldOrder(plan, order)) {
    // The first level whose heading changes. If none does, IGT goes on from the last field.
    let depth = 0;
    let changed = 0;
    for (; changed < order.length; changed++) {
      const value = order[changed].heading ? fields.get(order[changed].name) : undefined;
      if (value === undefined) continue;
      if (value !== shown[changed]) break;
      depth++;
    }
    for (let level = Math.max(Math.min(changed, order.length - 1), 0); level < order.length; level++) {
      if (!order[level].heading) continue;
      const value = fields.get(order[level].name);
      shown[level] = value ?? '';
      if (value === undefined) continue;
      if (depth >= LEVEL_MARKERS.length) {
        throw new Error(
          `the fields of ${name} nest deeper than the ${LEVEL_MARKERS.length} heading levels that there are`,
        );
      }
      out += underlined(`${order[level].name}: ${value}`, LEVEL_MARKERS[depth++]);
    }
    out += `\n\`\`${name}\`\`\n\n`;
    for (const field of plain) if (fields.has(field.name)) out += `:${field.name}: ${fields.get(field.name)}\n`;
    out += '\n';
  }
  return out;
}

/** IGT sorts by the fields joined into one string, and keeps the order of equals. */
function inFieldOrder(plan: Plan, order: { name: string }[]): [string, FieldMap][] {
  const groups = new Map<string, [string, FieldMap][]>();
  const labels = order.map(({ name }) => `_${name}_`);
  for (const subtest of subtestsByName(plan)) {
    let key = '';
    for (let at = 0; at < order.length; at++) {
      const value = subtest[1].get(order[at].name);
      if (value !== undefined) key += labels[at] + value;
    }
    getOrSet(groups, key || '________', () => []).push(subtest);
  }
  return flatten(sorted(groups.keys()).map((key) => groups.get(key)!));
}
