import type { Span } from '../text/span';
import type { Comment, CommentLine } from './comments';
import type { Tag } from './tags';

export interface Field {
  /** The config's spelling. For an unknown field, the author's. */
  name: string;
  nameSpan: Span;
  /** With its continuation lines joined on. */
  value: string;
  /** The part of the value on the first line. */
  valueSpan: Span;
  lines: CommentLine[];
}

export interface UnknownField extends Field {
  /** The field to which IGT appends the line. */
  swallowedBy?: Field;
}

/** A tag and the lines that follow it. */
export interface Section {
  tag: Tag;
  name: string;
  nameSpan: Span;
  block: TagBlock;
  /** The tag's line first. No blank lines, and no arg lists. */
  lines: CommentLine[];
  fields: Map<string, Field>;
  /** Fields set again later in the section, each with the entry that replaced it. */
  overwritten: { first: Field; second: Field }[];
  unknownFields: UnknownField[];
}

export interface TestSection extends Section {
  subtests: SubtestSection[];
}

export interface SubtestSection extends Section {
  test?: TestSection;
}

export interface ArgValue {
  /** What goes into the name. */
  value: string;
  /** What `arg[n]` becomes in a field. */
  text: string;
  span: Span;
  /** `@value: text`, an item of `arg[n].values:`, or `arg[n]: text`. */
  form: 'element' | 'item' | 'placeholder';
  lines: CommentLine[];
}

export interface ArgList {
  /** The n of `arg[n]`. */
  index: number;
  /** Each `arg[n]` that opens or extends it. */
  headers: { span: Span; line: CommentLine }[];
  values: Map<string, ArgValue>;
  /** Values given again, each with the entry that replaced it. */
  repeated: { first: ArgValue; second: ArgValue }[];
  lines: CommentLine[];
  /** It stands before any SUBTEST of its comment, which stops IGT. */
  early: boolean;
}

/** A comment with at least one tag. */
export interface TagBlock {
  comment: Comment;
  sections: Section[];
  subtests: SubtestSection[];
  args: Map<number, ArgList>;
}

export interface StrayLine {
  line: CommentLine;
  section: Section;
  /** Prose, `@value:` with no list open, or text that follows a list of values. */
  kind: 'text' | 'element' | 'values';
}

/** What IGT's script would say about a line. */
export interface Complaint {
  line: CommentLine;
  kind: 'unrecognized' | 'invalid-argument' | 'crash';
}

/** The testplan comments of one file, under one config's fields. */
export interface FileDoc {
  blocks: TagBlock[];
  tests: TestSection[];
  subtests: SubtestSection[];
  /** Fields with no tag before them in their comment. */
  orphans: { field: Field; comment: Comment }[];
  strays: StrayLine[];
  complaints: Complaint[];
  /** Kept here by `expandAll`. In a WeakMap, it would make every reading outlive a collection. */
  expansions?: Map<SubtestSection, Expansion>;
}

export function emptyDoc(): FileDoc {
  return { blocks: [], tests: [], subtests: [], orphans: [], strays: [], complaints: [] };
}

/** Lower-case spellings, plurals included, to the config's spelling. */
export type FieldNames = ReadonlyMap<string, string>;

export const DESCRIPTION = 'Description';

/** A subtest's own fields over those of its TEST, whose Description is not inherited. */
export function effectiveFields(subtest: SubtestSection): Map<string, Field> {
  const fields = new Map<string, Field>();
  subtest.test?.fields.forEach((field, name) => name === DESCRIPTION || fields.set(name, field));
  subtest.fields.forEach((field, name) => fields.set(name, field));
  return fields;
}

/** From the tag to the end of the name. */
export function headSpan(section: Section): Span {
  return { start: section.tag.span.start, end: Math.max(section.nameSpan.end, section.tag.span.end) };
}

export interface Wildcard {
  text: string;
  span: Span;
  /** The n of the `arg[n]` that it takes. */
  index: number;
  /** Whether IGT can expand it at all. */
  supported: boolean;
}

export interface Template {
  wildcards: Wildcard[];
  /** The text before, between and after the wildcards. */
  fixed: string[];
}

/** One of the subtests that a SUBTEST documents. */
export interface Documented {
  /** Without `igt@binary@`. */
  name: string;
  section: SubtestSection;
  /** One for each wildcard. */
  values: readonly ArgValue[];
}

export type ExpansionFault =
  | { kind: 'bad-wildcard'; wildcard: Wildcard; value?: ArgValue }
  | { kind: 'missing-arg'; wildcard: Wildcard }
  | { kind: 'limit'; limit: 'namesPerSubtest' | 'namesPerFile' | 'nameLength' };

export interface Expansion extends Template {
  section: SubtestSection;
  /** In IGT's order: values sorted, the first wildcard changing fastest. Empty if there is a fault. */
  names: Documented[];
  faults: ExpansionFault[];
}
