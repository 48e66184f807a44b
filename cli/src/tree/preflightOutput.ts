// What preflight has found, for a terminal, a script or the editor.
import { type PreflightReport, shortHash } from '../../../common/src/preflight';
import { count, shorten } from '../../../common/src/words';
import { SEVERITIES } from '../../../server/src/engine/checks/finding';
import type { CommitVerdict } from '../../../server/src/engine/preflight/verdict';
import { byCodePoint, groupBy } from '../../../server/src/engine/text/collections';
import { print, printExactly, warn } from '../output';
import {
  findingsAsText,
  folderFor,
  type Format,
  place,
  printAsData,
  type Reported,
  wantsColour,
} from './findingsOutput';

export interface Outcome {
  root: string;
  /** Its name. */
  base: string;
  verdicts: CommitVerdict[];
  unchecked: string[];
}

const NOUNS = { error: 'error', warning: 'warning', information: 'note', hint: 'hint' };

function reportedIn({ commit, findings }: CommitVerdict, folder?: string): (Reported & { commit: string })[] {
  return findings
    .map(({ source, finding }) => ({ ...place(folder, source, finding), commit: commit.hash }))
    .sort((a, b) => byCodePoint(a.file, b.file) || a.line - b.line || a.column - b.column);
}

const titleOf = ({ commit }: CommitVerdict): string =>
  `${shortHash(commit.hash)} ${shorten(commit.message.split('\n')[0], 72)}`;

function tally(findings: CommitVerdict['findings']): string {
  const bySeverity = groupBy(findings, ({ finding }) => finding.severity);
  const counts = SEVERITIES.filter((each) => bySeverity.has(each)).map((each) =>
    count(bySeverity.get(each)!.length, NOUNS[each]),
  );
  return counts.join(', ') || 'nothing found';
}

function headlineOf({ base, verdicts }: Outcome): string {
  if (!verdicts.length) return `There is no commit since ${base}.`;
  return `${count(verdicts.length, 'commit')} since ${base}: ${tally(verdicts.flatMap(({ findings }) => findings))}.`;
}

function summaryOf(outcome: Outcome): string {
  const { verdicts } = outcome;
  const lines = verdicts.map(
    (verdict) =>
      `  ${titleOf(verdict)}: ${verdict.passedOver ? `passed over, as it is ${verdict.passedOver}` : tally(verdict.findings)}`,
  );
  const unchecked = [
    ...outcome.unchecked,
    ...verdicts.flatMap(({ commit, unchecked }) => unchecked.map((text) => `${shortHash(commit.hash)}: ${text}`)),
  ];
  if (unchecked.length) lines.push('Not checked:', ...unchecked.map((text) => `  ${text}`));
  return [headlineOf(outcome), ...lines].join('\n');
}

export function printVerdicts(outcome: Outcome, format: Format): void {
  const folder = folderFor(outcome.root, format);
  if (format !== 'text') {
    printAsData(
      outcome.verdicts.flatMap((verdict) => reportedIn(verdict, folder)),
      format,
      folder,
    );
    return warn(summaryOf(outcome));
  }
  for (const verdict of outcome.verdicts.filter(({ findings }) => findings.length)) {
    print(`${titleOf(verdict)}\n`);
    printExactly(`${findingsAsText(reportedIn(verdict, folder), wantsColour())}\n`);
  }
  print(`${summaryOf(outcome)}\n`);
}

export function reportOf(outcome: Outcome): PreflightReport {
  const { verdicts } = outcome;
  const texts = verdicts.flatMap(({ commit, findings }) =>
    findings.map(({ source }) => [`${commit.hash}:${source.path}`, source.text]),
  );
  const gaps = outcome.unchecked.length + verdicts.flatMap(({ unchecked }) => unchecked).length;
  return {
    findings: verdicts.flatMap((verdict) => reportedIn(verdict)),
    texts: Object.fromEntries(texts),
    summary: summaryOf(outcome),
    headline: `${headlineOf(outcome)}${gaps && verdicts.length ? ' Not everything could be checked.' : ''}`,
  };
}
