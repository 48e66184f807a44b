// Finds the place for new entries: in the comment of their kin, above the function that they run, or where they part
// no other comment from its code.
import type { CodeSubtest } from '../code/model';
import type { CommentContext } from '../commentContext';
import type { CommentLine } from '../testplan/comments';
import type { TagBlock, SubtestSection } from '../testplan/model';
import { lineStart, nextLineStart } from '../text/lines';
import type { Span } from '../text/span';
import { kinshipIn } from './kinship';
import { type TopLevelItem, writtenCode } from './writtenCode';

export type EntryPlace =
  /** Inside a comment, after this section. */
  | { section: SubtestSection }
  /** A new comment at the start of a line. It keeps close to the code after it only if that is its `own` function. */
  | { offset: number; side: 'before' | 'after' | 'own'; like?: TagBlock };

const BLANK_LINE = /\n[ \t]*\r?\n/;

/** `hasLists` says whether the entries bring arg lists, which need a comment of their own. */
export function placeFor(
  context: CommentContext,
  subtest: CodeSubtest,
  model: SubtestSection | undefined,
  hasLists: boolean,
): EntryPlace {
  const { doc } = context;
  const last = doc.blocks.at(-1);
  if (!last) return { offset: afterIncludes(context), side: 'after' };
  const near = (section: SubtestSection): EntryPlace => {
    const { args, comment } = section.block;
    const canJoin = !hasLists && !args.size && comment.opening === 'alone' && comment.closing === 'alone';
    return canJoin ? { section } : beside(context, section.block);
  };

  // Some files keep all their entries at the top.
  const callee = !model || functionUnder(context, model.block) ? kinshipIn(context).callee(subtest) : undefined;
  if (!callee || callee.start < (doc.tests[0]?.block ?? doc.blocks[0]).comment.end)
    return model ? near(model) : beside(context, last);
  const ofCallee = doc.subtests.filter(({ block }) => functionUnder(context, block) === callee);
  if (ofCallee.length) return near(model && ofCallee.includes(model) ? model : ofCallee.at(-1)!);
  const start = startWithComments(context, callee);
  return { offset: lineStart(context.source.text, start), side: start === callee.start ? 'own' : 'before' };
}

/** The last line that belongs to a section, stray text included. */
export function endOfSection(section: SubtestSection): CommentLine {
  const { sections, args, comment } = section.block;
  const last = section.lines.at(-1)!;
  const others = [...sections, ...args.values()].flatMap(({ lines }) => lines.map(({ start }) => start));
  const next = others.reduce((first, start) => (start > last.start ? Math.min(first, start) : first), Infinity);
  return comment.lines.findLast(({ start, text }) => start < next && text)!;
}

/** The function that a comment stands above. A comment at the top of the file counts only if it touches it. */
function functionUnder({ source }: CommentContext, { comment }: TagBlock): TopLevelItem | undefined {
  const { items } = writtenCode(source);
  const at = items.findIndex(({ end }) => end > comment.start);
  if (items[at]?.kind !== 'function' || items[at].start < comment.start) return undefined;
  const isAtTop = items.findIndex(({ kind }) => kind === 'function') === at;
  return isAtTop && BLANK_LINE.test(source.text.slice(comment.end, items[at].start)) ? undefined : items[at];
}

function beside(context: CommentContext, block: TagBlock): EntryPlace {
  const { source, doc } = context;
  const { text } = source;
  const code = writtenCode(source);
  const at = code.indexAt(block.comment.end);
  const next = at < code.count ? code.span(at) : undefined;
  const item = next && code.itemAround(next.start);
  const isLoose = !next || BLANK_LINE.test(text.slice(block.comment.end, next.start));
  const isAboveFunction = item?.kind === 'function' && item.start > block.comment.start && block.subtests.length > 0;
  if (isLoose && !isAboveFunction)
    return { offset: nextLineStart(text, block.comment.end), side: 'after', like: block };
  const start = startWithComments(context, block.comment);
  const holdsTest = doc.tests.some((test) => test.block === block);
  if (!holdsTest && !text.slice(lineStart(text, start), start).trim())
    return { offset: lineStart(text, start), side: 'before', like: block };
  // An entry has to come after its TEST.
  return { offset: nextLineStart(text, item?.end ?? block.comment.end), side: 'after' };
}

/** Where something starts, with the comments that stand just above it, short of a TEST's. */
function startWithComments({ source, doc }: CommentContext, { start }: Span): number {
  const { text } = source;
  let first = start;
  for (const comment of writtenCode(source).comments.toReversed()) {
    if (comment.end > first) continue;
    const gap = text.slice(comment.end, first);
    const isOwnLine = !text.slice(lineStart(text, comment.start), comment.start).trim();
    const isTest = doc.tests.some(({ block }) => block.comment.start === comment.start);
    if (gap.trim() || BLANK_LINE.test(gap) || !isOwnLine || isTest) break;
    first = comment.start;
  }
  return first;
}

function afterIncludes({ source, listing }: CommentContext): number {
  const head = source.text.slice(0, listing?.reading.main?.start);
  const beforeCode = head.slice(0, /^\{|^\w.*\{\s*$/m.exec(head)?.index);
  const include = [...beforeCode.matchAll(/^#[ \t]*include\s*["<][^\n]*[">][ \t]*$/gm)].at(-1);
  return include ? nextLineStart(source.text, include.index) : 0;
}
