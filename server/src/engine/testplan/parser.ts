import type { Span } from '../text/span';
import { type Comment, type CommentLine, commentsAsIgtSees, commentsAsWritten } from './comments';
import {
  type ArgList,
  type ArgValue,
  type TagBlock,
  emptyDoc,
  type Field,
  type FieldNames,
  type FileDoc,
  type Section,
  type StrayLine,
} from './model';
import { exactTag, intendedTag, type Tag } from './tags';

/** Exactly what IGT reads, swallowed code included. For generated documents. */
export function readAsIgt(text: string, fieldNames: FieldNames): FileDoc {
  return new Parser(fieldNames, exactTag).parse(commentsAsIgtSees(text));
}

/**
 * What IGT would read if every tag and comment delimiter were as the author meant it. The flaws stay on the tags and
 * comments, so that each is reported once, with none of its consequences.
 */
export function readAsWritten(text: string, fieldNames: FieldNames): FileDoc {
  return new Parser(fieldNames, intendedTag).parse(commentsAsWritten(text));
}

const ARG = /^(arg\[(\d+)\])(\.values)?:\s*(.*)$/s;
const ELEMENT = /^@(\S+):\s*(.*)$/s;
/** Up to four words and a colon. Anything longer is a sentence, and `https://` is no field. */
const FIELD_LIKE = /^\p{L}[\p{L}\d_/-]*(?: [\p{L}\d_/-]+){0,3} ?:(?!\/\/|:)/u;

/** The order of the rules, and what each leaves open for the next line, follow IGT's scripts/test_list.py. */
class Parser {
  private readonly doc = emptyDoc();
  private block!: TagBlock;
  private section?: Section;
  private afterTag = false;
  private field?: Field;
  private list?: ArgList;
  private value?: ArgValue;
  /** The last line that was not a continuation is an `arg[n].values:`. */
  private afterValues = false;

  constructor(
    private readonly fieldNames: FieldNames,
    private readonly findTag: typeof exactTag,
  ) {}

  parse(comments: Comment[]): FileDoc {
    let runsOn = false;
    for (const comment of comments) {
      if (!runsOn) {
        this.block = { comment, sections: [], subtests: [], args: new Map() };
        this.section = this.list = undefined;
      }
      this.afterTag = false;
      for (const line of comment.lines) if (line.text || !line.starred) this.readLine(this.dedented(line), comment);
      // IGT forgets a comment's subtest and arg lists only at a proper end.
      runsOn = this.findTag === exactTag && comment.closing !== 'alone';
    }
    return this.doc;
  }

  /** Fields that are indented along with their tag are part of the same mistake. */
  private dedented(line: CommentLine): CommentLine {
    const indent = this.section?.tag.indent;
    if (!indent || !line.text.startsWith(indent)) return line;
    const text = line.text.slice(indent.length);
    const isField = this.fieldNames.has(text.slice(0, Math.max(text.indexOf(':'), 0)).toLowerCase());
    return isField || ARG.test(text) || ELEMENT.test(text)
      ? { ...line, text, offset: line.offset + indent.length }
      : line;
  }

  private readLine(line: CommentLine, comment: Comment): void {
    if (!this.afterTag) this.field = undefined;
    const colon = line.text.indexOf(':');
    const fieldName = colon > 0 ? this.fieldNames.get(line.text.slice(0, colon).toLowerCase()) : undefined;
    const tag = this.findTag(line, { comment, afterTag: this.afterTag, afterTest: this.doc.tests.length > 0 });
    if (tag && !(fieldName && tag.flaws.includes('spelling'))) return this.openSection(tag, line);
    if (fieldName) return this.setField(fieldOf(fieldName, line, colon), comment);
    if (!this.section) return;

    const arg = ARG.exec(line.text);
    if (arg) return this.openList(arg, line);
    const element = ELEMENT.exec(line.text);
    if (element) return this.addElement(element, line, this.section);
    this.continueText(line, this.section);
  }

  private openSection(tag: Tag, line: CommentLine): void {
    const section: Section = {
      tag,
      name: tag.value,
      nameSpan: tailSpan(line, tag.value),
      block: this.block,
      lines: [line],
      fields: new Map(),
      overwritten: [],
      unknownFields: [],
    };
    if (tag.kind === 'TEST') this.doc.tests.push(Object.assign(section, { subtests: [] }));
    else {
      const subtest = Object.assign(section, { test: this.doc.tests.at(-1) });
      subtest.test?.subtests.push(subtest);
      this.block.subtests.push(subtest);
      this.doc.subtests.push(subtest);
    }
    if (this.block.sections.push(section) === 1) this.doc.blocks.push(this.block);
    this.section = section;
    this.field = undefined;
    this.afterTag = true;
    this.afterValues = false;
  }

