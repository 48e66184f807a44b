// Lists earlier runs by time, target, kernel and counts.
import { QuickPickItemKind, Uri, window, workspace } from 'vscode';
import type { QuickPick, QuickPickItem } from 'vscode';
import type { ProjectInfo } from '../../../../../common/src/protocol';
import { listSome } from '../../../../../common/src/words';
import { describeTarget } from '../../../runner';
import { openAnyResults } from '../../../runner/results/anyResults';
import type { EarlierRun } from '../../../runner/results/earlierRuns';
import { countWords } from '../../../runner/results/wording';

/** How many runs a picker of one run offers. */
export const MOST_OFFERED = 30;

export interface RunItem extends QuickPickItem {
  run: EarlierRun;
}

export interface ActionItem extends QuickPickItem {
  /** Gives a path to use, if it is about one. */
  act(): Promise<string | void>;
}

/** By folder. Only those of finished runs, which do not change. */
const knownCounts = new Map<string, string>();

export function describeTime(time: Date): string {
  const isToday = time.toDateString() === new Date().toDateString();
  const day = isToday ? 'Today' : time.toLocaleDateString('en-GB', { dateStyle: 'medium' });
  return `${day} ${time.toLocaleTimeString('en-GB')}`;
}

export function runItem(run: EarlierRun, counts = knownCounts.get(run.folder)): RunItem {
  const { began, kernel, record } = run;
  const state = { running: 'still running', resumable: 'did not finish', over: undefined }[record?.state ?? 'over'];
  return {
    run,
    label: `${describeTime(began)}${record ? ` on ${describeTarget(record.target)}` : ''}`,
    description: [kernel && `Linux ${kernel}`, counts, state].filter(Boolean).join(' · '),
    detail: listSome(record?.tests ?? [run.folder], 1),
  };
}

async function countsOf({ folder, record }: EarlierRun, project: ProjectInfo): Promise<string | undefined> {
  // An unfinished folder is read by the build's igt_results, which writes into it.
  if (record?.state === 'running' || !workspace.isTrusted) return undefined;
  const opened = await openAnyResults(folder, project).catch(() => undefined);
  const counts = opened?.kind === 'run' ? countWords(opened.results.map(({ result }) => result)) : 'no results';
  if (record?.state === 'over') knownCounts.set(folder, counts);
  return counts;
}

/** The picker shows at once, and the counts follow as the folders are read. */
async function addCounts(picker: QuickPick<RunItem | ActionItem | QuickPickItem>, project: ProjectInfo): Promise<void> {
  let isOpen = true;
  picker.onDidHide(() => (isOpen = false));
  picker.busy = true;
  for (const item of picker.items) {
    if (!('run' in item) || knownCounts.has(item.run.folder)) continue;
    item.description = runItem(item.run, await countsOf(item.run, project)).description;
    if (!isOpen) return;
    const { items, activeItems } = picker;
    Object.assign(picker, { items: [...items], activeItems });
  }
  picker.busy = false;
}

/** The folder of the chosen run, or the path that the chosen action gives. */
export async function pickRun(
  project: ProjectInfo,
  placeholder: string,
  actions: ActionItem[],
  runs: EarlierRun[],
): Promise<string | undefined> {
  const picker = window.createQuickPick<RunItem | ActionItem | QuickPickItem>();
  const heading = { label: 'earlier runs', kind: QuickPickItemKind.Separator };
  Object.assign(picker, { placeholder, matchOnDescription: true, matchOnDetail: true, keepScrollPosition: true });
  picker.items = [...actions, heading, ...runs.map((run) => runItem(run))];
  picker.show();
  void addCounts(picker, project);
  const chosen = await new Promise<(typeof picker.items)[number] | undefined>((resolve) => {
    picker.onDidAccept(() => resolve(picker.selectedItems[0]));
    picker.onDidHide(() => resolve(undefined));
  });
  picker.dispose();
  if (chosen && 'run' in chosen) return chosen.run.folder;
  return (chosen && 'act' in chosen && (await chosen.act())) || undefined;
}

/** On Linux, one dialog cannot offer both files and folders. */
export function browseItems(root: string, kindsOfFile: string): ActionItem[] {
  const browse = async (isFolder: boolean): Promise<string | undefined> => {
    const dialog = { title: 'IGT Results', defaultUri: Uri.file(root) };
    return (await window.showOpenDialog({ ...dialog, canSelectFiles: !isFolder, canSelectFolders: isFolder }))?.[0]
      .fsPath;
  };
  return [
    { label: '$(file) A file…', description: kindsOfFile, act: () => browse(false) },
    { label: '$(folder) A results folder…', act: () => browse(true) },
  ];
}
