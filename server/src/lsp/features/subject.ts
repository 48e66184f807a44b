// What stands at a place in a test file.
import type { CodeSubtest, NamePart } from '../../engine/code/model';
import type { Engine, TestFile } from '../../engine/engine';
import { expandAll } from '../../engine/testplan/expansion';
import {
  type ArgList,
  type ArgValue,
  type Expansion,
  type Field,
  headSpan,
  type SubtestSection,
  type TagBlock,
  type TestSection,
} from '../../engine/testplan/model';
import { referencesIn } from '../../engine/testplan/wildcards';
import { groupBy } from '../../engine/text/collections';
import { type FileSpan, overlaps, type Span, touches } from '../../engine/text/span';

export type Subject = { span: Span } & (
  | { kind: 'test'; section: TestSection }
  | { kind: 'subtest'; expansion: Expansion }
  /** A wildcard, a reference in a field, or a list's own `arg[n]`. */
  | { kind: 'arg'; index: number; list?: ArgList; expansion?: Expansion }
  | { kind: 'value'; value: ArgValue; block: TagBlock }
  | { kind: 'field'; field: Field }
  | { kind: 'call'; subtests: CodeSubtest[] }
  /** A string in the code, outside the call, that goes into names. */
  | { kind: 'string'; subtests: CodeSubtest[] }
);

export function subjectAt(engine: Engine, test: TestFile, offset: number): Subject | undefined {
  const block = test.doc.blocks.find(({ comment }) => touches(comment, offset));
  return block ? inComment(test, block, offset) : inCode(engine, test, offset);
}

function inComment({ doc }: TestFile, block: TagBlock, offset: number): Subject | undefined {
  const under = (span: Span): boolean => span.start <= offset && offset < span.end;
  for (const section of block.sections) {
    if (touches(section.lines[0], offset)) {
      const expansion = expandAll(doc).get(section as SubtestSection);
      if (!expansion) return { kind: 'test', span: headSpan(section), section: section as TestSection };
      const wildcard = expansion.wildcards.find(({ span }) => under(span));
      if (!wildcard) return { kind: 'subtest', span: headSpan(section), expansion };
      return {
        kind: 'arg',
        span: wildcard.span,
        index: wildcard.index,
        list: block.args.get(wildcard.index),
        expansion,
      };
    }
    const fields = [...section.fields.values(), ...section.overwritten.map(({ first }) => first)];
    const field = fields.find(({ nameSpan }) => touches(nameSpan, offset));
    if (field) return { kind: 'field', span: field.nameSpan, field };
    const reference = referencesIn(section.lines).find(({ span }) => touches(span, offset));
    if (reference)
      return { kind: 'arg', span: reference.span, index: reference.index, list: block.args.get(reference.index) };
  }
  for (const list of block.args.values()) {
    const header = list.headers.find(({ span }) => touches(span, offset));
    if (header) return { kind: 'arg', span: header.span, index: list.index, list };
    const value = [...list.values.values()].find(({ span }) => touches(span, offset));
    if (value) return { kind: 'value', span: value.span, value, block };
  }
  return undefined;
}

/** The subtests of each call, by where the test's own file makes it. */
export function callsOf(engine: Engine, test: TestFile): { span: Span; subtests: CodeSubtest[] }[] {
  const subtests = engine.listing(test)?.reading.subtests ?? [];
  return [...groupBy(subtests, ({ call }) => call.anchor.start).values()].map((alike) => ({
    span: alike[0].call.anchor,
    subtests: alike,
  }));
}

function inCode(engine: Engine, test: TestFile, offset: number): Subject | undefined {
  const call = callsOf(engine, test).find(({ span }) => touches(span, offset));
  if (call) return { kind: 'call', ...call };
  const string = stringAt(engine, test, offset);
  return string && { kind: 'string', span: string.origin, subtests: string.subtests };
}

export function stringAt(
  engine: Engine,
  test: TestFile,
  offset: number,
): { origin: FileSpan; subtests: CodeSubtest[] } | undefined {
  const all = engine.listing(test)?.reading.subtests ?? [];
  const isHere = ({ origin }: NamePart): boolean => origin?.path === test.path && touches(origin, offset);
  const subtests = all.filter(({ parts }) => parts.some(isHere));
  return subtests.length ? { origin: subtests[0].parts.find(isHere)!.origin!, subtests } : undefined;
}

/** The string in a table that one name is made from. Of several, the one that the fewest other names share. */
export function rowOfName(engine: Engine, test: TestFile, name: string): FileSpan | undefined {
  const all = engine.listing(test)?.reading.subtests ?? [];
  const subtest = all.find((each) => each.name === name);
  const isInCall = (origin: FileSpan): boolean =>
    origin.path === subtest!.call.span.path && overlaps(origin, subtest!.call.span);
  const users = (row: FileSpan): number =>
    all.filter(({ parts }) => parts.some(({ origin }) => origin?.start === row.start && origin.path === row.path))
      .length;
  const rows = subtest?.parts.flatMap(({ origin, text }) =>
    origin && /[a-z\d]/i.test(text) && !isInCall(origin) ? origin : [],
  );
  return rows?.sort((a, b) => users(a) - users(b))[0];
}

/** The subtests that a subject stands for, without `igt@binary@`. */
export function namesOf({ doc }: TestFile, subject: Subject): string[] {
  if (subject.kind === 'call' || subject.kind === 'string') return subject.subtests.map(({ name }) => name);
  if (subject.kind === 'value') {
    const names = subject.block.subtests.flatMap((section) => expandAll(doc).get(section)!.names);
    return names.filter(({ values }) => values.includes(subject.value)).map(({ name }) => name);
  }
  return ('expansion' in subject && subject.expansion?.names.map(({ name }) => name)) || [];
}
