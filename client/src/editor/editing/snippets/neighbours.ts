// What the tests next to a new one have in common, and it probably will too.
import { readFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import type { FieldChoice } from './definitions';

const FEWEST_NEIGHBOURS = 3;
const MOST_CHOICES = 40;

/**
 * The texts of the files whose names start most like this one's: `xe_exec_*` for `xe_exec_new.c`, or else `xe_*`.
 * Those of another folder count only if its own has none.
 */
export async function readNeighbours(path: string, candidates: string[]): Promise<string[]> {
  const words = basename(path, '.c').split('_');
  const all = candidates.filter((other) => other !== path);
  const beside = all.filter((other) => dirname(other) === dirname(path));
  const others = beside.length ? beside : all;
  const families = words.map((_, at) =>
    others.filter((other) => basename(other).startsWith(`${words.slice(0, at + 1).join('_')}_`)),
  );
  const nearest = families.findLast((family) => family.length >= FEWEST_NEIGHBOURS) ?? others;
  return Promise.all(nearest.map((file) => readFile(file, 'utf8').catch(() => '')));
}

/** With how many have each, the commonest first. */
export function tally(values: string[]): [string, number][] {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a);
}

/** By the field's name in lower case. */
function fieldsOfTest(text: string): Map<string, string> {
  const section = /^\s*\* TEST:[^]*?(?:\* SUBTESTS?:|\*\/)/m.exec(text)?.[0] ?? '';
  return new Map(
    [...section.matchAll(/^\s*\* (\w[\w -]*):[ \t]*(\S.*)/gm)].map(([, name, value]) => [
      name.toLowerCase(),
      value.trim(),
    ]),
  );
}

/**
 * The mandatory fields, and those that most neighbours set in their TEST. A value is proposed only if most of them
 * agree on it. Otherwise the field starts as TODO, and their values follow to choose from.
 */
export function fieldChoices(neighbours: string[], fields: string[], mandatory: string[]): FieldChoice[] {
  const tests = neighbours.map(fieldsOfTest).filter((test) => test.size > 0);
  return fields.flatMap((name) => {
    const used = tests.flatMap((test) => test.get(name.toLowerCase()) ?? []);
    if (name === 'Description' || (!mandatory.includes(name) && 2 * used.length <= tests.length)) return [];
    const counts = tally(used).slice(0, MOST_CHOICES);
    const values = counts.map(([value]) => value);
    return { name, values: !counts.length || 2 * counts[0][1] > tests.length ? values : ['TODO', ...values] };
  });
}

/** Whether most of the neighbours use a macro. */
export function mostUse(neighbours: string[], macro: string): boolean {
  return 2 * neighbours.filter((text) => text.includes(macro)).length > neighbours.length;
}
