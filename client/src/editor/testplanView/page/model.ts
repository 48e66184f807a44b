import { nameIn, withoutDynamic } from '../../../../../common/src/names';
import type { PlanRow } from '../../../../../common/src/protocol';
import { hasFailed, type ResultWord } from '../../../runner/result';

export type Results = Record<string, ResultWord | undefined>;

/** Stands for a field that a subtest does not set. */
export const unset = '';

export const statuses = {
  'Any status': () => true,
  Described: (row) => Boolean(row.description),
  'Not described': (row) => !row.description,
  Blocked: (row) => row.blockedBy.length > 0,
  'Not blocked': (row) => row.blockedBy.length === 0,
  Passing: (row, results) => results[row.name] === 'pass',
  Failing: (row, results) => hasFailed(results[row.name] ?? 'notrun'),
} satisfies Record<string, (row: PlanRow, results: Results) => boolean>;

export type Status = keyof typeof statuses;

export interface Filter {
  search: string;
  status: Status;
  /** The value wanted for each field. */
  fields: Map<string, string>;
}

export interface Tally {
  total: number;
  described: number;
  blocked: number;
  passing: number;
  failing: number;
}

export interface Group extends Tally {
  value: string;
}

export function valuesOf(row: PlanRow, field: string): string[] {
  const values = (row.fields[field] ?? '').split(',').map((value) => value.trim());
  const distinct = new Set(values.filter(Boolean));
  return distinct.size > 0 ? [...distinct] : [unset];
}

const searchTexts = new WeakMap<PlanRow, string>();

function searchText(row: PlanRow): string {
  const text =
    searchTexts.get(row) ?? [row.name, row.description, ...Object.values(row.fields)].join('\n').toLowerCase();
  searchTexts.set(row, text);
  return text;
}

/** The rows that hold every word of the search, and have the status and the field values. */
export function filterRows(rows: PlanRow[], { search, status, fields }: Filter, results: Results): PlanRow[] {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  // A line of a CI report has more than the name, and that may end in a dynamic subtest, which has no row.
  const pasted = nameIn(search)?.toLowerCase();
  const names = pasted ? [pasted, withoutDynamic(pasted)] : [];
  const matches = (row: PlanRow): boolean =>
    names.includes(row.name.toLowerCase()) || words.every((word) => searchText(row).includes(word));
  const wanted = [...fields];
  return rows.filter(
    (row) =>
      statuses[status](row, results) &&
      matches(row) &&
      wanted.every(([field, value]) => valuesOf(row, field).includes(value)),
  );
}

export function tally(rows: PlanRow[], results: Results): Tally {
  const count = (status: Status): number => rows.filter((row) => statuses[status](row, results)).length;
  return {
    total: rows.length,
    described: count('Described'),
    blocked: count('Blocked'),
    passing: count('Passing'),
    failing: count('Failing'),
  };
}

/** The largest first. A subtest with several values counts under each. */
export function groupRows(rows: PlanRow[], field: string, results: Results): Group[] {
  const members = new Map<string, PlanRow[]>();
  for (const row of rows) {
    for (const value of valuesOf(row, field)) {
      if (!members.has(value)) members.set(value, []);
      members.get(value)?.push(row);
    }
  }
  const groups = [...members].map(([value, group]) => ({ value, ...tally(group, results) }));
  return groups.sort((a, b) => b.total - a.total || a.value.localeCompare(b.value));
}

/**
 * The first field that tells the subtests apart. The outer ones often do not: nearly every subtest is in the same
 * CI lists, or in the same category.
 */
export function openingField(rows: PlanRow[], fields: string[]): string {
  const divides = (field: string): boolean => groupRows(rows, field, {})[0]?.total <= 0.9 * rows.length;
  return fields.find(divides) ?? fields[0] ?? '';
}
