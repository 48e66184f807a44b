import { describeChange } from '../../../client/src/runner/results/compare/change';
import type { CiReport, MailResult, MailSection } from '../../../client/src/runner/results/mail/ciMail';
import * as wording from '../../../client/src/runner/results/mail/wording';

function hostLines(result: MailResult, withLog: boolean): string[] {
  const { host, log } = result;
  const notes = wording.notesOn(result).map(({ text }) => text);
  const line = `    ${host}: ${describeChange(result)}${notes.length ? ` (${notes.join(', ')})` : ''}`;
  return withLog && log ? [line, `      ${log}`] : [line];
}

function sectionLines(report: CiReport, section: MailSection, own?: wording.OwnChanges): string[] {
  const tests = wording.testsUnder(report, section);
  const isOpen = wording.isUnexplained(section);
  if (!tests.length) return section === 'regression' ? ['', wording.NO_REGRESSIONS] : [];
  return [
    '',
    `${wording.SECTION_TITLES[section]} (${tests.length}):`,
    ...tests.flatMap(([test, results]) => [
      `  ${test}`,
      ...(own && isOpen ? [`    ${wording.describeReach(test, own)}`] : []),
      ...results.flatMap((result) => hostLines(result, isOpen)),
    ]),
  ];
}

export function mailLines(report: CiReport, own?: wording.OwnChanges): string[] {
  const { series, failedStep } = report;
  const heading = [wording.titleOf(report), ...(series ? [`Series: ${series}`] : [])];
  if (failedStep)
    return [...heading, '', wording.describeFailedStep(failedStep), ...failedStep.errors.map((line) => `  ${line}`)];
  const newTests = wording.newTestsOf(report, own?.affected.added);
  const notes = [
    wording.describeHidden(report),
    wording.describeUnread(report),
    own && wording.describeShare(report, own),
    own && wording.describeBasis(own.affected),
  ];
  return [
    ...heading,
    ...wording.SECTIONS.flatMap((section) => sectionLines(report, section, own)),
    ...(newTests.length ? ['', `New tests (${newTests.length}):`] : []),
    ...newTests.map((each) => `  ${each.test}: ${wording.describeStatuses(each)}`),
    ...notes.flatMap((note) => (note ? ['', note] : [])),
  ];
}
