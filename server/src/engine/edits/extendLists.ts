// Documents new names by adding values to the arg lists that a file already has.
import { hasDynamicPart } from '../../../../common/src/names';
import type { CodeSubtest } from '../code/model';
import type { CommentContext } from '../commentContext';
import { expandAll } from '../testplan/expansion';
import { type ArgList, DESCRIPTION, type Expansion, type SubtestSection, type TagBlock } from '../testplan/model';
import { fillTemplate, isPlaceholder, matchTemplate } from '../testplan/wildcards';
import { getOrSet, groupBy } from '../text/collections';
import type { Edit } from '../text/edit';
import { addValues } from './argValues';
import { combinations } from './cover';
import { legacyDescription } from './entries';
import { type Kinship, kinshipIn, type Relative, voteOf } from './kinship';

/** A value that an arg list could take. */
export interface Addition {
  block: TagBlock;
  list: ArgList;
  value: string;
  /** The entry that suits the value best, and one subtest that it gets from the value. */
  section: SubtestSection;
  subtest: CodeSubtest;
  /** How strongly the list's other values speak for it. */
  support: number;
  /** Whether it is a better guess than an entry of the subtest's own. */
  isLikely: boolean;
}

/** A template with less fixed text says nothing about a name that fits it. */
const SHORTEST_TELLING_TEXT = 3;

/** Adds values one at a time. A value is added only if every name that it makes, in its whole comment, is missing. */
export class ListExtender {
  readonly added: Addition[] = [];
  /** The undocumented subtests that no added value names yet. */
  readonly missing: Map<string, CodeSubtest>;
  private readonly kinship: Kinship;
  private readonly values = new Map<ArgList, string[]>();

  constructor(
    private readonly context: CommentContext,
    undocumented: readonly CodeSubtest[],
  ) {
    this.missing = new Map(undocumented.map((subtest) => [subtest.name, subtest]));
    this.kinship = kinshipIn(context);
  }

  /** The additions that would document one of these subtests, the best first. */
  candidates(subtests: readonly CodeSubtest[]): Addition[] {
    const wanted = subtests.filter(({ name }) => this.missing.has(name));
    const found = extensibleBlocks(this.context).flatMap((block) =>
      [...block.args.values()].flatMap((list) => this.candidatesFor(block, list, wanted)),
    );
    return found.sort((a, b) => Number(b.isLikely) - Number(a.isLikely) || b.support - a.support);
  }

  /** Says whether the value still fits. */
  add(addition: Addition): boolean {
    const names = this.namesWith(addition.block, addition.list, addition.value);
    if (!names) return false;
    for (const name of names) this.missing.delete(name);
    this.valuesOf(addition.list).push(addition.value);
    this.added.push(addition);
    return true;
  }

  /** A value in one list can make one in another list of its comment fit, so this goes on until nothing does. */
  addLikely(subtests: readonly CodeSubtest[]): void {
    for (let before = -1; before < this.added.length;) {
      before = this.added.length;
      for (const addition of this.candidates(subtests)) if (addition.isLikely) this.add(addition);
    }
  }

  edits(): Edit[] {
    return [...groupBy(this.added, ({ list }) => list)].map(([list, additions]) => {
      const texts = new Map(additions.map((addition) => [addition.value, textOf(addition)]));
      return addValues(this.context.source, additions[0].block, list, [...texts.keys()], texts);
    });
  }

  private valuesOf(list: ArgList): string[] {
    return getOrSet(this.values, list, () => [...list.values.keys()]);
  }

  private takers(block: TagBlock, list: ArgList): Expansion[] {
    return block.subtests
      .map((section) => expandAll(this.context.doc).get(section)!)
      .filter(({ wildcards, section }) => wildcards.length >= list.index && !hasDynamicPart(section.name));
  }

  /** Undefined unless they are all missing. */
  private namesWith(block: TagBlock, list: ArgList, value: string): string[] | undefined {
    const names = new Set<string>();
    for (const expansion of this.takers(block, list)) {
      const lists = expansion.wildcards.map(({ index }) =>
        index === list.index ? [value] : this.valuesOf(block.args.get(index)!),
      );
      for (const words of combinations(lists)) {
        const name = fillTemplate(expansion, words);
        if (!this.missing.has(name) || names.has(name)) return undefined;
        names.add(name);
      }
    }
    return [...names];
  }

