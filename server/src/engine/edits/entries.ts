// Turns subtests that the code defines into SUBTEST entries that document exactly those.
import type { CodeSubtest } from '../code/model';
import { groupBy, unique } from '../text/collections';
import { escapeRegExp } from '../../../../common/src/words';
import { coverExactly } from './cover';
import { asCommentText } from './style';

export interface Entry {
  name: string;
  description?: string;
  /** One list for each wildcard. A text is what `arg[n]` becomes, where that is not the value. */
  args: { value: string; text?: string }[][];
  /** Those that it documents. */
  subtests: CodeSubtest[];
}

/** What `igt_describe` says of a subtest and of the groups around it. */
export function legacyDescription({ groupDescriptions, description }: CodeSubtest): string {
  const texts = [...groupDescriptions, description ?? ''].map(asCommentText).filter(Boolean);
  return texts.map((text, at) => (at < texts.length - 1 && !/[.:!?]$/.test(text) ? `${text}.` : text)).join(' ');
}

interface Shaped {
  /** The text around the variable parts. */
  fixed: string[];
  values: string[];
  description: string;
  subtest: CodeSubtest;
}

/** An arg list cannot hold an empty value, so such a name has a shape of its own. */
function shapeOf(subtest: CodeSubtest): Shaped {
  const shape: Shaped = { fixed: [''], values: [], description: legacyDescription(subtest), subtest };
  for (const { text, conversion } of subtest.parts) {
    if (conversion && text) {
      shape.values.push(text);
      shape.fixed.push('');
    } else shape.fixed[shape.fixed.length - 1] += text;
  }
  return shape;
}

export function entriesFor(subtests: readonly CodeSubtest[]): Entry[] {
  return [...groupBy(subtests, (subtest) => subtest.call).values()].flatMap((ofCall) =>
    [...groupBy(ofCall.map(shapeOf), (shape) => shape.fixed.join('\0')).values()].flatMap(entriesOfShape),
  );
}

// In a description, this stands for the value at a position until the wildcards are numbered.
const slot = (position: number): string => `\0${position}\0`;

function entriesOfShape(shapes: Shaped[]): Entry[] {
  const byText = groupBy(shapes, (shape) => shape.description);
  if (byText.size === 1) return entriesOf(shapes, shapes[0].description);

  const byTemplate = groupBy(shapes, (shape) => withSlots(shape.description, shape.values));
  if (byTemplate.size > 1) {
    // A table that has a description in each row.
    for (let position = 0; position < shapes[0].values.length; position++) {
      const texts = new Map(shapes.map((shape) => [shape.values[position], shape.description]));
      const follows = shapes.every(
        ({ values, description }) => /^[^<]/.test(description) && texts.get(values[position]) === description,
      );
      if (follows) return entriesOf(shapes, slot(position), { position, texts });
    }
  }
  return [...(byTemplate.size < byText.size ? byTemplate : byText)].flatMap(([text, alike]) => entriesOf(alike, text));
}

/** Marks each place where a text spells out one of the values. */
export function withSlots(text: string, values: readonly string[], mark = slot): string {
  if (!values.length) return text;
  const longestFirst = unique(values).sort((a, b) => b.length - a.length);
  const anyValue = new RegExp(`(?<![\\w])(?:${longestFirst.map(escapeRegExp).join('|')})(?![A-Za-z0-9])`, 'g');
  return text.replace(anyValue, (value) => mark(values.indexOf(value)));
}

function entriesOf(
  shapes: Shaped[],
  description: string,
  own?: { position: number; texts: Map<string, string> },
): Entry[] {
  const { fixed } = shapes[0];
  return coverExactly(shapes.map((shape) => shape.values)).flatMap((product): Entry[] => {
    const sets = product.map((values) => new Set(values));
    const covered = shapes.filter(({ values }) => values.every((value, at) => sets[at].has(value)));
    const entry: Entry = { name: fixed[0], description, args: [], subtests: covered.map(({ subtest }) => subtest) };
    product.forEach((values, position) => {
      const texts = position === own?.position ? own.texts : undefined;
      let inText = texts?.get(values[0]) ?? values[0];
      if (values.length === 1) entry.name += values[0];
      else {
        entry.name += values.every((value) => /^\d+$/.test(value)) ? '%d' : '%s';
        inText = `arg[${entry.args.push(values.map((value) => ({ value, text: texts?.get(value) })))}]`;
      }
      entry.name += fixed[position + 1];
      entry.description = entry.description!.replaceAll(slot(position), () => inText);
    });
    // A name that is nothing but a wildcard hides what it documents.
    if (entry.name !== '%s' || entry.args[0].length > 12) return [entry];
    return entry.args[0].map(({ value, text }) => ({
      name: value,
      description: entry.description!.replaceAll('arg[1]', () => text ?? value),
      args: [],
      subtests: entry.subtests.filter(({ name }) => name === value),
    }));
  });
}
