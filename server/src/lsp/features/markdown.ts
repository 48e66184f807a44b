// Users' text goes through one of these, so that it can hold no link, command, image or HTML.

export function plain(text: string): string {
  return text
    .replace(/\s+/g, ' ')
    .replace(/[\\`*[\]<>|~&]|\$(?=\()|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|^[#+=-]|:(?=\/\/)/g, '\\$&');
}

export function code(text: string): string {
  return /^[\w@%/ .:,-]+$/.test(text) ? `\`${text}\`` : plain(text);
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
