// Tells the findings that an earlier version of a file already had from those that are new.
import { groupBy } from '../text/collections';
import { lineEnd, lineStart } from '../text/lines';
import type { Source } from '../text/source';
import type { Finding } from './registry';
import { type Rated, severityOf } from './severity';

/** Lines move, so a finding is known by what it says. Among equals, the text around them tells which is the new one. */
export interface Fingerprint {
  says: string;
  around: string;
}

/** One for each name that the finding is about. */
export function fingerprintsOf({ text }: Source, finding: Finding | Rated): Fingerprint[] {
  const { span, about, code } = finding;
  const start = lineStart(text, Math.max(lineStart(text, span.start) - 2, 0));
  const around = text.slice(start, lineEnd(text, span.end)).replace(/\s+/g, ' ');
  const problems = about?.names.map((name) => about.problemOf([name])) ?? [finding.problem];
  const severity = 'ownSeverity' in finding ? finding.ownSeverity : severityOf(finding);
  return problems.map((problem) => ({ says: `${code} ${severity} ${problem}`, around }));
}

/** A finding about old and new names is reworded for the new ones. */
export function withoutOld<T extends Finding>(source: Source, findings: T[], old: readonly Fingerprint[]): T[] {
  if (!old.length) return findings;
  const prints = findings.map((finding) => fingerprintsOf(source, finding));
  const added = new Set(prints.flat());
  let unmatched = old;
  for (const key of [({ says, around }: Fingerprint) => says + around, ({ says }: Fingerprint) => says]) {
    const pool = groupBy(unmatched, key);
    for (const print of added) if (pool.get(key(print))?.pop()) added.delete(print);
    unmatched = [...pool.values()].flat();
  }
  return findings.flatMap((finding, at) => {
    const isNew = prints[at].map((print) => added.has(print));
    if (!isNew.includes(true)) return [];
    const { about } = finding;
    return about ? { ...finding, problem: about.problemOf(about.names.filter((_, name) => isNew[name])) } : finding;
  });
}
