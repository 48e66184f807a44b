// The fixes that testlists and blocklists share.
import { fullName, splitName } from '../../../../common/src/names';
import { LIMITS } from '../../limits';
import type { Catalogue } from '../../lists/catalogue';
import { listKind, type ListLine, readBlocklist } from '../../lists/format';
import { insert, replace } from '../../text/edit';
import { lineStart, nextLineStart } from '../../text/lines';
import { nearest, slips } from '../../text/nearest';
import type { Source } from '../../text/source';
import { touches } from '../../text/span';
import { quote } from '../../text/words';
import type { Report, Fix } from '../finding';

/** Looking for what a line meant costs far more than judging it, so later findings get that only with their fixes. */
const MOST_SUGGESTIONS = 200;

/**
 * `judge` gives a line's finding, if it has one. `spellingsOf` gives what the line may have been meant to be, the
 * likeliest first.
 */
export function checkLines<Line extends ListLine>(
  source: Source,
  lines: Line[],
  judge: (line: Line) => Omit<Report, 'span'> | undefined,
  spellingsOf: (line: Line) => string[],
): Report[] {
  const findings: Report[] = [];
  for (const line of lines) {
    const verdict = judge(line);
    if (!verdict) continue;
    const finding: Report = { ...verdict, span: line.span };
    const spellings = (): string[] => (isProse(line) ? [] : spellingsOf(line));
    const advice = adviceFor(line, findings.length < MOST_SUGGESTIONS ? spellings() : []);
    finding.advice = verdict.advice ? `${verdict.advice} ${advice}` : advice;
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

/** The existing name that is closest to a misspelt or outdated one. */
export function nearestName(catalogue: Catalogue, name: string): string | undefined {
  const { binary: written, subtest, dynamic } = splitName(name);
  const binary = nearest(written, catalogue.binaries, Math.max(2, written.length / 4));
  if (subtest === undefined) return binary && fullName(binary);
  // A test that was split or renamed mostly keeps the start of its name, and its subtests.
  const kin = catalogue.binaries.filter((each) => each.startsWith(written) || written.startsWith(each));
  const home = [...(binary ? [binary] : []), ...kin.slice(0, MOST_KIN)].find((each) =>
    catalogue.get(each)!.subtests.includes(subtest),
  );
  if (home) return fullName(home, subtest, dynamic);
  const meant = binary && nearest(subtest, catalogue.get(binary)!.subtests, Math.max(2, subtest.length / 3));
  return meant ? fullName(binary, meant, dynamic) : undefined;
}

const MOST_KIN = 12;

/** The nearest name may well be another test, so only a likely slip is suggested outright. */
function adviceFor(line: ListLine, [spelling]: string[]): string {
  if (isProse(line)) return 'Start a comment with "#".';
  const letters = (text: string): string => text.replace(/[^a-z\d]/gi, '').toLowerCase();
  const subtest = (text: string): string | undefined => splitName(text).subtest;
  const likely =
    spelling && (slips(letters(spelling), letters(line.text)) <= 1 || subtest(spelling) === subtest(line.text));
  return likely ? `Did you mean ${quote(spelling)}?` : 'Correct or remove it.';
}
