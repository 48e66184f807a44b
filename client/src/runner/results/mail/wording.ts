// What an author wants to know from a report. The editor and the command line word it alike.
import { binaryOf, withoutDynamic } from '../../../../../common/src/names';
import { count } from '../../../../../common/src/words';
import type { AffectedSet } from '../../affected';
import type { KnownNames } from '../../knownNames';
import type { TestResult } from '../../result';
import type { CiReport, MailLink, MailResult, MailSection, NewTest } from './ciMail';
import type { FailedStep } from './failedStep';

export const SECTION_TITLES: Record<MailSection, string> = {
  regression: 'Possible regressions',
  warning: 'Other unexplained changes',
  suppressed: 'Suppressed by CI',
  known: 'Known issues',
  fix: 'Possible fixes',
};

const REACH_CAVEAT =
  'This judges only the C code of your IGT changes. It says nothing of the kernel, the machine, or what an earlier test left behind.';

export const SECTIONS = Object.keys(SECTION_TITLES) as MailSection[];

export const NO_REGRESSIONS = 'The mail names no possible regression.';

/** The author's tree, against which a mail is judged. */
export interface OwnChanges {
  affected: AffectedSet;
  names: KnownNames;
}

export function isUnexplained(section: MailSection): boolean {
  return section === 'regression' || section === 'warning';
}

export function titleOf({ builds, verdict }: CiReport): string {
  return `CI results${builds ? ` for ${builds}` : ''}${verdict ? `: ${verdict}` : ''}`;
}

const STEP_SENTENCES: Record<FailedStep['step'], string> = {
  apply: 'CI could not apply the series, so no test ran. Rebase it, and send it again.',
  build: 'The series did not build in CI, so no test ran.',
  'meson-test': 'The series built in CI, but failed "meson test", so no test ran.',
  other: 'A step of CI failed, and this mail has no results of tests.',
};

export function describeFailedStep({ step, errors }: FailedStep): string {
  const hint = ' The mail has only the end of the log, without the error. "igt-testplan preflight" may find it.';
  return `${STEP_SENTENCES[step]}${errors.length || step === 'apply' ? '' : hint}`;
}

/** A report without results would look like a success to a script. */
export function resultsOfReport({ results, failedStep }: CiReport): TestResult[] {
  if (!failedStep) return results;
  const message = [describeFailedStep(failedStep), ...failedStep.errors].join('\n');
  return [{ test: `igt@ci@${failedStep.step}`, result: 'fail', seconds: 0, message }];
}

export function describeReach(test: string, { affected, names }: OwnChanges): string {
  const reason = affected.reasonFor(test);
  if (reason !== undefined) return `Your changes can reach it: ${reason}.`;
  if (!names.spellingOf(test)) return 'This tree has no such test, so it cannot be judged.';
  return affected.caveat ? 'Whether your changes reach it cannot be told.' : 'Your changes do not reach its code.';
}

/** The answer to "is that failure mine?" in one sentence. */
export function describeShare(report: CiReport, { affected, names }: OwnChanges): string | undefined {
  const tests = testsUnder(report, 'regression').map(([test]) => test);
  if (!tests.length) return undefined;
  const reached = tests.filter((test) => affected.reasonFor(test) !== undefined).length;
  if (affected.caveat && reached < tests.length) {
    const some = `Your changes can reach ${reached} of the ${count(tests.length, 'named possible regression')}, and maybe more. `;
    return `${reached ? some : ''}${affected.caveat}`;
  }
  if (!affected.tests.length) return 'No change in this tree affects a test. Is the patch that CI tested checked out?';
  const unknown = tests.filter((test) => affected.reasonFor(test) === undefined && !names.spellingOf(test)).length;
  const unreached = tests.length - reached - unknown;
  if (tests.length === 1) {
    if (unknown) return 'The named possible regression cannot be judged, as this tree has no such test.';
    return `Your changes ${reached ? 'can' : 'do not'} reach the named possible regression.`;
  }
  const all = `the ${count(tests.length, 'named possible regression')}`;
  if (!unknown) return `Your changes can reach ${reached || 'none'} of ${all}.`;
  if (unknown === tests.length) return `None of ${all} can be judged, as this tree has no such tests.`;
  // "None" would also clear those that cannot be judged.
  const judged = [reached && `can reach ${reached}`, unreached && `do not reach ${unreached}`].filter(Boolean);
  return `Of ${all}, your changes ${judged.join(' and ')}, and ${unknown} cannot be judged, as this tree has no such ${unknown > 1 ? 'tests' : 'test'}.`;
}

