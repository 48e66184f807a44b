/** One word for a POSIX shell. Nothing is special between single quotes, which is why no library is needed. */
export function shellQuote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

export function shellQuoteAll(words: string[]): string {
  return words.map(shellQuote).join(' ');
}

/** A command for a person to read or copy: only the words that need quotes get them. */
export function readableCommand(words: string[]): string {
  return words.map((word) => (/^[\w/.,:+-]+$/.test(word) ? word : shellQuote(word))).join(' ');
}
