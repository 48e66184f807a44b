// The fixes that testlists and blocklists share.
import { LIMITS } from '../../limits';
import { listKind, type ListLine, readBlocklist } from '../../lists/format';
import { type Fix, insert, replace } from '../../text/edit';
import { lineStart, nextLineStart } from '../../text/lines';
import type { Source } from '../../text/source';
import { touches } from '../../text/span';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';

/** Looking for what a line meant costs far more than judging it, so later findings get that only with their fixes. */
const MOST_SUGGESTIONS = 200;

/**
 * `judge` gives a line's finding, if it has one. `spellingsOf` gives what the line may have been meant to be, the
 * likeliest first.
 */
export function checkLines<Line extends ListLine>(
  source: Source,
  lines: Line[],
  judge: (line: Line) => Omit<RuleReport, 'span'> | undefined,
  spellingsOf: (line: Line) => string[],
): RuleReport[] {
  const findings: RuleReport[] = [];
  for (const line of lines) {
    const report = judge(line);
    if (!report) continue;
    const finding: RuleReport = { ...report, span: line.span };
    const spellings = (): string[] => (isProse(line) ? [] : spellingsOf(line));
    const advice = adviceFor(line, findings.length < MOST_SUGGESTIONS ? spellings() : []);
    finding.advice = report.advice ? `${report.advice} ${advice}` : advice;
    finding.fixes = () => lineFixes(source, line, spellings());
    if (findings.push(finding) > LIMITS.findingsPerFile) break;
  }
  return findings;
}

function isProse({ text }: ListLine): boolean {
  return !text.includes('igt@') && /\S\s+\S/.test(text);
}

function lineFixes(source: Source, line: ListLine, spellings: string[]): Fix[] {
  // The runner refuses a blocklist that is left without a pattern.
  const keepsAPattern =
    listKind(source.path) !== 'blocklist' ||
    readBlocklist(source).some((other) => !isProse(other) && !touches(other.span, line.span.start));
  if (isProse(line))
    return keepsAPattern ? [{ title: 'Make it a comment', edits: [insert(line.span.start, '# ')], safe: true }] : [];
  const wholeLine = { start: lineStart(source.text, line.span.start), end: nextLineStart(source.text, line.span.end) };
  return [
    ...spellings.map((text) => ({ title: `Change to ${quote(text)}`, edits: [replace(line.span, text)] })),
    ...(keepsAPattern ? [{ title: 'Remove this line', edits: [replace(wholeLine, '')] }] : []),
  ];
}

function adviceFor(line: ListLine, [spelling]: string[]): string {
  if (isProse(line)) return 'Start a comment with "#".';
  return spelling ? `Did you mean ${quote(spelling)}?` : 'Correct or remove it.';
}
