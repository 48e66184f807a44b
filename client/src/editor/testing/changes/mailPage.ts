// CI's mail as HTML without scripts. Every text of the mail is escaped, and its links are https only.
import type { RunArgument } from '../../../../../common/src/protocol';
import { andMore } from '../../../../../common/src/words';
import { describeChange } from '../../../runner/results/compare/change';
import type { KnownNames } from '../../../runner/knownNames';
import type { CiReport, MailLink, MailResult, MailSection } from '../../../runner/results/mail/ciMail';
import * as wording from '../../../runner/results/mail/wording';

/** The only commands that the page may call. */
export const MAIL_COMMANDS = ['igt.run', 'igt.goToTest'];
/** Of each section. CI's longest mails have about half as many. */
const MOST_SHOWN = 2000;

export interface MailContext {
  root: string;
  names: KnownNames;
  /** A sentence in its place says why the changes are not known, or not yet. */
  own: wording.OwnChanges | string;
}

const escape = (text: string): string => text.replace(/[<>&"']/g, (char) => `&#${char.charCodeAt(0)};`);
const paragraph = (text: string | undefined, style = ''): string =>
  text ? `<p class="${style}">${escape(text)}</p>` : '';
const link = ({ text, url }: MailLink, style = ''): string =>
  url
    ? `<a class="${style}" href="${escape(url)}" title="${escape(url.startsWith('command:') ? text : url)}">${escape(text)}</a>`
    : escape(text);
const commandUrl = (command: string, ...args: unknown[]): string =>
  `command:${command}?${encodeURIComponent(JSON.stringify(args))}`;

function nameHtml(test: string, { root, names }: MailContext): string {
  return link({ text: test, url: names.binaryOf(test) && commandUrl('igt.goToTest', test, root) });
}

function hostRow(result: MailResult): string {
  const { host, log, logBefore } = result;
  const logs = [
    { text: 'log', url: log },
    { text: 'earlier log', url: logBefore },
  ].filter(({ url }) => url);
  const notes = [...logs, ...wording.notesOn(result)];
  return `<tr><td>${escape(host)}</td><td>${escape(describeChange(result))}</td><td>${notes.map((note) => link(note)).join(' · ')}</td></tr>`;
}

function sectionHtml(report: CiReport, section: MailSection, context: MailContext): string {
  const tests = wording.testsUnder(report, section);
  if (!tests.length) return section === 'regression' ? paragraph(wording.NO_REGRESSIONS) : '';
  const isOpen = wording.isUnexplained(section);
  const own = isOpen && typeof context.own !== 'string' ? context.own : undefined;
  const entries = tests.slice(0, MOST_SHOWN).map(([test, results]) => {
    const reach =
      own && paragraph(wording.describeReach(test, own), own.affected.reasonFor(test) ? 'reached' : 'faint');
    return `<h3>${nameHtml(test, context)}</h3>${reach ?? ''}<table>${results.map(hostRow).join('')}</table>`;
  });
  const rest =
    tests.length > MOST_SHOWN
      ? paragraph(`… ${andMore(tests.length - MOST_SHOWN)}, which "igt-testplan results" prints.`)
      : '';
  const title = `${wording.SECTION_TITLES[section]} (${tests.length})`;
  return `<details${section === 'regression' ? ' open' : ''}><summary>${title}</summary>${entries.join('')}${rest}</details>`;
}

function newTestsHtml(report: CiReport, context: MailContext): string {
  const tests = wording.newTestsOf(report, typeof context.own === 'string' ? [] : context.own.affected.added);
  const rows = tests
    .slice(0, MOST_SHOWN)
    .map(
      (each) => `<tr><td>${nameHtml(each.test, context)}</td><td>${escape(wording.describeStatuses(each))}</td></tr>`,
    );
  return rows.length
    ? `<details open><summary>New tests (${tests.length})</summary><table>${rows.join('')}</table></details>`
    : '';
}

function reportHtml(report: CiReport, context: MailContext): string {
  const { root, names, own } = context;
  const heading = `<h1>${escape(wording.titleOf(report))}</h1>\n${paragraph(report.series, 'faint')}`;
  const { failedStep } = report;
  if (failedStep)
    return `${heading}${paragraph(wording.describeFailedStep(failedStep), 'headline')}<pre>${escape(failedStep.errors.join('\n'))}</pre>`;
  const tests = wording.regressionsToRun(report, names);
  const text = `Run ${tests.length === 1 ? 'the regressed subtest' : `the ${tests.length} regressed subtests`} here`;
  const [first, ...later] = wording.SECTIONS.map((section) => sectionHtml(report, section, context));
  return [
    heading,
    paragraph(typeof own === 'string' ? own : wording.describeShare(report, own), 'headline'),
    tests.length
      ? `<p>${link({ text, url: commandUrl('igt.run', { tests, root } satisfies RunArgument) }, 'button')}</p>`
      : '',
    paragraph(typeof own === 'string' ? undefined : wording.describeBasis(own.affected), 'faint'),
    paragraph(wording.describeHidden(report), 'faint'),
    paragraph(wording.describeUnread(report), 'reached'),
    first,
    newTestsHtml(report, context),
    ...later,
  ].join('\n');
}

export function mailHtml(reports: CiReport[], context: MailContext): string {
  return reports.map((report) => reportHtml(report, context)).join('<hr>');
}
