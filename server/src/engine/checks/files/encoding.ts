import { lineAround, lineEnd } from '../../text/lines';
import type { Source } from '../../text/source';
import type { Span } from '../../text/span';
import type { FileContext, FileRole } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const encoding = defineRule({
  code: 'encoding',
  severity: 'warning',
  summary: "IGT's tools misread the file as it is saved",
  explanation:
    "IGT's own tools misread the file as it is saved: for example in Latin-1 or UTF-16. It is an error where that " +
    'fails the build: in a config, in a C file under a config, and in a list that a config names. ' +
    '[Limits](limits.md#files-as-they-are-saved) has each case.',
  fixByHand: 'save it as UTF-8 without a byte-order mark.',
  checkFile,
});

/** What a byte-order mark costs, if anything: it spoils only the first line. */
function markEffect({ text }: Source, role: FileRole): { effect: string; fatal: boolean } | undefined {
  const first = text.slice(0, lineEnd(text, 0)).trim();
  if (role === 'config') return { effect: "IGT's scripts refuse", fatal: true };
  if (role === 'test') {
    const hasTag = /^\s*\*? ?(?:TEST|SUBTESTS?):/m.test(text.slice(0, text.indexOf('*/')));
    return first === '/**' ? { effect: 'hides this comment from IGT', fatal: hasTag } : undefined;
  }
  return first && !first.startsWith('#') ? { effect: 'hides this line from the runner', fatal: false } : undefined;
}

function checkFile({ source, role }: FileContext): RuleReport[] {
  if (role === 'other') return [];
  const { encoding, foreignAt } = source.saved;
  const firstLine = lineAround(source.text, 0);
  const found = (span: Span, problem: string, fatal: boolean): RuleReport[] => [
    { span, problem, advice: 'Save it as UTF-8 without a byte-order mark.', severity: fatal ? 'error' : undefined },
  ];
  const scriptsReadIt = role !== 'list';
  if (encoding === 'latin1') {
    const start = Math.min(foreignAt, source.text.length);
    const span = { start, end: Math.min(start + 1, source.text.length) };
    const effect = scriptsReadIt ? "crashes IGT's scripts" : "will crash IGT's scripts if a config names it";
    return found(span, `The file is not UTF-8, which ${effect}.`, scriptsReadIt);
  }
  if (encoding.startsWith('utf16'))
    return found(firstLine, "The file is saved as UTF-16, which IGT's tools cannot read.", scriptsReadIt);
  const mark = encoding === 'utf8-bom' && markEffect(source, role);
  if (mark) return found(firstLine, `The file starts with a byte-order mark, which ${mark.effect}.`, mark.fatal);
  if (role.endsWith('list') && /\r[^\n]/.test(source.text) && !source.text.includes('\n')) {
    const problem = 'The lines end in a bare carriage return, so the runner reads them as one.';
    return [{ span: firstLine, problem, advice: 'Save the file with LF line ends.' }];
  }
  return [];
}
