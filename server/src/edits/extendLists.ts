// Documents new names by adding values to the arg lists that a file already has.
import { hasDynamicPart, subtestPart } from '../../../common/src/names';
import { expandAll, type Expansion } from '../testplan/expansion';
import type { ArgList, Block, FileDoc } from '../testplan/model';
import { fillTemplate, isPlaceholder, matchTemplate } from '../testplan/wildcards';
import { getOrSet } from '../text/collections';
import type { Edit } from '../text/edit';
import type { Source } from '../text/source';
import { addValues } from './argValues';

export interface Extension {
  edits: Edit[];
  added: { list: ArgList; values: string[] }[];
  /** The names that no list could take. */
  rest: Set<string>;
}

/**
 * A value is added only if every name that it makes, in every SUBTEST of the comment, is one of `wanted`.
 * `isValue` says whether the code has that word as one part of a name.
 */
export function extendLists(
  source: Source,
  doc: FileDoc,
  wanted: Iterable<string>,
  isValue: (name: string, value: string) => boolean,
): Extension {
  const rest = new Set(wanted);
  const result: Extension = { edits: [], added: [], rest };
  for (const block of doc.blocks) {
    const expansions = block.subtests.map((section) => expandAll(doc).get(section)!);
    if (expansions.some(({ faults }) => faults.length)) continue;
    const added = extendBlock(block, expansions, rest, isValue);
    for (const [index, values] of added) {
      const list = block.args.get(index)!;
      result.added.push({ list, values });
      result.edits.push(addValues(source, block, list, values));
    }
  }
  return result;
}

function extendBlock(
  block: Block,
  expansions: Expansion[],
  rest: Set<string>,
  isValue: (name: string, value: string) => boolean,
): Map<number, string[]> {
  const added = new Map<number, string[]>();
  if ([...block.args.values()].some((list) => [...list.values.values()].some(isPlaceholder))) return added;
  const valuesOf = (index: number): string[] => [...block.args.get(index)!.values.keys(), ...(added.get(index) ?? [])];
  const namesWith = (index: number, value: string): string[] =>
    expansions
      .filter(({ wildcards, section }) => wildcards.length >= index && !hasDynamicPart(section.name))
      .flatMap((expansion) =>
        combinations(expansion.wildcards.map((each) => (each.index === index ? [value] : valuesOf(each.index)))).map(
          (words) => subtestPart(fillTemplate(expansion, words)),
        ),
      );

  for (const expansion of expansions) {
    for (const { index, text } of expansion.wildcards) {
      const options = expansion.wildcards.map((each) => (each.index === index ? undefined : valuesOf(each.index)));
      const tried = new Set<string>();
      for (const name of rest) {
        const value = matchTemplate(expansion.fixed, options, name)?.[index - 1];
        if (!value || tried.has(value) || !isValue(name, value) || (text === '%c' && value.length > 1)) continue;
        tried.add(value);
        const names = namesWith(index, value);
        if (new Set(names).size < names.length || !names.every((each) => rest.has(each))) continue;
        getOrSet(added, index, () => []).push(value);
        for (const each of names) rest.delete(each);
      }
    }
  }
  return added;
}

function combinations(lists: string[][]): string[][] {
  return lists.reduce<string[][]>((heads, list) => heads.flatMap((head) => list.map((word) => [...head, word])), [[]]);
}