  private setField(field: Field, comment: Comment): void {
    const { section } = this;
    if (!section || (!this.afterTag && section.tag.kind === 'TEST')) {
      if (comment.opening === 'alone') this.doc.orphans.push({ field, comment });
      return;
    }
    const first = section.fields.get(field.name);
    if (first) section.overwritten.push({ first, second: field });
    section.fields.set(field.name, field);
    section.lines.push(field.lines[0]);
    this.field = field;
    this.list = undefined;
    this.afterValues = false;
  }

  private openList([, word, digits, isValues, rest]: RegExpExecArray, line: CommentLine): void {
    const index = Number(digits);
    const early = this.block.subtests.length === 0;
    const list: ArgList = this.block.args.get(index) ?? {
      index,
      headers: [],
      values: new Map(),
      repeated: [],
      lines: [],
      early,
    };
    this.block.args.set(index, list);
    list.headers.push({ span: { start: line.offset, end: line.offset + word.length }, line });
    list.lines.push(line);
    this.list = list;
    this.afterValues = Boolean(isValues);

    const span = tailSpan(line, rest);
    if (isValues) {
      for (const item of rest.matchAll(/[^, ](?:[^,]*[^, ])?/g)) {
        const value = item[0].replaceAll(' ', '');
        const start = span.start + item.index;
        addValue(list, {
          value,
          text: value,
          span: { start, end: start + item[0].length },
          form: 'item',
          lines: [line],
        });
      }
      return;
    }
    this.field = undefined;
    this.value = rest ? { value: rest, text: `<${rest}>`, span, form: 'placeholder', lines: [line] } : undefined;
    if (this.value) addValue(list, this.value);
  }

  private addElement([, value, text]: RegExpExecArray, line: CommentLine, section: Section): void {
    if (!this.list) {
      this.doc.complaints.push({ line, kind: 'invalid-argument' });
      return this.addStray(line, section, 'element');
    }
    const span = { start: line.offset + 1, end: line.offset + 1 + value.length };
    this.value = { value, text, span, form: 'element', lines: [line] };
    addValue(this.list, this.value);
    this.list.lines.push(line);
    this.field = undefined;
    this.afterValues = false;
  }

  private continueText(line: CommentLine, section: Section): void {
    const { field, list } = this;
    const indented = /^\s/.test(line.text);
    if (FIELD_LIKE.test(line.text)) {
      const colon = line.text.indexOf(':');
      section.unknownFields.push({ ...fieldOf(line.text.slice(0, colon).trimEnd(), line, colon), swallowedBy: field });
      if (!list) section.lines.push(line);
    } else if (line.text) {
      const unknown = section.unknownFields.at(-1);
      if (unknown && !list && unknown.lines.at(-1) === section.lines.at(-1)) {
        unknown.lines.push(line);
        section.lines.push(line);
      } else if (this.afterValues) this.addStray(line, section, 'values');
      else if (field) section.lines.push(line);
      else if (list && indented && this.value && section.lines[0].start < list.lines.at(-1)!.start)
        list.lines.push(line);
      else this.addStray(line, section, 'text');
    }

    if (field) {
      field.value += (field.value ? ' ' : '') + line.text.trim();
      if (line.text && !this.afterValues) field.lines.push(line);
    } else if (!list) this.doc.complaints.push({ line, kind: 'unrecognized' });
    else if (indented) this.continueValue(line, list);
  }

  private continueValue(line: CommentLine, list: ArgList): void {
    const value = this.value && list.values.get(this.value.value);
    if (!value) {
      this.doc.complaints.push({ line, kind: 'crash' });
      return;
    }
    const more = line.text.replace(/^\s+\*?\s*/, '');
    if (/^<.*>$/s.test(value.text)) value.text = `${value.text.slice(0, -1)} ${more}>`;
    else value.text += (value.text ? ' ' : '') + more;
    if (list.lines.at(-1) === line) value.lines.push(line);
  }

  private addStray(line: CommentLine, section: Section, kind: StrayLine['kind']): void {
    this.doc.strays.push({ line, section, kind });
  }
}

function fieldOf(name: string, line: CommentLine, colon: number): Field {
  const value = line.text.slice(colon + 1).trimStart();
  const nameSpan = { start: line.offset, end: line.offset + colon };
  return { name, nameSpan, value, valueSpan: tailSpan(line, value), lines: [line] };
}

function addValue(list: ArgList, second: ArgValue): void {
  const first = list.values.get(second.value);
  if (first) list.repeated.push({ first, second });
  list.values.set(second.value, second);
}

function tailSpan(line: CommentLine, tail: string): Span {
  const end = line.offset + line.text.length;
  return { start: end - tail.length, end };
}
