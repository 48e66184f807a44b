import { hasDynamicPart } from '../../../../../common/src/names';
import type { CommentContext } from '../../commentContext';
import { documentedIn, expandAll, sortedValues } from '../../testplan/expansion';
import type { TagBlock } from '../../testplan/model';
import { isPlaceholder, matchTemplate } from '../../testplan/wildcards';
import { unique } from '../../text/collections';

/** The values that the code's undocumented names have for one wildcard, in every SUBTEST of a comment that has it. */
export function valuesInCode({ doc, listing }: CommentContext, block: TagBlock, index: number): string[] {
  const documented = new Set(documentedIn(doc).map(({ name }) => name));
  const names = [...(listing?.names ?? [])].filter((name) => !documented.has(name));
  const perSubtest = block.subtests
    .map((section) => expandAll(doc).get(section)!)
    .filter(({ wildcards, section }) => wildcards.length >= index && !hasDynamicPart(section.name))
    .map(({ fixed, wildcards }) => {
      const options = wildcards.map((wildcard) => {
        const values = sortedValues(block.args.get(wildcard.index));
        return wildcard.index === index || !values.length || values.some(isPlaceholder)
          ? undefined
          : values.map(({ value }) => value);
      });
      return unique(names.flatMap((name) => matchTemplate(fixed, options, name)?.[index - 1] ?? []));
    });
  return perSubtest[0]?.filter((value) => perSubtest.every((values) => values.includes(value))) ?? [];
}
