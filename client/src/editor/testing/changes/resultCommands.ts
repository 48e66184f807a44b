// Open Results, Pin a Baseline and Remove Old Results.
import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { commands, Disposable, env, ProgressLocation, TestRunRequest, Uri, window } from 'vscode';
import type { ProjectInfo } from '../../../../../common/src/protocol';
import { hasCoverage } from '../../../runner/coverage/stored';
import type { Projects } from '../../project/projects';
import type { OpenedResults, StoredResult } from '../../../runner';
import { openAnyResults } from '../../../runner/results/anyResults';
import { readBaseline } from '../../../runner/results/compare/baseline';
import { findEarlierRuns } from '../../../runner/results/earlierRuns';
import { messageOf } from '../../../runner/errors';
import { readCiMail } from '../../../runner/results/mail/ciMail';
import { LARGEST_TEXT_FILE } from '../../../runner/userFile';
import { refusedAsUntrusted } from '../../project/trust';
import type { Targets } from '../../targetPicker/targets';
import type { Explorer } from '../explorer';
import type { Explorers } from '../explorers';
import type { Resumer } from '../resume';
import { countWords, withoutLinks } from '../../../runner/results/wording';
import type { AffectedStore } from './affectedStore';
import type { Baselines } from './baselines';
import type { ChangesView } from './changesView';
import { changesIn, describeBaseline, describeChanges } from './changes';
import { showMail } from './mailPanel';
import { mailsOnShow } from './openMail';
import { removeRuns } from './removeRuns';
import { type ActionItem, browseItems, MOST_OFFERED, pickRun } from './runPicker';

export interface ResultServices {
  extension: Uri;
  projects: Projects;
  explorers: Explorers;
  targets: Targets;
  resumer: Resumer;
  affected: AffectedStore;
  baselines: Baselines;
  changesView: ChangesView;
}

const isFolder = (path: string): boolean => Boolean(statSync(path, { throwIfNoEntry: false })?.isDirectory());
const warn = (text: string): void => void window.showWarningMessage(withoutLinks(text));
const inform = (text: string): void => void window.showInformationMessage(withoutLinks(text));

