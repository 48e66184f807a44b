import { rm } from 'node:fs/promises';
import { ProgressLocation, window } from 'vscode';
import type { EarlierRun } from '../../../runner/results/earlierRuns';
import { runItem } from './runPicker';

/** The newest runs start without a tick. */
const KEPT = 10;

/** Removes the results folders that the user ticks. Only our own finished or interrupted runs are offered. */
export async function removeRuns(runs: EarlierRun[], pinned: string[]): Promise<void> {
  const items = runs
    .filter(({ folder, record }) => record && record.state !== 'running' && !pinned.includes(folder))
    .map((run, index) => ({ ...runItem(run), picked: index >= KEPT && run.record?.state === 'over' }));
  if (!items.length) return void window.showInformationMessage('There is no earlier IGT run to remove.');
  const placeHolder = 'Tick the runs to remove. Pinned baselines are not offered.';
  const chosen = await window.showQuickPick(items, { placeHolder, canPickMany: true, matchOnDescription: true });
  if (!chosen?.length) return;
  const question = `Remove the results of ${chosen.length === 1 ? 'this run' : `these ${chosen.length} runs`}?`;
  const detail = 'Their logs and attachments are deleted from the disk. This cannot be undone.';
  if (!(await window.showWarningMessage(question, { modal: true, detail }, 'Remove'))) return;
  await window.withProgress({ location: ProgressLocation.Window, title: 'Removing IGT results' }, async () => {
    for (const { run } of chosen) await rm(run.folder, { recursive: true, force: true });
  });
}
