import { basename } from 'node:path';
import { commands, type Disposable, window } from 'vscode';
import { andMore, shorten } from '../../../../common/src/words';
import { hasFailed, isClean } from '../../runner/result';
import { showPlace } from './goToTest';
import type { TestResult } from '../../runner';
import { FailureRates } from '../../runner/results/compare/failureRates';
import { describeChanges, regressionsOf, type RunChanges } from './changes/changes';
import { openAttachment } from './attachments';
import type { Launcher, Ticket } from './launcher';
import { countWords, reasonOf, withoutLinks } from '../../runner/results/wording';

const STATUS_MILLISECONDS = 15_000;
const LONGEST_STATUS = 100;

let passNotice: Disposable | undefined;

/** The last run's pass must not be taken for that of the run that starts. */
export function clearPassNotice(): void {
  passNotice?.dispose();
}

function summaryOf(results: TestResult[]): string {
  const { repeat } = results.at(-1)!;
  if (repeat) {
    const rates = new FailureRates();
    for (const result of results) rates.add(result);
    const [worst, ...more] = rates.describe(repeat);
    return more.length ? `${worst}, ${andMore(more.length)} failed at times.` : worst;
  }
  if (results.length > 1) return `${results.length} results: ${countWords(results.map(({ result }) => result))}`;
  const reason = reasonOf(results[0]);
  return `${results[0].test}: ${results[0].result}${reason && `. ${reason}`}`;
}

/** One notification's text, from parts that may lack their full stop. */
export function inOneNotice(...parts: (string | undefined)[]): string {
  const given = parts.flatMap((part) => part?.trim() || []);
  return withoutLinks(given.map((part, at) => (at < given.length - 1 ? part.replace(/[^.]$/, '$&.') : part)).join(' '));
}

/**
 * Tells how a run went, in one notification at most. A run that passes gets only the status bar, and so does one that
 * the Test Explorer shows, unless something changed or it was repeated. A warning is always worth a notification.
 */
export async function showRunNotice(
  results: TestResult[],
  changes: RunChanges,
  warning: string,
  launcher: Launcher,
  ticket?: Ticket,
): Promise<void> {
  const changed = describeChanges(changes);
  const summary = results.length ? summaryOf(results) : undefined;
  const isBad = results.some(({ result }) => !isClean(result));
  const hasPassed = !isBad && results.some(({ result }) => result === 'pass');
  const isShownElsewhere = ticket?.request && !changed && !results[0]?.repeat;
  if (!warning && (!summary || hasPassed || isShownElsewhere)) {
    const text = shorten(inOneNotice(summary, changed, ticket?.caveat), LONGEST_STATUS);
    if (hasPassed)
      passNotice = window.setStatusBarMessage(`$(pass) ${text.replaceAll('$(', '\\$(')}`, STATUS_MILLISECONDS);
    return;
  }

  const { root, attributes } = changes;
  const regressions = regressionsOf(changes);
  const failures = results.filter(({ result }) => hasFailed(result));
  const place = [...failures.filter(({ change }) => change === 'regressed'), ...failures].find(
    ({ location }) => location,
  )?.location;
  const attachments = [...new Set(results.flatMap(({ attachments = [] }) => attachments))];

  const buttons = new Map<string, () => unknown>();
  if (regressions.length)
    buttons.set('Rerun Regressions', () => launcher.launch({ root, tests: regressions, attributes }));
  if (place)
    buttons.set(`Go to ${basename(place.path)}:${place.line}`, () =>
      showPlace({ ...place, line: place.line - 1, character: 0 }),
    );
  if (attachments.length) buttons.set('Open Attachment', () => openAttachment(attachments));
  if (changed) buttons.set('Show Changes', () => commands.executeCommand('igt.changes.focus'));
  else if (isBad || warning) buttons.set('Show Output', () => commands.executeCommand('testing.showMostRecentOutput'));

  // An error with buttons would stay on the screen after the next run has mended it.
  const show = isBad || warning ? window.showWarningMessage : window.showInformationMessage;
  const chosen = await show(inOneNotice(changed, summary, warning, ticket?.caveat), ...buttons.keys());
  if (chosen) await buttons.get(chosen)?.();
}
