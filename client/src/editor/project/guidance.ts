import { writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { commands, ConfigurationTarget, Disposable, Uri, window, workspace } from 'vscode';
import type { Memento } from 'vscode';
import type { ProjectInfo } from '../../../../common/src/protocol';
import { exists, shortPath } from './files';
import { buildWithMeson, hasMeson } from './mesonBuild';
import { newConfigText } from './newConfig';
import type { Projects } from './projects';

/** Something that a project lacks, and the next step. The command takes the project's root. */
export interface Gap {
  message: string;
  action: string;
  command: string;
}

export const noConfig: Gap = {
  message: 'This tree has no *test_config.json, so its testplan comments are not checked.',
  action: 'Create a Config',
  command: 'igt.createConfig',
};

export const noBuild: Gap = {
  message: 'No IGT build was found, so tests cannot run. Build the tree, or choose a build made elsewhere.',
  action: 'Choose Build Directory',
  command: 'igt.selectBuildDir',
};

export const noRunner: Gap = {
  ...noBuild,
  message: 'The build has no igt_runner, so tests run directly. Configure it with -Drunner=enabled to get one.',
};

export async function gapsIn({ configs, buildDir }: ProjectInfo): Promise<Gap[]> {
  const gaps = configs.length === 0 ? [noConfig] : [];
  if (!buildDir || !(await exists(buildDir))) return [...gaps, noBuild];
  return (await exists(join(buildDir, 'runner/igt_runner'))) ? gaps : [...gaps, noRunner];
}

export async function offerNextStep(gap: Gap, root: string): Promise<void> {
  const meson = gap === noBuild && hasMeson(root) ? ['Build with Meson'] : [];
  const chosen = await window.showWarningMessage(gap.message, ...meson, gap.action);
  if (chosen) await commands.executeCommand(chosen === gap.action ? gap.command : 'igt.buildWithMeson', root);
}

export function registerGuidance(memory: Memento, projects: Projects): Disposable {
  // Said once for each tree; the status item keeps saying it.
  const mentionMissingConfigs = (): void => {
    for (const { root } of projects.all.filter(({ configs }) => configs.length === 0)) {
      if (memory.get(`noConfig:${root}`)) continue;
      void memory.update(`noConfig:${root}`, true);
      void offerNextStep(noConfig, root);
    }
  };
  return Disposable.from(
    projects.onDidChange(mentionMissingConfigs),
    commands.registerCommand('igt.createConfig', (root?: string) => createConfig(projects, root)),
    commands.registerCommand('igt.selectBuildDir', (root?: string) => selectBuildDir(projects, root)),
    commands.registerCommand('igt.buildWithMeson', (root?: string) => buildWithMeson(projects, root)),
    commands.registerCommand('igt.openWalkthrough', () =>
      commands.executeCommand('workbench.action.openWalkthrough', 'igt-testplan.igt-testplan#start'),
    ),
  );
}

async function createConfig(projects: Projects, givenRoot?: string): Promise<void> {
  const active = window.activeTextEditor?.document.uri;
  const activeFolder = active && workspace.getWorkspaceFolder(active);
  const root = givenRoot ?? (activeFolder ?? workspace.workspaceFolders?.[0])?.uri.fsPath;
  if (!root) return void window.showErrorMessage('Open the folder that holds your tests first.');

  const nearTest = active?.path.endsWith('.c') && activeFolder?.uri.fsPath === root;
  const folder = nearTest && active ? shortPath(root, dirname(active.fsPath)) : 'tests';
  const answer = await window.showInputBox({
    title: 'Create a Config',
    prompt: 'Which C files should it cover? The config is written beside them.',
    value: join(folder, '*.c'),
    validateInput: (text) =>
      /^[^*?[]*\/[^/]+\.c$|^[^/]+\.c$/.test(text) ? undefined : 'Give a folder and a glob, such as tests/v3d/*.c',
  });
  if (!answer) return;

  const home = join(root, dirname(answer));
  const name = /^[a-z0-9]+(?=_)/i.exec(basename(answer))?.[0] ?? basename(home);
  const path = join(home, `${name}_test_config.json`);
  if (await exists(path)) {
    void window.showInformationMessage(`${shortPath(root, path)} exists already.`);
  } else {
    await workspace.fs.createDirectory(Uri.file(home));
    await writeFile(path, newConfigText(name, basename(answer)), { flag: 'wx' });
  }
  await window.showTextDocument(Uri.file(path));
  await projects.refresh();
}

async function selectBuildDir(projects: Projects, root?: string): Promise<void> {
  const project = await projects.choose(root);
  if (!project) return;
  const folder = Uri.file(project.root);
  const chosen = await window.showOpenDialog({
    title: 'IGT Build Directory',
    defaultUri: folder,
    canSelectFiles: false,
    canSelectFolders: true,
  });
  if (!chosen) return;
  const value = shortPath(project.root, chosen[0].fsPath);
  await workspace.getConfiguration('igt', folder).update('buildDir', value, ConfigurationTarget.WorkspaceFolder);
}
