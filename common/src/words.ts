// Wording that messages share.

const LONGEST_QUOTE = 120;

export function quote(text: string): string {
  return `"${shorten(text, LONGEST_QUOTE)}"`;
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

export function count(amount: number, noun: string): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${amount === 1 ? '' : 's'}`;
}

/** What closes a list that was cut short. */
export function andMore(leftOut: number): string {
  return `and ${leftOut} more`;
}

/** `a, b and 3 more`, or `a, b, c` if none is left out. */
export function listSome(texts: readonly string[], most: number): string {
  const shown = texts.slice(0, most).join(', ');
  return texts.length > most ? `${shown} ${andMore(texts.length - most)}` : shown;
}

/** `"a", "b" and 3 more`, or `"a", "b" and "c"`. */
export function quoteSome(texts: readonly string[], most = 5): string {
  const quoted = texts.map(quote);
  if (texts.length > most || texts.length < 2) return listSome(quoted, most);
  return `${quoted.slice(0, -1).join(', ')} and ${quoted.at(-1)}`;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** A call in C as a message quotes it: on one line, and not too long. */
export function quoteCode(call: string): string {
  const line = call.replace(/\s+/g, ' ');
  return `\`${line.length > 60 ? `${line.slice(0, 56)}...)` : line}\``;
}
