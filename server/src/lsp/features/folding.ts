import { type FoldingRange, FoldingRangeKind } from 'vscode-languageserver/node';
import type { Span } from '../../engine/text/span';
import type { DocumentRequest } from '../request';

const C_TOKEN = /\/\*[^]*?(?:\*\/|$)|\/\/.*|"(?:[^"\\\n]|\\.){0,4000}"|'(?:[^'\\\n]|\\.){1,8}'|[{}]/g;

export function foldingRanges({ source, test }: DocumentRequest): FoldingRange[] | null {
  if (!test?.doc.blocks.length) return null;
  const ranges = new Map<number, FoldingRange>();
  const add = ({ start, end }: Span, kind?: string, keepLastLine = false): void => {
    const [startLine, last] = [start, end].map((offset) => source.lines.position(offset).line);
    const endLine = keepLastLine ? last - 1 : last;
    if (endLine > startLine) ranges.set(startLine, { startLine, endLine, kind });
  };

  // An editor stops folding by indentation once any server answers, so the code's blocks are given too.
  const open: number[] = [];
  for (const { 0: token, index } of source.text.matchAll(C_TOKEN)) {
    if (token === '{') open.push(index);
    else if (token === '}' && open.length) add({ start: open.pop()!, end: index }, undefined, true);
    else if (token.startsWith('/*')) add({ start: index, end: index + token.length }, FoldingRangeKind.Comment);
  }
  for (const { sections, args } of test.doc.blocks) {
    for (const { lines } of [...sections, ...args.values()]) add({ start: lines[0].start, end: lines.at(-1)!.end });
  }
  return [...ranges.values()].sort((a, b) => a.startLine - b.startLine);
}
