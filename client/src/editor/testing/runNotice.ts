import { basename } from 'node:path';
import { commands, window } from 'vscode';
import { andMore } from '../../../../common/src/words';
import { hasFailed } from '../../runner/result';
import { showPlace } from './goToTest';
import type { TestResult } from '../../runner';
import { FailureRates } from '../../runner/results/compare/failureRates';
import { describeChanges, regressionsOf, type RunChanges } from './changes/changes';
import { openAttachment } from './attachments';
import type { Launcher } from './launcher';
import { countWords, reasonOf, withoutLinks } from '../../runner/results/wording';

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

/**
 * Tells how a run went. The Test Explorer shows the results of its own runs, so for those there is a notice only if
 * something changed, or if they were repeated.
 */
export async function showRunNotice(
  results: TestResult[],
  changes: RunChanges,
  launcher: Launcher,
  isFromExplorer: boolean,
): Promise<void> {
  const changed = describeChanges(changes);
  if (!results.length || (isFromExplorer && !changed && !results[0].repeat)) return;
  const { root, attributes } = changes;
  const regressions = regressionsOf(changes);
  const failures = results.filter(({ result }) => hasFailed(result));
  const place = [...failures.filter(({ change }) => change === 'regressed'), ...failures].find(
    ({ location }) => location,
  )?.location;
  const attachments = [...new Set(results.flatMap(({ attachments = [] }) => attachments))];
  const isBad = failures.length > 0 || results.some(({ result }) => result === 'notrun');

  const buttons = new Map<string, () => unknown>();
  if (regressions.length)
    buttons.set('Rerun Regressions', () => launcher.launch({ root, tests: regressions, attributes }));
  if (place)
    buttons.set(`Go to ${basename(place.path)}:${place.line}`, () =>
      showPlace({ ...place, line: place.line - 1, character: 0 }),
    );
  if (attachments.length) buttons.set('Open Attachment', () => openAttachment(attachments));
  if (changed) buttons.set('Show Changes', () => commands.executeCommand('igt.changes.focus'));
  else if (isBad) buttons.set('Show Output', () => commands.executeCommand('testing.showMostRecentOutput'));

  // One without buttons goes away by itself.
  const show = isBad ? window.showErrorMessage : window.showInformationMessage;
  const chosen = await show(withoutLinks([changed, summaryOf(results)].filter(Boolean).join(' ')), ...buttons.keys());
  if (chosen) await buttons.get(chosen)?.();
}