  private candidatesFor(block: TagBlock, list: ArgList, wanted: CodeSubtest[]): Addition[] {
    const best = new Map<string, Addition>();
    const fits = new Map<string, boolean>();
    for (const expansion of this.takers(block, list)) {
      const options = expansion.wildcards.map(({ index }) =>
        index === list.index ? undefined : this.valuesOf(block.args.get(index)!),
      );
      const tried = new Set<string>();
      for (const subtest of wanted) {
        const words = matchTemplate(expansion.fixed, options, subtest.name);
        const value = words?.[list.index - 1];
        if (!value || tried.has(value) || !suits(expansion.wildcards[list.index - 1].text, value, list)) continue;
        tried.add(value);
        if (!getOrSet(fits, value, () => this.namesWith(block, list, value) !== undefined)) continue;
        const siblings = [...list.values.keys()].flatMap(
          (other) => this.kinship.byName.get(fillTemplate(expansion, words.with(list.index - 1, other))) ?? [],
        );
        const fit = this.judge(subtest, siblings, expansion);
        if (fit && fit.support > (best.get(value)?.support ?? -1))
          best.set(value, { block, list, value, section: expansion.section, subtest, ...fit });
      }
    }
    return [...best.values()];
  }

  /** `siblings` have the list's other values in the subtest's place. Undefined if nothing ties it to them. */
  private judge(
    subtest: CodeSubtest,
    siblings: Relative[],
    { fixed }: Expansion,
  ): Pick<Addition, 'support' | 'isLikely'> | undefined {
    const { kinship } = this;
    const votes = (some: Relative[]): number =>
      some.reduce((sum, other) => sum + voteOf(kinship.likeness(subtest, other.subtest)), 0);
    const isSameCall = (other: Relative): boolean => other.subtest.call.anchor.start === subtest.call.anchor.start;
    const support = votes(siblings);
    const ofCall = kinship.ofCall(subtest);
    if (siblings.some(isSameCall)) {
      // Some tables have an entry for each row.
      const spelledOut = ofCall.filter(({ entry }) => !entry.values.length);
      return { support, isLikely: support >= votes(spelledOut) / Math.sqrt(spelledOut.length || 1) };
    }
    const callees = new Set(siblings.map((sibling) => kinship.callee(sibling.subtest)));
    const callee = kinship.callee(subtest);
    if (callee && callees.has(callee)) return { support, isLikely: true };
    if (fixed.join('').replace(/[-_]/g, '').length < SHORTEST_TELLING_TEXT) return undefined;
    const doesAnotherThing = callees.size === 1 && siblings.length > 1 && !callees.has(callee);
    return { support, isLikely: !doesAnotherThing && !ofCall.length };
  }
}

/** The comments whose arg lists have plain values, and whose entries have no fault. */
export function extensibleBlocks({ doc }: CommentContext): TagBlock[] {
  return doc.blocks.filter(
    ({ args, subtests }) =>
      args.size > 0 &&
      subtests.every((section) => !expandAll(doc).get(section)!.faults.length) &&
      [...args.values()].every((list) => ![...list.values.values()].some(isPlaceholder)),
  );
}

function suits(wildcard: string, value: string, list: ArgList): boolean {
  if (wildcard === '%c') return value.length === 1;
  const isNumber = (text: string): boolean => /^\d+$/.test(text);
  return wildcard.endsWith('s') || isNumber(value) || ![...list.values.keys()].every(isNumber);
}

/** Where the value's text is the whole Description, that of `igt_describe` will do. */
function textOf({ section, list, subtest, value }: Addition): string {
  const description = section.fields.get(DESCRIPTION)?.value.trim().replace(/^%/, '');
  const legacy = description === `arg[${list.index}]` ? legacyDescription(subtest) : '';
  return /^[^<]/.test(legacy) ? legacy : value;
}
