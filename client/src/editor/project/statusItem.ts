import { basename, join } from 'node:path';
import { commands, Disposable, MarkdownString, StatusBarAlignment, Uri, window } from 'vscode';
import type { QuickPickItem } from 'vscode';
import type { ConfigInfo, ProjectInfo } from '../../../../common/src/protocol';
import type { Server } from './server';
import { configLabel, isInside, shortPath } from './files';
import { gapsIn, type Gap } from './guidance';
import type { Projects } from './projects';

interface Status {
  project: ProjectInfo;
  /** Those of the active C file, or else all of the project's. */
  configs: ConfigInfo[];
  gaps: Gap[];
}

interface MenuItem extends QuickPickItem {
  run: [command: string, ...args: unknown[]];
}

/** Shows the active file's configs and the build directory; a click offers the next steps. */
export function registerStatusItem(server: Server, projects: Projects): Disposable {
  const item = window.createStatusBarItem('igt.status', StatusBarAlignment.Right, 90);
  item.name = 'IGT Testplan';
  let latest = 0;

  async function update(): Promise<void> {
    const turn = ++latest;
    const status = await readStatus(server, projects).catch(() => undefined);
    if (turn !== latest) return;
    if (!status) return item.hide();
    item.text = server.running ? summary(status) : '$(warning) IGT: stopped';
    item.tooltip = server.running ? tooltip(status) : 'The language server is not running. Click to restart it.';
    item.command = server.running ? 'igt.showStatus' : 'igt.restart';
    item.show();
  }

  async function showMenu(): Promise<void> {
    const status = (await projects.choose()) && (await readStatus(server, projects));
    const chosen = status && (await window.showQuickPick(menu(status), { title: 'IGT Testplan' }));
    if (chosen) await commands.executeCommand(...chosen.run);
  }

  return Disposable.from(
    item,
    projects.onDidChange(update),
    server.onDidChangeState(update),
    server.onDidChangeTests((change) => change.binaries ?? update()),
    window.onDidChangeActiveTextEditor(update),
    commands.registerCommand('igt.showStatus', showMenu),
  );
}

async function readStatus(server: Server, projects: Projects): Promise<Status | undefined> {
  const document = window.activeTextEditor?.document;
  const path = document?.uri.scheme === 'file' ? document.uri.fsPath : undefined;
  const project = path ? projects.containing(path) : projects.all[0];
  if (!project) return undefined;
  // A library file is under no config, and that is nothing to point out.
  const isTest = path && document?.languageId === 'c' && !isInside(join(project.root, 'lib'), path);
  const file = isTest ? await server.request('igt/file', { path }) : project;
  return { project, configs: file?.configs ?? [], gaps: await gapsIn(project) };
}

function summary({ project, configs }: Status): string {
  const names = configs.map(({ path }) => configLabel(path));
  const build = project.buildDir ? basename(project.buildDir) : 'no build';
  return `$(beaker) ${names.join(', ') || 'no config'} · ${build}`;
}

function tooltip({ project, configs, gaps }: Status): MarkdownString {
  const lines = [
    `Configs: ${configs.map(({ path }) => shortPath(project.root, path)).join(', ') || 'none covers this file'}`,
    `Build directory: ${project.buildDir ?? 'none'}`,
    ...gaps.map(({ message }) => message),
  ];
  return lines.reduce((text, line) => text.appendText(line).appendMarkdown('\n\n'), new MarkdownString());
}

function menu({ project, configs, gaps }: Status): MenuItem[] {
  const { root, buildDir } = project;
  const step = (icon: string, action: string, command: string, description?: string): MenuItem => ({
    label: `$(${icon}) ${action}`,
    description,
    detail: gaps.find((gap) => gap.command === command)?.message,
    run: [command, root],
  });
  const items: MenuItem[] = [
    { label: '$(graph) Show Testplan', run: ['igt.showPlan'] },
    ...configs.map(({ path, name }): MenuItem => ({
      label: `$(json) Open ${basename(path)}`,
      description: name,
      run: ['vscode.open', Uri.file(path)],
    })),
    step('new-file', 'Create a Config', 'igt.createConfig'),
    step('folder', 'Choose Build Directory', 'igt.selectBuildDir', buildDir && shortPath(root, buildDir)),
    step('tools', 'Build with Meson', 'igt.buildWithMeson'),
    step('vm', 'Choose Target', 'igt.selectTarget'),
    step('book', 'Get Started', 'igt.openWalkthrough'),
    step('output', 'Show Log', 'igt.showLog'),
    step('refresh', 'Restart Language Server', 'igt.restart'),
  ];
  return items.sort((a, b) => Number(Boolean(b.detail)) - Number(Boolean(a.detail)));
}
