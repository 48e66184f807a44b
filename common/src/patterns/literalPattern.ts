// Most lines of a list are plain text and `.*`. Searching for the text is many times cheaper than compiling them.

export interface Matcher {
  test(text: string): boolean;
}

const SHAPE = /^((?:[\w@/-]|\.\*)*)(\(\\?@\.\*\)\?)?\$?$/;

/** Matches whole names, as the pattern would. Undefined if it has any other syntax than `.*` and a last `(@.*)?`. */
export function literalMatcher(pattern: string, ignoreCase: boolean): Matcher | undefined {
  const shape = SHAPE.exec(pattern);
  if (!shape) return undefined;
  const body = ignoreCase ? shape[1].toLowerCase() : shape[1];
  const pieces = body.split('.*');
  const withTail = shape[2] && !body.endsWith('.*') ? `${body}@.*`.split('.*') : undefined;
  return {
    test(text) {
      const name = ignoreCase ? text.toLowerCase() : text;
      return isMadeOf(name, pieces) || (withTail !== undefined && isMadeOf(name, withTail));
    },
  };
}

/** With anything between the pieces. */
function isMadeOf(name: string, pieces: string[]): boolean {
  const last = pieces.length - 1;
  if (!last) return name === pieces[0];
  if (!name.startsWith(pieces[0])) return false;
  let at = pieces[0].length;
  for (let piece = 1; piece < last; piece++) {
    at = name.indexOf(pieces[piece], at);
    if (at < 0) return false;
    at += pieces[piece].length;
  }
  return name.length - pieces[last].length >= at && name.endsWith(pieces[last]);
}
