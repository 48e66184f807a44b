// The fixes that testlists and blocklists share.
import type { Catalogue } from '../../lists/catalogue';
import type { ListLine } from '../../lists/format';
import { insert, replace } from '../../text/edit';
import { nextLineStart } from '../../text/lines';
import { fullName } from '../../text/names';
import { nearest } from '../../text/nearest';
import type { Source } from '../../text/source';
import { quote } from '../../text/words';
import type { Fix } from '../finding';

export function isProse({ text }: ListLine): boolean {
  return !text.includes('igt@') && /\S\s+\S/.test(text);
}

/** `spellings` are what the line may have been meant to be, the likeliest first. */
export function lineFixes(source: Source, line: ListLine, spellings: string[]): Fix[] {
  if (isProse(line)) return [{ title: 'Make it a comment', edits: [insert(line.span.start, '# ')], safe: true }];
  const wholeLine = { start: line.span.start, end: nextLineStart(source.text, line.span.end) };
  return [
    ...spellings.map((text) => ({ title: `Change to ${quote(text)}`, edits: [replace(line.span, text)] })),
    { title: 'Remove this line', edits: [replace(wholeLine, '')] },
  ];
}

/** The existing name that is closest to a misspelt or outdated one. */
export function nearestName(catalogue: Catalogue, name: string): string | undefined {
  const [, written = '', subtest, ...dynamic] = name.split('@');
  const binary = nearest(written, catalogue.binaries, Math.max(2, written.length / 4));
  if (!binary || subtest === undefined) return binary && fullName(binary, '');
  const { subtests } = catalogue.get(binary)!;
  const meant = subtests.includes(subtest) ? subtest : nearest(subtest, subtests, Math.max(2, subtest.length / 3));
  return meant ? [fullName(binary, meant), ...dynamic].join('@') : undefined;
}
