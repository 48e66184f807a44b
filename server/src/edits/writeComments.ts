// Writes new TEST and SUBTEST comments into a file.
import type { CommentContext } from '../checks/context';
import { DESCRIPTION, type TestSection } from '../testplan/model';
import { unique } from '../text/collections';
import { type Edit, insert } from '../text/edit';
import { lineStart, nextLineStart } from '../text/lines';
import type { Entry } from './entries';
import {
  asCommentText,
  BLANK,
  elementLines,
  fieldLines,
  renderComment,
  type Style,
  styleOf,
  valuesLines,
} from './style';

/** The fields that the author must write, less Description. */
function mandatoryFields({ configs }: CommentContext): string[] {
  const fields = configs.flatMap(({ config }) => [...config.fields.values()]);
  return unique(
    fields.filter((field) => field.mandatory && !field.fill && field.name !== DESCRIPTION).map(({ name }) => name),
  );
}

export function testLines(context: CommentContext, style: Style): string[] {
  const description = asCommentText(context.listing?.reading.description ?? '');
  const needed = mandatoryFields(context).filter(
    (name) => !context.doc.subtests.length || context.doc.subtests.some((subtest) => !subtest.fields.has(name)),
  );
  return [
    `TEST: ${context.binary.replace(/.*\//, '').replaceAll('_', ' ')}`,
    ...needed.map((name) => `${name}: ${BLANK}`),
    ...(description && context.under.config.fields.has(DESCRIPTION) ? fieldLines(style, DESCRIPTION, description) : []),
  ];
}

function entryLines(context: CommentContext, style: Style, entry: Entry, test: TestSection | undefined): string[] {
  const descriptions = context.configs.map(({ config }) => config.fields.get(DESCRIPTION));
  const lacking = mandatoryFields(context).filter((name) => test && !test.fields.has(name));
  return [
    `SUBTEST: ${entry.name}`,
    ...(descriptions.every(Boolean) ? fieldLines(style, DESCRIPTION, entry.description || BLANK) : []),
    ...lacking.map((name) => `${name}: ${BLANK}`),
    ...entry.args.flatMap((values, at) => {
      if (!values[0].text)
        return [
          '',
          ...valuesLines(
            style,
            at + 1,
            values.map(({ value }) => value),
          ),
        ];
      return [
        '',
        `arg[${at + 1}]:`,
        '',
        ...elementLines(
          style,
          values.map(({ value, text }) => ({ value, text: text! })),
        ),
      ];
    }),
  ];
}

/** After the file's last testplan comment, or else after its includes. A file without a TEST gets one. */
export function writeEntries(context: CommentContext, entries: Entry[]): Edit {
  const { source, doc } = context;
  const last = doc.blocks.at(-1)?.comment;
  const style = styleOf(source, last);
  const test = doc.tests.at(-1);

  // Arg lists belong to a comment, so only entries without any can share one.
  const plain = entries
    .filter((entry) => !entry.args.length)
    .flatMap((entry) => ['', ...entryLines(context, style, entry, test)]);
  const comments = [
    ...(doc.blocks.length ? [] : [testLines(context, style)]),
    ...(plain.length ? [plain.slice(1)] : []),
    ...entries.filter((entry) => entry.args.length).map((entry) => entryLines(context, style, entry, test)),
  ];
  const text = comments.map((lines) => style.indent + renderComment(style, lines) + style.eol).join(style.eol);
  const at = last ? nextLineStart(source.text, last.end) : afterIncludes(context);
  const before = at === 0 ? '' : lineStart(source.text, at) === at ? style.eol : style.eol.repeat(2);
  return insert(at, before + text + (at === 0 ? style.eol : ''));
}

function afterIncludes({ source, listing }: CommentContext): number {
  const head = source.text.slice(0, listing?.reading.main?.start);
  const beforeCode = head.slice(0, /^\{|^\w.*\{\s*$/m.exec(head)?.index);
  const include = [...beforeCode.matchAll(/^#[ \t]*include\s*["<][^\n]*[">][ \t]*$/gm)].at(-1);
  return include ? nextLineStart(source.text, include.index) : 0;
}
