import { isUtf8 } from 'node:buffer';

const OPENING = Buffer.from('/**');
const CLOSING = Buffer.from('\n */\n');
const CONFLICT = Buffer.from('<<<<<<<');
const NEWLINE = 0x0a;

/**
 * A C file less most of its code, which is nine tenths of a tree. IGT reads the same comments in it, at other offsets.
 * Undefined for a file that has to be read whole: one that is not plain UTF-8, or that may hold a merge conflict.
 */
export function commentExcerpt(bytes: Buffer): string | undefined {
  if (!isUtf8(bytes) || bytes[0] === 0xef || bytes.includes(0) || bytes.includes(CONFLICT)) return undefined;
  let excerpt = '';
  // IGT is outside any comment after the usual closing line, until a line that holds an opening.
  for (let opening = bytes.indexOf(OPENING); opening >= 0;) {
    const closing = bytes.indexOf(CLOSING, opening);
    const end = closing < 0 ? bytes.length : closing + CLOSING.length;
    excerpt += bytes.toString('utf8', bytes.lastIndexOf(NEWLINE, opening) + 1, end);
    opening = bytes.indexOf(OPENING, end);
  }
  return excerpt;
}
