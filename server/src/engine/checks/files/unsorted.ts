import path from 'node:path';
import type { NameList } from '../../meson/model';
import { firstIndexWhere } from '../../text/collections';
import { type Fix, replace } from '../../text/edit';
import { lineAround, nextLineStart } from '../../text/lines';
import type { Source } from '../../text/source';
import type { Span } from '../../text/span';
import { quote, quoteSome } from '../../../../../common/src/words';
import type { CodeContext, MesonContext } from '../context';
import { aboutNames, type RuleReport } from '../finding';
import { defineRule } from '../rule';

export const unsorted = defineRule({
  code: 'unsorted',
  severity: 'information',
  summary: 'An `#include` or a name in `meson.build` is out of order',
  explanation:
    'Reviewers ask for alphabetical order. A block is a run of lines without a blank line or comment, and of one ' +
    'kind of `#include`. It is judged only if at most one line, or one in five, is out of place. Case, punctuation ' +
    "and numbers may count in any usual way, and folders may come last. `igt.h`, `config.h` and the file's own " +
    'header may come first.',
  example: {
    language: 'c',
    text: `
#include <errno.h>
#include <unistd.h>
#include <fcntl.h>
#include <stdio.h>`,
  },
  fix: 'move it.',
  checkCode,
  checkMeson,
});

/** A name that has a line to itself. */
interface Row {
  name: string;
  span: Span;
  /** Rows of different kinds are in different blocks. */
  kind?: string;
}

function checkCode({ source, functions }: CodeContext): RuleReport[] {
  const { text } = source;
  const mayLead = ['igt.h', 'config.h', path.basename(source.path).replace(/\.c$/, '.h')];
  const rows = functions.file.includes
    .map(({ name, start, quoted }) => ({ name, span: lineAround(text, start), kind: String(quoted) }))
    // A comment may give the reason for its place.
    .filter(({ name, span }) => name.endsWith('.h') && /^\s*#\s*include\s*["<][^">]*[">]\s*$/.test(source.slice(span)));
  return blocksOf(source, rows).flatMap((block) => {
    const first = block.findIndex(({ name }) => !mayLead.includes(name));
    return judge(source, first < 0 ? [] : block.slice(first));
  });
}

function checkMeson({ source, meson }: MesonContext): RuleReport[] {
  const lists = new Map<NameList['node']['items'], NameList>();
  for (const { origin } of [...meson.needed, ...meson.programs])
    if (origin?.list?.path === source.path && (origin.looped || origin.list.variable))
      lists.set(origin.list.node.items, origin.list);
  return [...lists.keys()].flatMap((items) => {
    const rows = items
      .filter((item) => item.kind === 'string')
      .map(({ text, start }) => ({ name: text, span: lineAround(source.text, start) }))
      .filter(({ span }) => /^\s*'[^']*'\s*,?\s*$/.test(source.slice(span)));
    return blocksOf(source, rows).flatMap((block) => judge(source, block));
  });
}

function blocksOf({ text }: Source, rows: Row[]): Row[][] {
  const blocks: Row[][] = [];
  rows.forEach((row, at) => {
    const previous = rows[at - 1];
    if (previous && previous.kind === row.kind && nextLineStart(text, previous.span.start) === row.span.start)
      blocks.at(-1)!.push(row);
    else blocks.push([row]);
  });
  return blocks;
}

const stem = (name: string): string => name.replace(/\.[a-z]+$/, '').toLowerCase();
const SPELLINGS: ((name: string) => string)[] = [
  (name) => name,
  (name) => stem(name).replace(/[^a-z\d]/g, ' '),
  (name) => name.toLowerCase().replace(/[^a-z\d]/g, ''),
  (name) =>
    stem(name)
      .replace(/[^a-z\d]/g, ' ')
      .replace(/\d+/g, (digits) => digits.padStart(12, '0')),
];
/** Each gives the key by which a name is sorted. */
const ORDERS = [...SPELLINGS, ...SPELLINGS.map((key) => (name: string) => `${Number(name.includes('/'))}${key(name)}`)];

/** The indexes of the fewest keys without which the rest is sorted. */
function misplacedAmong(keys: string[]): number[] {
  /** For each length, the last index of the sorted run of that length that ends lowest. */
  const ends: number[] = [];
  const previous = keys.map((key, at) => {
    const length = firstIndexWhere(ends.length, (each) => keys[ends[each]] > key);
    ends[length] = at;
    return ends[length - 1];
  });
  const kept = new Set<number>();
  for (let at = ends.at(-1); at !== undefined; at = previous[at]) kept.add(at);
  return [...keys.keys()].filter((at) => !kept.has(at));
}

const problemOf = (names: string[]): string => `${quoteSome(names)} ${names.length > 1 ? 'are' : 'is'} out of order.`;

function judge(source: Source, rows: Row[]): RuleReport[] {
  const attempts = [];
  for (const order of ORDERS) {
    const keys = rows.map(({ name }) => order(name));
    const misplaced = misplacedAmong(keys);
    if (!misplaced.length) return [];
    attempts.push({ keys, misplaced });
  }
  const { keys, misplaced } = attempts.reduce((best, each) =>
    each.misplaced.length < best.misplaced.length ? each : best,
  );
  const isMostlySorted = rows.length >= 3 && misplaced.length <= Math.max(1, rows.length / 5);
  const inPlace = [...keys.keys()].filter((at) => !misplaced.includes(at));

  const reported = new Set<Row>();
  // A name that is put behind its relative is not to blame for where that stands.
  const followsRelative = (at: number): boolean =>
    misplaced.includes(at - 1) && keys[at - 1] <= keys[at] && !keys.some((key) => keys[at - 1] < key && key < keys[at]);
  const reports = (isMostlySorted ? misplaced.filter((at) => !followsRelative(at)) : []).map((at): RuleReport => {
    const after = inPlace.findLast((other) => keys[other] <= keys[at]);
    const to = after === undefined ? inPlace[0] - Number(inPlace[0] > at) : after + Number(after < at);
    // Of two neighbours that have to change places, either may be the new one.
    const culprits = Math.abs(to - at) === 1 ? rows.slice(Math.min(at, to), Math.max(at, to) + 1) : [rows[at]];
    for (const row of culprits) reported.add(row);
    const place = after === undefined ? `before ${quote(rows[inPlace[0]].name)}` : `after ${quote(rows[after].name)}`;
    const start = culprits[0].span.start + source.slice(culprits[0].span).search(/\S/);
    return {
      span: { start, end: culprits.at(-1)!.span.end },
      ...aboutNames(
        culprits.map(({ name }) => name),
        problemOf,
      ),
      advice: `Move ${quote(rows[at].name)} ${place}.`,
      fixes: () => [moved(source, rows, at, to, `Move ${quote(rows[at].name)} ${place}`)],
    };
  });
  const others = rows.filter((row) => !reported.has(row));
  return [...reports, ...others.map(({ name, span }) => ({ span, problem: problemOf([name]), isDormant: true }))];
}

/** Only the names change places, so that each line keeps its comma. */
function moved(source: Source, rows: Row[], from: number, to: number, title: string): Fix {
  const parts = rows.map(({ span }) => /^(\s*)(.*?)\s*,?\s*$/.exec(source.slice(span))!);
  const order = parts.toSpliced(from, 1).toSpliced(to, 0, parts[from]);
  const edits = rows.flatMap(({ span }, at) => {
    const start = span.start + parts[at][1].length;
    return order[at] === parts[at] ? [] : replace({ start, end: start + parts[at][2].length }, order[at][2]);
  });
  return { title, edits };
}
