import type { Span } from '../text/span';
import type { Comment, CommentLine } from './comments';

/** Why IGT passes over a tag. */
export type TagFlaw = 'opening' | 'indented' | 'spelling' | 'swallowed';

export interface Tag {
  kind: 'TEST' | 'SUBTEST';
  /** The word and its colon. */
  span: Span;
  value: string;
  flaws: TagFlaw[];
  /** The blanks that hide it. */
  indent: string;
}

export interface TagContext {
  comment: Comment;
  /** A tag came before it in its comment. */
  afterTag: boolean;
  /** A TEST came before it in its file. */
  afterTest: boolean;
}

const EXACT = /^(TEST:|SUBTESTS?:)\s*(.*)$/s;
const LOOSE = /^(\s*)((sub[- _]?)?tests?\b(?:\s*:)?)\s*(.*)$/is;
const NAME_LIKE = /^[\w%@-]*$/;

/** A tag as IGT reads it. */
export function exactTag(line: CommentLine, { afterTag }: TagContext): Tag | undefined {
  const match = EXACT.exec(line.text);
  if (!match || (match[1] === 'TEST:' && afterTag)) return undefined;
  const span = { start: line.offset, end: line.offset + match[1].length };
  return { kind: match[1] === 'TEST:' ? 'TEST' : 'SUBTEST', span, value: match[2], flaws: [], indent: '' };
}

/** A tag as the author meant it. Prose may start with "Test:" too, so a misspelt tag needs more evidence. */
export function intendedTag(line: CommentLine, { comment, afterTag, afterTest }: TagContext): Tag | undefined {
  const match = LOOSE.exec(line.text);
  if (!match) return undefined;
  const [, indent, word, sub, value] = match;
  const kind = sub ? 'SUBTEST' : 'TEST';
  const flaws: TagFlaw[] = [];
  if (comment.opening !== 'alone') flaws.push('opening');
  if (indent) flaws.push('indented');
  if (!/^(TEST|SUBTESTS?):$/.test(word)) flaws.push('spelling');
  if (kind === 'TEST' && afterTag) flaws.push('swallowed');

  const hasColon = word.endsWith(':');
  const capitals = word === word.toUpperCase();
  if (flaws.includes('spelling')) {
    if (indent || flaws.includes('opening') || !(hasColon || capitals)) return undefined;
    // With no name it may be a heading, such as "Subtests:".
    if (!value && !(afterTest && word.toLowerCase() === 'subtest:')) return undefined;
    if (kind === 'SUBTEST' ? !NAME_LIKE.test(value) : afterTag || afterTest || !hasColon) return undefined;
  } else if (flaws.length && kind === 'SUBTEST' && !NAME_LIKE.test(value)) return undefined;
  else if (kind === 'TEST' && (indent ? afterTag : afterTest && comment.opening !== 'alone')) return undefined;

  const start = line.offset + indent.length;
  return { kind, span: { start, end: start + word.length }, value, flaws, indent };
}
