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

/** `"a", "b" and 3 more`. */
export function quoteSome(texts: readonly string[], most = 5): string {
  const shown = texts.slice(0, most).map(quote);
  const last = texts.length > most ? `${texts.length - most} more` : shown.pop();
  return shown.length ? `${shown.join(', ')} and ${last}` : (last ?? '');
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** A call in C as a message quotes it: on one line, and not too long. */
export function quoteCode(call: string): string {
  const line = call.replace(/\s+/g, ' ');
  return `\`${line.length > 60 ? `${line.slice(0, 56)}...)` : line}\``;
}
