// Users' text goes through one of these, so that it can hold no link, command, image or HTML.
import { type MarkupContent, MarkupKind } from 'vscode-languageserver/node';

export function plain(text: string): string {
  return text
    .replace(/\s+/g, ' ')
    .replace(/[\\`*[\]<>|~&]|\$(?=\()|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|^[#+=-]|:(?=\/\/)/g, '\\$&');
}

export function code(text: string): string {
  return /^[\w@%/ .:,…-]+$/.test(text) ? `\`${text}\`` : plain(text);
}

/** A regular expression. Not for a table, where its bars would end the cell. */
export function patternCode(text: string): string {
  return /[`\r\n]/.test(text) ? plain(text) : `\`${text}\``;
}

export function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function link(label: string, target: string): string {
  return `[${plain(label)}](${target.replace(/[()<>\s]/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`)})`;
}

export function paragraphs(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}

/** Lines of one paragraph, which takes less of a hover's height than a paragraph for each. */
export function lines(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('  \n');
}

/** `formats` are those that the editor says it shows, its favourite first. */
export function markupFor(formats: MarkupKind[] | undefined, markdown: string): MarkupContent {
  return formats?.[0] === MarkupKind.Markdown
    ? { kind: MarkupKind.Markdown, value: markdown }
    : { kind: MarkupKind.PlainText, value: asPlainText(markdown) };
}

/** Undoes the functions above, and knows no other Markdown. */
function asPlainText(markdown: string): string {
  return markdown
    .split('\n\n')
    .map((paragraph) => (paragraph.startsWith('| ') ? asColumns(paragraph) : withoutMarks(paragraph)))
    .join('\n\n');
}

function withoutMarks(text: string): string {
  return text.replace(
    /\\(.)|`([^`]*)`|\[((?:\\.|[^\\\]])*)\]\([^)]*\)|\*\*| {2}$/gm,
    (_, escaped?: string, code?: string, label?: string) => escaped ?? code ?? withoutMarks(label ?? ''),
  );
}

function asColumns(markdownTable: string): string {
  const rows = markdownTable
    .split('\n')
    .slice(2)
    .map((row) => row.slice(2, -2).split(' | ').map(withoutMarks));
  const width = rows.reduce((most, [first]) => Math.max(most, first.length), 0);
  return rows.map(([first, ...rest]) => [first.padEnd(width), ...rest].join('  ').trimEnd()).join('\n');
}
