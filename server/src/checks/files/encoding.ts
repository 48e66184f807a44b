import { lineAround, lineEnd } from '../../text/lines';
import type { Source } from '../../text/source';
import type { Span } from '../../text/span';
import type { FileContext, FileRole } from '../context';
import type { Report } from '../finding';
import { defineRule } from '../rule';

export const encoding = defineRule({
  code: 'encoding',
  severity: 'warning',
  summary: "IGT's tools misread the file as it is saved",
  explanation:
    "IGT's own tools misread the file as it is saved: for example in Latin-1 or UTF-16. " +
    '[Limits](limits.md#files-as-they-are-saved) has each case.',
  fixByHand: 'save it as UTF-8 without a byte-order mark.',
  checkFile,
});

/** What a byte-order mark costs, if anything: it spoils only the first line. */
function markEffect({ text }: Source, role: FileRole): string | undefined {
  const first = text.slice(0, lineEnd(text, 0)).trim();
  if (role === 'config') return "IGT's scripts refuse";
  if (role === 'test') return first === '/**' ? 'hides this comment from IGT' : undefined;
  return first && !first.startsWith('#') ? 'hides this line from the runner' : undefined;
}

function checkFile({ source, role }: FileContext): Report[] {
  if (role === 'other') return [];
  const { encoding, foreignAt } = source.saved;
  const found = (span: Span, problem: string): Report[] => [
    { span, problem, advice: 'Save it as UTF-8 without a byte-order mark.' },
  ];
  if (encoding === 'latin1') {
    const start = Math.min(foreignAt, source.text.length);
    const span = { start, end: Math.min(start + 1, source.text.length) };
    return found(span, "The file is not UTF-8, which crashes IGT's scripts.");
  }
  if (encoding.startsWith('utf16'))
    return found(lineAround(source.text, 0), "The file is saved as UTF-16, which IGT's tools cannot read.");
  const effect = encoding === 'utf8-bom' && markEffect(source, role);
  if (effect) return found(lineAround(source.text, 0), `The file starts with a byte-order mark, which ${effect}.`);
  if (role === 'list' && /\r[^\n]/.test(source.text) && !source.text.includes('\n')) {
    const problem = 'The lines end in a bare carriage return, so the runner reads them as one.';
    return [{ span: lineAround(source.text, 0), problem, advice: 'Save the file with LF line ends.' }];
  }
  return [];
}
