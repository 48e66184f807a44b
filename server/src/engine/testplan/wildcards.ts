import type { Span } from '../text/span';
import { escapeRegExp } from '../../../../common/src/words';
import type { CommentLine } from './comments';
import type { ArgValue, Section, Template, Wildcard } from './model';

// IGT turns the integer conversions into %s and hands the rest to Python, with strings for values.
const CONVERSION =
  /(%(?:(?:l{1,2}[du]|[diu])|[-#0 +]*\d{0,3}(?:\.\d{0,3})?[hlL]?[sc]))|%%|%[#0+]*[\d.*]*[hlLzjt]*[a-zA-Z]?/g;

export function templateOf({ name, nameSpan }: Pick<Section, 'name' | 'nameSpan'>): Template {
  if (!name.includes('%')) return { wildcards: [], fixed: [name] };
  const template: Template = { wildcards: [], fixed: [] };
  let at = 0;
  for (const match of name.matchAll(CONVERSION)) {
    const start = nameSpan.start + match.index;
    const index = template.fixed.push(name.slice(at, match.index));
    const span = { start, end: start + match[0].length };
    template.wildcards.push({ text: match[0], span, index, supported: match[1] !== undefined });
    at = match.index + match[0].length;
  }
  template.fixed.push(name.slice(at));
  return template;
}

export function isPlaceholder(value: ArgValue): boolean {
  return value.text.startsWith('<') && value.text.includes('>');
}

/** What a value puts into the name. Undefined where Python refuses it. */
export function formatValue({ text }: Wildcard, value: ArgValue): string | undefined {
  const word = isPlaceholder(value) ? `<${value.value}>` : value.value;
  if (text.endsWith('c') && [...word].length !== 1) return undefined;
  const layout = text.length > 2 ? /^%([-#0 +]*)(\d*)(?:\.(\d*))?[hlL]?[sc]$/.exec(text) : undefined;
  if (!layout) return word;
  const [, flags, width, precision] = layout;
  const cut = precision === undefined || text.endsWith('c') ? word : word.slice(0, Number(precision));
  return flags.includes('-') ? cut.padEnd(Number(width)) : cut.padStart(Number(width));
}

export function fillTemplate({ fixed }: Template, words: readonly string[]): string {
  let name = fixed[0];
  for (let at = 0; at < words.length; at++) name += words[at] + fixed[at + 1];
  return name;
}

/**
 * The words that make the template give this name. A gap with options takes one of them; any other takes any text.
 * Dead ends are remembered, so that the time stays polynomial.
 */
export function matchTemplate(
  fixed: readonly string[],
  options: readonly (readonly string[] | undefined)[],
  name: string,
): string[] | undefined {
  if (!name.startsWith(fixed[0]) || !name.endsWith(fixed.at(-1)!)) return undefined;
  const deadEnds = new Set<number>();
  const from = (gap: number, at: number): string[] | undefined => {
    if (gap === fixed.length - 1) return at === name.length ? [] : undefined;
    const state = gap * (name.length + 1) + at;
    if (deadEnds.has(state)) return undefined;
    const words = options[gap] ?? Array.from({ length: name.length - at }, (_, more) => name.slice(at, at + more + 1));
    for (const word of words) {
      if (!name.startsWith(word, at) || !name.startsWith(fixed[gap + 1], at + word.length)) continue;
      const rest = from(gap + 1, at + word.length + fixed[gap + 1].length);
      if (rest) return [word, ...rest];
    }
    deadEnds.add(state);
    return undefined;
  };
  return from(0, fixed[0].length);
}

export const PLACEHOLDER = /<[^>]+>/g;

/** Matches the names that a name with placeholders stands for: each is a number. */
export function placeholderPattern(name: string): RegExp {
  const [head, ...rest] = name
    .replace(/(?:<[^>]+>)+/g, '<n>')
    .split(PLACEHOLDER)
    .map(escapeRegExp);
  return new RegExp(`^${head}${rest.map((text) => `\\d{1,20}${text}`).join('')}$`);
}

export const REFERENCE = /%?(?<![\p{L}\p{N}_])arg\[(\d+)\]/gu;

export interface Reference {
  text: string;
  span: Span;
  index: number;
}

/** Each `arg[n]` or `%arg[n]` in some lines. */
export function referencesIn(lines: readonly CommentLine[]): Reference[] {
  return lines
    .filter((line) => line.text.includes('arg['))
    .flatMap((line) =>
      [...line.text.matchAll(REFERENCE)].map((match) => {
        const start = line.offset + match.index;
        return { text: match[0], span: { start, end: start + match[0].length }, index: Number(match[1]) };
      }),
    );
}
