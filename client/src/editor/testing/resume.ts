import { dirname } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { commands, Disposable, window, workspace } from 'vscode';
import type { Memento } from 'vscode';
import type { ProjectInfo } from '../../../../common/src/protocol';
import type { Projects } from '../project/projects';
import { defaultResultsDirs, recordedRun } from '../../runner';
import { findEarlierRuns } from '../../runner/results/earlierRuns';
import { refusedAsUntrusted } from '../project/trust';
import { runItem } from './changes/runPicker';
import type { Launcher } from './launcher';
import { withoutLinks } from '../../runner/results/wording';

/** Goes on with interrupted runs, those from before the window was loaded too. */
export class Resumer implements Disposable {
  private readonly subscriptions: Disposable;
  private readonly greeted = new Set<string>();

  constructor(
    private readonly memory: Memento,
    private readonly projects: Projects,
    private readonly launcher: Launcher,
  ) {
    this.subscriptions = Disposable.from(
      commands.registerCommand('igt.resume', () => this.pick()),
      projects.onDidChange(() => projects.all.forEach(({ root }) => void this.offerLast(root))),
    );
  }

  began(root: string, resultsFolder: string): void {
    this.greeted.add(root);
    void this.memory.update(`lastRun:${root}`, resultsFolder);
    void this.memory.update(`resultsDir:${root}`, dirname(resultsFolder));
  }

  /** The folders in which a project's runs have kept their results. */
  resultsDirs({ root, buildDir }: ProjectInfo): string[] {
    const latest = this.memory.get<string>(`resultsDir:${root}`);
    return [...new Set([...(latest ? [latest] : []), ...defaultResultsDirs(buildDir)])];
  }

  async offer(root: string, resume: string, cause: string): Promise<void> {
    await this.settle(root, resume, await window.showInformationMessage(withoutLinks(cause), 'Resume'));
  }

  /** Acts on the answer to an offer. */
  async settle(root: string, resume: string, chosen: string | undefined): Promise<void> {
    // Only an offer that was answered is not made again after a reload.
    if (this.memory.get(`lastRun:${root}`) === resume) await this.memory.update(`lastRun:${root}`, undefined);
    if (chosen) await this.launcher.launch({ root, resume });
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async offerLast(root: string): Promise<void> {
    const folder = this.memory.get<string>(`lastRun:${root}`);
    if (!folder || this.greeted.has(root) || !workspace.isTrusted) return;
    this.greeted.add(root);
    // The earlier window's adapter may still be ending its tests.
    for (let tries = 0; tries < 30 && recordedRun(folder)?.state === 'running'; tries++) await setTimeout(1000);
    if (recordedRun(folder)?.state === 'resumable') await this.offer(root, folder, 'The last IGT run did not finish.');
  }

  private async pick(): Promise<void> {
    const project = refusedAsUntrusted() ? undefined : await this.projects.choose();
    if (!project) return;
    const items = findEarlierRuns(this.resultsDirs(project))
      .filter(({ record }) => record?.state === 'resumable')
      .map((run) => runItem(run));
    if (items.length === 0) return void window.showInformationMessage('There is no interrupted IGT run to resume.');
    const chosen = await window.showQuickPick(items, { placeHolder: 'Resume which run?' });
    if (chosen) await this.launcher.launch({ root: project.root, resume: chosen.run.folder });
  }
}