export function registerResultCommands(services: ResultServices): Disposable {
  const { extension, projects, explorers, targets, resumer, affected, baselines, changesView } = services;

  const removeOld = (project: ProjectInfo): Promise<void> =>
    removeRuns(findEarlierRuns(resumer.resultsDirs(project)), [...baselines.pinned(project.root).values()]);

  async function openClipboard(explorer: Explorer): Promise<void> {
    const text = await env.clipboard.readText();
    if (text.length > LARGEST_TEXT_FILE) throw new Error('The clipboard holds far more text than a mail of CI has.');
    const reports = await readCiMail(Buffer.from(text));
    if (!reports.length)
      throw new Error(
        'The clipboard holds no results of Intel\'s CI. Copy the whole mail, with its "CI Bug Log" line.',
      );
    await showMail(extension, explorer, affected, reports);
  }

  async function pickResults(project: ProjectInfo, explorer: Explorer): Promise<string | undefined> {
    const runs = findEarlierRuns(resumer.resultsDirs(project), MOST_OFFERED);
    const actions: ActionItem[] = [
      ...(await mailsOnShow()).map(({ name, reports }) => ({
        label: "$(mail) CI's mail, from the editor",
        description: name,
        act: () => showMail(extension, explorer, affected, reports),
      })),
      { label: "$(mail) CI's mail, from the clipboard", act: () => openClipboard(explorer) },
      ...browseItems(project.root, "a results.json, CI's mail as text, .eml or mbox, or a *-fails.txt"),
      ...(runs.length ? [{ label: '$(trash) Remove old results…', act: () => removeOld(project) }] : []),
    ];
    return pickRun(project, 'Open which results?', actions, runs);
  }

  /** With the chosen target's pinned baseline, if it has one. */
  async function compare(project: ProjectInfo, path: string, results: StoredResult[]): Promise<string | undefined> {
    const { root } = project;
    const pinned = baselines.pinned(root).get(targets.chosen(root));
    if (!pinned || pinned === path) return undefined;
    const baseline = await readBaseline(pinned, project, warn).catch((error) =>
      warn(`The baseline cannot be used. ${messageOf(error)}`),
    );
    const changes = baseline && { root, since: describeBaseline(pinned), ...changesIn(results.map(baseline)) };
    if (changes) changesView.show(changes);
    return changes ? describeChanges(changes) : undefined;
  }

  async function showRun(project: ProjectInfo, explorer: Explorer, path: string, opened: OpenedResults): Promise<void> {
    const { results, warning, resumable } = opened;
    const covered = await putOnExplorer(explorer, path, results);
    void commands.executeCommand('workbench.view.testing.focus');
    const changes = await compare(project, path, results);
    const summary = `Opened ${basename(path)}: ${countWords(results.map(({ result }) => result))}.${[changes, covered].map((each) => (each ? ` ${each}` : '')).join('')}`;
    if (warning) warn(warning);
    if (!resumable) return inform(summary);
    void resumer.offer(project.root, isFolder(path) ? path : dirname(path), `${summary} The run did not finish.`);
  }

  async function open(project: ProjectInfo, given?: string): Promise<void> {
    const explorer = explorers.containing(project.root);
    const path = explorer && (given ?? (await pickResults(project, explorer)));
    if (!path) return;
    await window.withProgress({ location: ProgressLocation.Window, title: 'Opening IGT results' }, async () => {
      const opened = await openAnyResults(path, project);
      if (opened.kind === 'mail') return showMail(extension, explorer, affected, opened.reports);
      const run = opened.kind === 'run' ? opened : { results: opened.expectations.listed, resumable: false };
      if (!run.results.length) throw new Error(`${path} lists no test.`);
      return showRun(project, explorer, path, run);
    });
  }

  async function pin(project: ProjectInfo, given?: string): Promise<void> {
    if (refusedAsUntrusted()) return;
    const { root } = project;
    const target = targets.chosen(root);
    const pinned = baselines.pinned(root).get(target);
    const unpin = async (): Promise<void> => {
      await baselines.pin(root, target);
      inform(`Runs on ${target} are compared with each test's previous result again.`);
    };
    const actions = [
      ...(pinned ? [{ label: '$(close) Unpin', description: describeBaseline(pinned), act: unpin }] : []),
      ...browseItems(root, "a results.json, or DRM CI's *-fails.txt"),
    ];
    const runs = findEarlierRuns(resumer.resultsDirs(project), MOST_OFFERED);
    const path = given ?? (await pickRun(project, `Compare the runs on ${target} with which results?`, actions, runs));
    if (!path) return;
    await readBaseline(path, project, warn);
    await baselines.pin(root, target, path);
    inform(`Runs on ${target} are now compared with ${describeBaseline(path)}.`);
  }

  const command = (id: string, act: (project: ProjectInfo, path?: string) => Promise<void>): Disposable =>
    commands.registerCommand(id, async (given?: unknown) => {
      const path = given instanceof Uri ? given.fsPath : undefined;
      const project = await projects.choose(path);
      if (project)
        await act(project, path).catch((error) => void window.showErrorMessage(withoutLinks(messageOf(error))));
    });

  return Disposable.from(
    command('igt.openResults', open),
    command('igt.pinBaseline', pin),
    command('igt.removeResults', removeOld),
  );
}

/** Gives what there is to say of its coverage. */
async function putOnExplorer(explorer: Explorer, path: string, results: StoredResult[]): Promise<string | undefined> {
  await explorer.settled();
  const folder = isFolder(path) ? path : dirname(path);
  const report = explorer.report(
    hasCoverage(folder) ? await explorer.requestFor([], 'coverage') : new TestRunRequest([]),
    path,
  );
  try {
    await report.enqueue(results.map(({ test }) => test));
    for (const [index, result] of results.entries()) {
      await report.result(result);
      if (result.output) report.print(`${result.test}\n${result.output}\n`, result.test);
      if (index % 200 === 0) await setImmediate();
      if (report.run.token.isCancellationRequested) break;
    }
    return await report.coverage(folder).catch(messageOf);
  } finally {
    report.run.end();
  }
}
