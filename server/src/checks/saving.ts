// Findings about how a file is saved, whatever it holds.
import { lineEnd, lineStart } from '../text/lines';
import type { Source } from '../text/source';
import type { Span } from '../text/span';
import type { Finding } from './finding';

export type FileRole = 'test' | 'config' | 'list';

function lineAt({ text }: Source, offset: number): Span {
  const inside = Math.min(offset, text.length);
  return { start: lineStart(text, inside), end: lineEnd(text, inside) };
}

/** What a byte-order mark costs, if anything: it spoils only the first line. */
function markEffect({ text }: Source, role: FileRole): string | undefined {
  const first = text.slice(0, lineEnd(text, 0)).trim();
  if (role === 'config') return "IGT's scripts refuse";
  if (role === 'test') return first === '/**' ? 'hides this comment from IGT' : undefined;
  return first && !first.startsWith('#') ? 'hides this line from the runner' : undefined;
}

export function encoding(source: Source, role: FileRole): Finding[] {
  const { encoding, foreignAt } = source.saved;
  const found = (span: Span, problem: string): Finding[] => [
    { code: 'encoding', span, problem, advice: 'Save it as UTF-8 without a byte-order mark.' },
  ];
  if (encoding === 'latin1') {
    const start = Math.min(foreignAt, source.text.length);
    const span = { start, end: Math.min(start + 1, source.text.length) };
    return found(span, "The file is not UTF-8, which crashes IGT's scripts.");
  }
  if (encoding.startsWith('utf16'))
    return found(lineAt(source, 0), "The file is saved as UTF-16, which IGT's tools cannot read.");
  const effect = encoding === 'utf8-bom' && markEffect(source, role);
  if (effect) return found(lineAt(source, 0), `The file starts with a byte-order mark, which ${effect}.`);
  if (role === 'list' && /\r[^\n]/.test(source.text) && !source.text.includes('\n')) {
    const problem = 'The lines end in a bare carriage return, so the runner reads them as one.';
    return [{ code: 'encoding', span: lineAt(source, 0), problem, advice: 'Save the file with LF line ends.' }];
  }
  return [];
}

/** One finding for the file, in place of those inside its conflicts. */
export function withConflicts(source: Source, findings: Finding[]): Finding[] {
  const { conflicts } = source;
  if (!conflicts.length) return findings;
  const conflict: Finding = {
    code: 'merge-conflict',
    span: lineAt(source, conflicts[0].start),
    problem: `The file has ${conflicts.length > 1 ? `${conflicts.length} unresolved merge conflicts` : 'an unresolved merge conflict'}.`,
    advice: 'Keep one side, and remove the markers.',
  };
  const outside = findings.filter(
    ({ span }) => !conflicts.some(({ start, end }) => start <= span.start && span.start <= end),
  );
  return [conflict, ...outside.map((finding) => ({ ...finding, fixes: undefined }))];
}
