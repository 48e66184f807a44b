// Documents new names by adding a SUBTEST to a comment whose arg lists already have their values.
import type { CodeSubtest } from '../code/model';
import type { CommentContext } from '../commentContext';
import type { TagBlock } from '../testplan/model';
import { fillTemplate } from '../testplan/wildcards';
import { groupBy } from '../text/collections';
import { combinations } from './cover';
import { type Entry, legacyDescription, withSlots } from './entries';
import { extensibleBlocks } from './extendLists';
import { kinshipIn, voteOf } from './kinship';

/** It has no lists of its own, since it takes those of `block`. */
export interface SharingEntry extends Entry {
  block: TagBlock;
}

const MOST_TEMPLATES = 50;

/** Takes what it documents out of `missing`. */
export function entriesSharingLists(
  context: CommentContext,
  missing: Map<string, CodeSubtest>,
  isOpen: (block: TagBlock) => boolean,
): SharingEntry[] {
  const blocks = extensibleBlocks(context)
    .filter(isOpen)
    .filter(({ comment }) => comment.opening === 'alone' && comment.closing === 'alone');
  const entries: SharingEntry[] = [];
  for (const subtest of missing.values()) {
    const options = blocks.flatMap((block) => optionsIn(block, subtest, missing));
    const most = Math.max(...options.map(({ subtests }) => subtests.length));
    const [best] = options
      .filter(({ subtests }) => subtests.length === most)
      .map((entry) => ({ entry, support: supportFor(context, entry) }))
      .sort((a, b) => b.support - a.support);
    if (!best) continue;
    entries.push(best.entry);
    for (const { name } of best.entry.subtests) missing.delete(name);
  }
  return entries;
}

function supportFor(context: CommentContext, { block, subtests: [subtest] }: SharingEntry): number {
  const kinship = kinshipIn(context);
  const relatives = block.subtests.flatMap((section) => kinship.bySection.get(section) ?? []);
  return relatives.reduce((most, other) => Math.max(most, voteOf(kinship.likeness(subtest, other.subtest))), 0);
}

/** The entries over the first lists of a comment that would name this subtest, and only missing ones. */
function optionsIn(block: TagBlock, subtest: CodeSubtest, missing: ReadonlyMap<string, CodeSubtest>): SharingEntry[] {
  const lists: string[][] = [];
  while (block.args.get(lists.length + 1)?.values.size)
    lists.push([...block.args.get(lists.length + 1)!.values.keys()]);
  return templatesOf(subtest.name, lists).flatMap((fixed) => {
    const found = new Map<CodeSubtest, string[]>();
    for (const words of combinations(lists.slice(0, fixed.length - 1))) {
      const named = missing.get(fillTemplate({ fixed, wildcards: [] }, words));
      if (!named || found.has(named)) return [];
      found.set(named, words);
    }
    // One entry has one Description, so subtests with texts of their own would lose them.
    const [description, ...others] = groupBy(found, ([each, words]) =>
      withSlots(legacyDescription(each), words, (position) => `arg[${position + 1}]`),
    ).keys();
    const [same, ...differing] = new Set([...found.keys()].map(legacyDescription));
    if (found.size < 2 || (others.length && differing.length)) return [];
    const wildcard = (at: number): string => (lists[at].every((value) => /^\d+$/.test(value)) ? '%d' : '%s');
    const name = fixed.reduce((head, text, at) => head + wildcard(at - 1) + text);
    return { name, description: differing.length ? description : same, args: [], subtests: [...found.keys()], block };
  });
}

/** The ways to find a value of the first list in a name, then perhaps one of the second, and so on: the text around them. */
function templatesOf(name: string, lists: string[][]): string[][] {
  const templates: string[][] = [];
  const search = (fixed: string[], from: number): void => {
    for (const value of lists[fixed.length] ?? []) {
      for (let at = name.indexOf(value, from); at >= 0; at = name.indexOf(value, at + 1)) {
        if (templates.length >= MOST_TEMPLATES) return;
        const [longer, end] = [[...fixed, name.slice(from, at)], at + value.length];
        templates.push([...longer, name.slice(end)]);
        search(longer, end);
      }
    }
  };
  search([], 0);
  return templates;
}
