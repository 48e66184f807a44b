// The values that a tree's comments give to each field.
import { getOrSet, groupBy, sorted } from '../text/collections';
import type { Span } from '../text/span';
import { DESCRIPTION, type Field, type FileDoc, type Section } from './model';

export interface ValueUse {
  section: Section;
  field: Field;
  /** One of the field's values, which commas separate. */
  value: string;
  /** Absent if it does not stand whole on the field's first line. */
  span?: Span;
}

const LONGEST_VALUE = 80;

/** Descriptions are prose, and share no values. */
export function countedValues(doc: FileDoc, only?: string): ValueUse[] {
  const uses: ValueUse[] = [];
  for (const section of doc.blocks.flatMap((block) => block.sections)) {
    for (const field of section.fields.values()) {
      if (field.name === DESCRIPTION || (only && field.name !== only) || field.value.includes('arg[')) continue;
      for (const { 0: value, index } of field.value.matchAll(/[^,\s](?:[^,]*[^,\s])?/g)) {
        if (value.length > LONGEST_VALUE) continue;
        const span = { start: field.valueSpan.start + index, end: field.valueSpan.start + index + value.length };
        uses.push({ section, field, value, span: span.end <= field.valueSpan.end ? span : undefined });
      }
    }
  }
  return uses;
}

const WORD = /\b[A-Za-z][a-z]+\b/g;

export function wordsOf(text: string): { word: string; index: number }[] {
  return [...text.matchAll(WORD)].map((match) => ({ word: match[0], index: match.index }));
}

export interface FileTerms {
  /** By field. */
  values: Map<string, Set<string>>;
  words: Set<string>;
}

export function termsOf(doc: FileDoc): FileTerms {
  const terms: FileTerms = { values: new Map(), words: new Set() };
  for (const { field, value } of countedValues(doc)) getOrSet(terms.values, field.name, () => new Set()).add(value);
  const texts = new Set(
    doc.blocks.flatMap((block) =>
      block.sections.flatMap(({ fields }) => [...fields.values()].map(({ value }) => value)),
    ),
  );
  for (const word of new Set([...texts].join('\n').match(WORD))) terms.words.add(word.toLowerCase());
  return terms;
}

/** Without letter case, separators and a plural ending. Short words such as "dpms" and "ccs" are no plurals. */
function plainForm(value: string): string {
  return value
    .toLowerCase()
    .replace(/(?<=[a-z]{4})(?<!s)s$/, '')
    .replace(/[\s_-]+/g, '');
}

/** In how many files each value and each word stands. */
export class Vocabulary {
  readonly words = new Map<string, number>();
  private readonly values = new Map<string, Map<string, number>>();

  private readonly spellings = new Map<string, Map<string, string[]>>();

  /** The value itself, unless more files spell it in another way. */
  usualSpelling(field: string, value: string): string {
    const counts = this.valuesOf(field);
    const alike =
      getOrSet(this.spellings, field, () => groupBy(sorted(counts.keys()), plainForm)).get(plainForm(value)) ?? [];
    return alike.reduce((best, each) => (counts.get(each)! > (counts.get(best) ?? 0) ? each : best), value);
  }

  valuesOf(field: string): Map<string, number> {
    return getOrSet(this.values, field, () => new Map());
  }

  /** A file's terms have changed. An edit leaves nearly all of them as they were. */
  recount(before: FileTerms | undefined, after: FileTerms | undefined): void {
    this.spellings.clear();
    const move = (counts: Map<string, number>, old?: Set<string>, now?: Set<string>): void => {
      old?.forEach((text) => {
        if (now?.has(text)) return;
        if (counts.get(text) === 1) counts.delete(text);
        else counts.set(text, counts.get(text)! - 1);
      });
      now?.forEach((text) => old?.has(text) || counts.set(text, (counts.get(text) ?? 0) + 1));
    };
    for (const field of new Set([...(before?.values.keys() ?? []), ...(after?.values.keys() ?? [])])) {
      move(this.valuesOf(field), before?.values.get(field), after?.values.get(field));
    }
    move(this.words, before?.words, after?.words);
  }
}
