// Stops a SUBTEST from documenting some of its names, and leaves every other name as it is.
import type { CommentLine } from '../testplan/comments';
import { expandAll } from '../testplan/expansion';
import type { ArgValue, Documented, Expansion, FileDoc, SubtestSection, TagBlock } from '../testplan/model';
import { templateOf } from '../testplan/wildcards';
import { type Edit, insert, replace } from '../text/edit';
import type { Source } from '../text/source';
import { removeValues } from './argValues';
import { coverExactly } from './cover';
import { removeLines, removeLinesOrComment } from './lines';
import { elementLines, renderComment, styleOf, valuesLines } from './style';

function wildcardCount(section: SubtestSection): number {
  return templateOf(section).wildcards.length;
}

/** With the arg lists that only it used. */
function removeSubtest(source: Source, section: SubtestSection): Edit[] {
  const { comment, subtests, args } = section.block;
  const gone = linesOf(section);
  const [first, next] = subtests;
  const isStranded = (line: CommentLine): boolean => line.start < next.lines[0].start && !gone.includes(line);
  if (section !== first || !next || ![...args.values()].some(({ lines }) => lines.some(isStranded))) {
    return removeLinesOrComment(source, comment, gone);
  }
  // IGT ignores an arg list above a comment's first SUBTEST, so the next entry moves up into this one's place.
  const [head, ...rest] = gone;
  const moved = next.lines.map((line) => source.slice(line)).join(styleOf(source, comment).eol);
  return [replace(head, moved), ...removeLines(source, comment, [...rest, ...next.lines])];
}

function linesOf(section: SubtestSection): SubtestSection['lines'] {
  const { args, subtests } = section.block;
  const isShared = (index: number): boolean =>
    subtests.some((other) => other !== section && wildcardCount(other) >= index);
  const lists = [...args.values()].filter(
    ({ index }) => index > 0 && index <= wildcardCount(section) && !isShared(index),
  );
  return [...section.lines, ...lists.flatMap((list) => list.lines)];
}

/** The values of a comment that give only unwanted names, in every SUBTEST that takes them. */
export function unwantedValues(doc: FileDoc, block: TagBlock, unwanted: (name: Documented) => boolean): ArgValue[] {
  const isUnwanted = new Map<ArgValue, boolean>();
  for (const section of block.subtests) {
    for (const name of expandAll(doc).get(section)!.names) {
      const goes = unwanted(name);
      for (const value of name.values) isUnwanted.set(value, goes && isUnwanted.get(value) !== false);
    }
  }
  return [...block.args.values()].flatMap((list) => {
    const values = [...list.values.values()].filter((value) => isUnwanted.get(value));
    return values.length < list.values.size ? values : [];
  });
}

export function dropNames(
  source: Source,
  doc: FileDoc,
  section: SubtestSection,
  unwanted: ReadonlySet<Documented>,
): Edit[] {
  const expansion = expandAll(doc).get(section)!;
  const kept = expansion.names.filter((name) => !unwanted.has(name));
  if (!kept.length) return removeSubtest(source, section);
  const values = new Set(unwantedValues(doc, section.block, (name) => unwanted.has(name)));
  const suffices = [...unwanted].every(
    (name) => name.section !== section || name.values.some((value) => values.has(value)),
  );
  return suffices ? removeValues(source, section.block, [...values]) : split(source, expansion, kept);
}

/** Arg lists belong to a comment, so each product of values gets one of its own. */
function split(source: Source, { section }: Expansion, kept: Documented[]): Edit[] {
  const { comment, args } = section.block;
  const style = styleOf(source, comment);
  const comments = coverExactly(kept.map((name) => name.values.map((value) => value.value))).map((product) => {
    const lists = product.flatMap((keys, at) => {
      const values = keys.map((key) => args.get(at + 1)!.values.get(key)!);
      if (values.every((value) => value.form === 'item')) return ['', ...valuesLines(style, at + 1, keys)];
      return ['', `arg[${at + 1}]:`, '', ...elementLines(style, values)];
    });
    return renderComment(style, [...section.lines.map((line) => line.text), ...lists]);
  });
  const gap = style.eol + style.eol + style.indent;
  const own = new Set(linesOf(section).map((line) => line.start));
  if (comment.lines.every((line) => !line.text || own.has(line.start))) return [replace(comment, comments.join(gap))];
  return [...removeSubtest(source, section), insert(comment.end, gap + comments.join(gap))];
}
