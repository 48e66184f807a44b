import { CompletionItemKind } from 'vscode-languageserver/node';
import { undocumentedIn } from '../../engine/checks/code/undocumentedSubtest';
import { entriesFor } from '../../engine/edits/entries';
import { type Style, styleOf } from '../../engine/edits/style';
import type { TestFile } from '../../engine/engine';
import { type Comment, commentsAsWritten } from '../../engine/testplan/comments';
import type { ConfigField } from '../../engine/testplan/config';
import { sortedValues } from '../../engine/testplan/expansion';
import { orderFields } from '../../engine/testplan/hierarchy';
import {
  type TagBlock,
  DESCRIPTION,
  effectiveFields,
  type Section,
  type SubtestSection,
} from '../../engine/testplan/model';
import { templateOf } from '../../engine/testplan/wildcards';
import { lineStart } from '../../engine/text/lines';
import { count, shorten } from '../../../../common/src/words';
import type { PositionRequest } from '../request';
import { plain } from './markdown';
import type { Suggestion, Suggestions } from './suggestions';

interface Place extends PositionRequest {
  test: TestFile;
  comment: Comment;
  style: Style;
  /** Absent until the comment has a tag. */
  block?: TagBlock;
  /** That of the nearest tag above the cursor's line. */
  section?: Section;
}

export function completeInComment(request: PositionRequest, test: TestFile): Suggestions | undefined {
  const { source, offset } = request;
  const start = lineStart(source.text, offset);
  const before = /^\s*\*(?: |$)(.*)$/s.exec(source.text.slice(start, offset));
  if (!before) return undefined;
  const comment = commentsAsWritten(source.clean).find(
    (each) => each.start < start && (offset < each.end || (offset === each.end && each.closing === 'missing')),
  );
  if (comment?.opening !== 'alone') return undefined;
  const block = test.doc.blocks.find((each) => each.comment.start === comment.start);
  // A comment with other text and no tag is kernel-doc.
  if (!block && comment.lines.some((line) => line.text && line.start !== start)) return undefined;

  const section = block?.sections.findLast(({ lines }) => lines[0].start < start);
  const place: Place = { ...request, test, comment, block, section, style: styleOf(source, comment) };
  const typed = before[1];
  const [, name, value] = /^([^\s:][^:]*):(.*)$/s.exec(typed) ?? [];
  // What is inserted right after "*" or ":" needs a space before it.
  const spaced = (found: Suggestions | undefined): Suggestions | undefined =>
    found && /[*:,]/.test(source.text[found.from - 1])
      ? { ...found, items: found.items.map((item) => ({ ...item, text: ` ${item.text ?? item.label}` })) }
      : found;

  if (name === undefined)
    return /^\s/.test(typed) ? references(place, typed) : spaced(lineStarts(place, typed) ?? references(place, typed));
  if (/^SUBTESTS?$/.test(name))
    return spaced({ from: offset - value.trimStart().length, items: undocumentedNames(place) });
  const field = test.configs
    .map(({ config }) => config.fields.get(config.fieldNames.get(name.toLowerCase()) ?? ''))
    .find(Boolean);
  return (
    references(place, value) ??
    (field && field.name !== DESCRIPTION ? spaced(fieldValues(place, field, value)) : undefined)
  );
}

function fieldsOf({ test }: Place): ConfigField[] {
  const all = test.configs.flatMap(({ config }) => orderFields(config).map(({ name }) => config.fields.get(name)!));
  const byName = new Map(
    all.map((field) => [field.name, all.find((other) => other.name === field.name && other.mandatory) ?? field]),
  );
  return [...byName.values()];
}

const isRequired = (field: ConfigField): boolean => field.mandatory && !field.fill;

function lineStarts(place: Place, typed: string): Suggestions | undefined {
  if (!/^[\w[\]. -]{0,40}$/.test(typed) || typed.split(' ').length > 3) return undefined;
  const { section } = place;
  const set = section?.tag.kind === 'SUBTEST' ? effectiveFields(section as SubtestSection) : section?.fields;
  const open = section ? fieldsOf(place).filter(({ name }) => !section.fields.has(name)) : [];
  const isMissing = (field: ConfigField): boolean =>
    isRequired(field) && !set?.has(field.name) && !(field.name === DESCRIPTION && section?.tag.kind === 'TEST');
  const item = (field: ConfigField): Suggestion => ({
    label: field.name,
    kind: CompletionItemKind.Field,
    text: `${field.name}: `,
    detail: isMissing(field)
      ? 'mandatory'
      : set?.has(field.name)
        ? `inherited: ${set.get(field.name)!.value}`
        : field.fill && 'filled from CI lists',
    documentation: field.description && plain(field.description),
    more: field.name !== DESCRIPTION,
  });
  const optional = open.filter((field) => !isMissing(field));
  const isLikely = (field: ConfigField): boolean => field.name === DESCRIPTION;
  const items = [
    ...open.filter(isMissing).map(item),
    ...optional.filter(isLikely).map(item),
    ...argSkeletons(place),
    ...tags(place),
    ...optional.filter((field) => !isLikely(field)).map(item),
  ];
  // Further words are prose, unless they spell on a field's name.
  if (typed.includes(' ') && !items.some(({ label }) => label.toLowerCase().startsWith(typed.toLowerCase())))
    return undefined;
  return { from: place.offset - typed.length, items };
}

