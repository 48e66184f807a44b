import { commands, Disposable, Uri, window } from 'vscode';
import type { ConfigInfo } from '../../../../common/src/protocol';
import type { Server } from '../project/server';
import { shortPath } from '../project/files';
import { noConfig, offerNextStep } from '../project/guidance';
import type { Projects } from '../project/projects';
import type { ResultStore } from '../testing/results';
import { PlanPanel } from './panel';

/** `igt.showPlan` opens one page for each config. */
export function registerPlanView(extension: Uri, server: Server, projects: Projects, results: ResultStore): Disposable {
  const panels = new Map<string, PlanPanel>();

  async function showPlan(given?: unknown): Promise<void> {
    const path = (given instanceof Uri ? given : window.activeTextEditor?.document.uri)?.fsPath;
    const project = await projects.choose(path);
    if (!project) return;
    const { root, configs } = project;
    if (configs.length === 0) return offerNextStep(noConfig, root);
    const ofFile = (path?.endsWith('.c') && (await server.request('igt/file', { path }))?.configs) || [];
    const config =
      configs.find((config) => config.path === path) ?? (await pickConfig(root, ofFile.length > 0 ? ofFile : configs));
    if (!config) return;
    const open = panels.get(config.path);
    if (open) return open.reveal();
    const onClose = (): void => void panels.delete(config.path);
    panels.set(config.path, new PlanPanel({ extension, server, results, root, config: config.path, onClose }));
  }

  return Disposable.from(
    commands.registerCommand('igt.showPlan', showPlan),
    new Disposable(() => panels.forEach((panel) => panel.dispose())),
  );
}

async function pickConfig(root: string, configs: ConfigInfo[]): Promise<ConfigInfo | undefined> {
  if (configs.length === 1) return configs[0];
  const items = configs.map((config) => ({ label: config.name, description: shortPath(root, config.path), config }));
  return (await window.showQuickPick(items, { placeHolder: 'Which testplan?', matchOnDescription: true }))?.config;
}
