// Which C files a changed header can break, the likeliest first.
import path from 'node:path';
import { getOrSet, groupBy } from '../text/collections';
import type { Change, Snapshot } from './snapshot';

const INCLUDE = /^[ \t]*#[ \t]*include[ \t]*["<](?:\.\.?\/)*([^">\n]+)[">]/gm;
const MOST_WORDS = 300;
/** A use of what was changed or removed breaks far more often than one of what was added. */
const WEIGHT_OF_REMOVED = 20;

export class Includers {
  private readonly byBlob = new Map<string, string[]>();

  /** The names in the `#include` lines of each source and header. */
  namesIn(snapshot: Snapshot): Map<string, string[]> {
    const sources = [...snapshot.blobs].filter(([file]) => /\.[ch]$/.test(file));
    const read = (file: string): string[] => [...snapshot.source(file).text.matchAll(INCLUDE)].map(([, name]) => name);
    return new Map(sources.map(([file, { id }]) => [file, getOrSet(this.byBlob, id, () => read(file))]));
  }

  /** The C files that include a changed file, directly or not, and have not changed themselves. */
  of(change: Change): string[] {
    const edges = [...this.namesIn(change.after)].flatMap(([file, names]) => names.map((name) => ({ file, name })));
    const byName = groupBy(edges, ({ name }) => path.basename(name));
    const directly = (header: string): string[] =>
      (byName.get(path.basename(header)) ?? []).flatMap(({ file, name }) => (header.endsWith(`/${name}`) ? file : []));
    const headers = change.files.filter((file) => directly(file).length);
    const reached = new Set(headers);
    for (const header of reached) for (const file of directly(header)) reached.add(file);
    const sources = [...reached].filter((file) => file.endsWith('.c') && !change.files.includes(file));
    return sources.length ? byLikelihood(change, headers, sources) : [];
  }
}

/** A word counts the more, the fewer files have it. Among equals, the order stays: the nearest includers first. */
function byLikelihood({ before, after }: Change, headers: string[], sources: string[]): string[] {
  const weights = new Map<string, number>();
  for (const header of headers) {
    const [old, now] = [before, after].map((snapshot) => codeLinesOf(snapshot.source(header).text));
    const kept = new Set(now.flatMap(wordsOf));
    for (const word of linesOnlyIn(now, old).flatMap(wordsOf)) weights.set(word, weights.get(word) ?? 1);
    for (const word of linesOnlyIn(old, now).flatMap(wordsOf))
      weights.set(word, kept.has(word) ? WEIGHT_OF_REMOVED : WEIGHT_OF_REMOVED ** 2);
  }
  const words = [...weights]
    .sort(([, a], [, b]) => b - a)
    .slice(0, MOST_WORDS)
    .map(([word]) => word);
  if (!words.length) return sources;
  const pattern = new RegExp(`\\b(?:${words.join('|')})\\b`, 'g');
  const mentions = sources.flatMap((file) =>
    [...new Set(after.source(file).text.match(pattern))].map((word) => ({ file, word })),
  );
  const scores = new Map<string, number>();
  for (const [word, users] of groupBy(mentions, (mention) => mention.word))
    for (const { file } of users) scores.set(file, (scores.get(file) ?? 0) + weights.get(word)! / users.length);
  return sources.toSorted((a, b) => (scores.get(b) ?? 0) - (scores.get(a) ?? 0));
}

const wordsOf = (line: string): string[] => line.match(/\b[A-Za-z_]\w{2,}/g) ?? [];

/** A declaration over several lines is one, so that a change to a parameter counts for its function. */
function codeLinesOf(text: string): string[] {
  return text
    .replace(/\/\*[^]*?\*\/|\/\/.*/g, '')
    .replace(/\\\r?\n/g, ' ')
    .replace(/\([^(){};#]*\)/g, (list) => list.replace(/\s+/g, ' '))
    .split('\n')
    .map((line) => line.trim());
}

function linesOnlyIn(some: string[], others: string[]): string[] {
  const known = new Set(others);
  return some.filter((line) => !known.has(line));
}
