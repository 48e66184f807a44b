// `--show-subtests` and `--gen-testlist`.
import { type Fillable, splitValues } from '../testplan/fill';
import { byCodePoint, getOrSet, sorted } from '../text/collections';
import { expandTests, passesFilters, type Plan } from './plan';

/** By test, and sorted within each. */
function selected(plan: Plan): Fillable[] {
  return expandTests(plan, true).flatMap((test, index) => {
    // For these two flags IGT filters a subtest again with each later test, whose fields stand in for any it lacks.
    const judges = plan.tests.slice(index);
    const isComplete = (subtest: Fillable): boolean => [...plan.filters.keys()].every((key) => subtest.fields.has(key));
    return test.subtests
      .filter((subtest) => (isComplete(subtest) ? [test] : judges).some((judge) => passesFilters(plan, judge, subtest)))
      .sort((a, b) => byCodePoint(a.name, b.name));
  });
}

export function asLines(lines: Iterable<string>): string {
  return [...lines, ''].join('\n');
}

export function subtestNames(plans: Plan[]): string {
  return asLines(sorted(new Set(plans.flatMap((plan) => selected(plan).map((subtest) => subtest.name)))));
}

export function subtestsByField(plan: Plan, field: string): string {
  const groups = new Map<string, Set<string>>();
  for (const { name, fields } of selected(plan)) getOrSet(groups, fields.get(field) ?? '', () => new Set()).add(name);
  return sorted(groups.keys())
    .map((value) => `${value || 'not defined'}:\n${asLines(sorted(groups.get(value)!).map((name) => `  ${name}`))}`)
    .join('');
}

export interface GeneratedList {
  /** Two values may give one file name. */
  fileName: string;
  value: string;
  text: string;
}

/** One testlist for each value of a field, which may list several. */
export function testlistsByField(plan: Plan, field: string): GeneratedList[] {
  const groups = new Map<string, Map<string, string[]>>([['', new Map()]]);
  for (const { name, fields } of selected(plan)) {
    const values = splitValues(fields.get(field) ?? '');
    for (const value of values) getOrSet(groups, value, () => new Map()).set(name, values);
  }
  const order = plan.config.fields.get(field)?.order ?? [];
  return [...groups]
    .filter(([, members]) => members.size)
    .map(([value, members]) => ({ fileName: listFileName(value), value, text: asLines(inOrder(members, order)) }));
}

function listFileName(value: string): string {
  const lower = value.toLowerCase();
  const stem = lower === '' ? 'other' : lower === 'bat' ? 'fast-feedback' : lower;
  return `${stem.replace(/[^\p{L}\p{N}_]+/gu, '-')}.testlist`;
}

/** `order` names the values whose subtests come first and last, with `__all__` for the rest. */
function inOrder(members: Map<string, string[]>, order: string[]): Set<string> {
  const names = sorted(members.keys());
  const having = (values: string[]): string[] =>
    values.flatMap((value) => names.filter((name) => members.get(name)!.includes(value)));
  const middle = order.includes('__all__') ? order.indexOf('__all__') : order.length;
  const last = new Set(having(order.slice(middle + 1)));
  return new Set([...having(order.slice(0, middle)), ...names.filter((name) => !last.has(name)), ...last]);
}