/** What the statements on reach were measured against, and what they leave out. */
export function describeBasis({ base, caveat }: AffectedSet): string {
  return `"Your changes" are those of this tree since ${base}. ${REACH_CAVEAT}${caveat ? ` ${caveat}` : ''}`;
}

/** What stands after a host's change. */
export function notesOn({ bugs, hidden, suppressed, section }: MailResult): MailLink[] {
  const texts = [
    hidden > 0 && describeOthers(hidden),
    suppressed && section !== 'suppressed' && 'CI does not count it',
  ];
  return [...bugs, ...texts.flatMap((text) => (text ? { text } : []))];
}

function describeOthers(hidden: number): string {
  return `and ${count(hidden, 'unnamed test')}`;
}

/** The results of one section, by test, in the mail's order. */
export function testsUnder({ results }: CiReport, section: MailSection): [test: string, results: MailResult[]][] {
  const byTest = new Map<string, MailResult[]>();
  for (const result of results.filter((each) => each.section === section)) {
    if (!byTest.get(result.test)?.push(result)) byTest.set(result.test, [result]);
  }
  return [...byTest];
}

/** Whole subtests, since another machine has other pipes and engines, and so other dynamic subtests. */
export function regressionsToRun(report: CiReport, names: KnownNames): string[] {
  return [...new Set(testsUnder(report, 'regression').flatMap(([test]) => names.spellingOf(test) ?? []))];
}

/** Every binary that the reports name. */
export function binariesIn(reports: CiReport[]): string[] {
  return [
    ...new Set(reports.flatMap(({ results, newTests }) => [...results, ...newTests].map(({ test }) => binaryOf(test)))),
  ];
}

export function describeHidden({ results }: CiReport): string | undefined {
  const sum = (some: MailResult[]): number => some.reduce((total, { hidden }) => total + hidden, 0);
  const [all, regressions] = [sum(results), sum(results.filter(({ section }) => section === 'regression'))];
  if (!all) return undefined;
  const names = count(all, 'name');
  return `The mail hides ${names} behind "+N other tests", ${regressions} of them among the possible regressions. CI's web pages have them.`;
}

export function describeUnread({ unread, verdict, results }: CiReport): string | undefined {
  if (verdict === 'failure' && !unread && !results.some(({ section }) => section === 'regression')) {
    return 'CI reports a failure, but this text names no regression, so a part may be missing. Open the mail as CI sent it.';
  }
  if (!unread) return undefined;
  return `${unread} of the mail's results could not be read, perhaps because it was cut or wrapped. Open the mail as CI sent it.`;
}

/** CI's new tests, and after them those of `added` that it has no result for. */
export function newTestsOf({ newTests, results, added: inMail }: CiReport, added: string[] = []): NewTest[] {
  const seen = new Set(newTests.map(({ test }) => withoutDynamic(test).toLowerCase()));
  const missing = new Map(
    [...inMail, ...added].map((test): [string, NewTest] => [test.toLowerCase(), { test, statuses: {} }]),
  );
  for (const name of seen) missing.delete(name);
  // A kernel patch's report has no "New tests" for what CI has seen before.
  for (const { test, result } of results) {
    const statuses = missing.get(test.toLowerCase())?.statuses;
    if (statuses) statuses[result] = (statuses[result] ?? 0) + 1;
  }
  return [...newTests, ...missing.values()];
}

export function describeStatuses({ statuses }: NewTest): string {
  const counts = Object.entries(statuses).map(([word, count]) => `${count} ${word}`);
  if (!counts.length) return 'no result in this mail';
  return Object.keys(statuses).every((word) => word === 'skip')
    ? `only skipped (${counts[0]})`
    : `ran (${counts.join(', ')})`;
}