function snippetLines({ style }: Place, lines: string[]): string {
  return lines.map((line, at) => (!at ? line : line ? style.margin + line : style.margin.trimEnd())).join(style.eol);
}

const escapeSnippet = (text: string): string => text.replace(/[\\$}]/g, '\\$&');

function tags(place: Place): Suggestion[] {
  const { test, section } = place;
  const required = fieldsOf(place).filter((field) => isRequired(field) && field.name !== DESCRIPTION);
  const stops = (names: string[]): string[] => names.map((name, at) => `${escapeSnippet(name)}: $${at + 2}`);
  const parent = test.doc.tests.findLast(({ tag }) => tag.span.start < place.offset);
  const lacking = required.filter(({ name }) => parent && !parent.fields.has(name)).map(({ name }) => name);
  const title = escapeSnippet(test.binary.replace(/.*\//, '').replaceAll('_', ' '));
  const tag = (label: string, detail: string, lines: string[]): Suggestion => ({
    label,
    detail,
    kind: CompletionItemKind.Keyword,
    snippet: true,
    text: snippetLines(place, lines),
  });
  return [
    ...(section || test.doc.tests.length
      ? []
      : [
          tag('TEST', 'the fields that all subtests share', [
            `TEST: \${1:${title}}`,
            ...stops([...required.map(({ name }) => name), DESCRIPTION]),
          ]),
        ]),
    {
      ...tag('SUBTEST', 'one subtest, or several with wildcards', ['SUBTEST: $1', ...stops([DESCRIPTION, ...lacking])]),
      more: true,
    },
  ];
}

function argSkeletons(place: Place): Suggestion[] {
  const { block } = place;
  const wanted = Math.max(0, ...(block?.subtests.map((section) => templateOf(section).wildcards.length) ?? []));
  const indexes = Array.from({ length: wanted }, (_, at) => at + 1).filter((index) => !block!.args.has(index));
  return indexes.flatMap((index) => {
    const item = (label: string, detail: string, lines: string[]): Suggestion => ({
      label,
      detail,
      kind: CompletionItemKind.Snippet,
      snippet: true,
      text: snippetLines(place, lines),
    });
    return [
      item(`arg[${index}].values:`, 'values that stand for themselves', [`arg[${index}].values: \${1:a}, \${2:b}`]),
      item(`arg[${index}]:`, 'values, each with a text', [
        `arg[${index}]:`,
        '',
        '@${1:value}:\t${2:text}',
        '@${3:value}:\t${4:text}',
      ]),
    ];
  });
}

function references({ section, offset }: Place, typed: string): Suggestions | undefined {
  const word = /(?:%|%?\ba(?:r(?:g\[?\d*)?)?|%a)$/.exec(typed)?.[0];
  if (word === undefined || section?.tag.kind !== 'SUBTEST') return undefined;
  const prefix = word.startsWith('%') ? '%' : '';
  const items = templateOf(section).wildcards.map(({ index, text }) => ({
    label: `${prefix}arg[${index}]`,
    kind: CompletionItemKind.Variable,
    detail: shorten(
      `${text}: ${sortedValues(section.block.args.get(index))
        .map(({ value }) => value)
        .join(', ')}`,
      80,
    ),
  }));
  return items.length ? { from: offset - word.length, items } : undefined;
}

function fieldValues({ folder, test, section, offset }: Place, field: ConfigField, typed: string): Suggestions {
  const word = typed.slice(typed.lastIndexOf(',') + 1).trimStart();
  const chosen = typed
    .split(',')
    .slice(0, -1)
    .map((value) => value.trim());
  const items = folder.engine
    .valuesInUse(test, field, section)
    .filter(({ value }) => !chosen.includes(value))
    .map(({ value, files }) => ({
      label: value,
      kind: CompletionItemKind.EnumMember,
      detail: `in ${count(files, 'file')}`,
    }));
  return { from: offset - word.length, items };
}

function undocumentedNames({ folder: { engine }, test, offset, source }: Place): Suggestion[] {
  const under = test.configs[0];
  if (!under) return [];
  // The line being typed documents nothing yet.
  const doc = {
    ...test.doc,
    subtests: test.doc.subtests.filter(({ lines }) => lines[0].start !== lineStart(source.text, offset)),
  };
  const subtests = undocumentedIn({ ...engine.commentContext(test, under), doc }).filter(({ name }) => name);
  const templates = new Set(entriesFor(subtests).flatMap(({ name, args }) => (args.length ? [name] : [])));
  return [
    ...subtests.slice(0, 2000).map(({ name, description }) => ({
      label: name,
      kind: CompletionItemKind.Method,
      detail: 'not documented yet',
      documentation: description && plain(description),
    })),
    ...[...templates].map((label) => ({
      label,
      kind: CompletionItemKind.Snippet,
      detail: 'several undocumented subtests',
    })),
  ];
}
