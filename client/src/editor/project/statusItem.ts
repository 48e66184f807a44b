import { basename, join } from 'node:path';
import { commands, Disposable, MarkdownString, QuickPickItemKind, StatusBarAlignment, Uri, window } from 'vscode';
import type { QuickPickItem } from 'vscode';
import type { ConfigInfo, ProjectInfo } from '../../../../common/src/protocol';
import type { Server } from './server';
import { configLabel, isInside, shortPath } from './files';
import { gapsIn, type Gap, noBuild, noRunner } from './guidance';
import { hasMeson } from './mesonBuild';
import type { Projects } from './projects';
import { type Entry, MENU } from './statusMenu';
import type { Targets } from '../targetPicker/targets';

interface Status {
  project: ProjectInfo;
  /** Those of the active C file, or else all of the project's. */
  configs: ConfigInfo[];
  gaps: Gap[];
}

interface MenuItem extends QuickPickItem {
  run?: [command: string, ...args: unknown[]];
}

/** Shows the active file's configs and the build directory; a click offers the next steps. */
export function registerStatusItem(server: Server, projects: Projects, targets: Targets): Disposable {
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
    const chosen = status && (await window.showQuickPick(menu(status, targets), { title: 'IGT Testplan' }));
    if (chosen?.run) await commands.executeCommand(...chosen.run);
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
  // A driver whose folder is under no config lacks nothing.
  const names = project.configs.length ? configs.map(({ path }) => configLabel(path)).join(', ') : 'no config';
  const build = project.buildDir ? basename(project.buildDir) : 'no build';
  return `$(beaker) ${['IGT', names, build].filter(Boolean).join(' · ')}`;
}

function tooltip({ project, configs, gaps }: Status): MarkdownString {
  const lines = [
    `Configs: ${configs.map(({ path }) => shortPath(project.root, path)).join(', ') || 'none covers this file'}`,
    `Build directory: ${project.buildDir ?? 'none'}`,
    ...gaps.map(({ message }) => message),
  ];
  return lines.reduce((text, line) => text.appendText(line).appendMarkdown('\n\n'), new MarkdownString());
}

/** What stands between the author and a meaningful run, or else the run itself. */
function nextSteps({ project, gaps }: Status, targets: Targets): Map<string, string> {
  const steps = new Map<string, string>();
  for (const gap of gaps.filter((each) => each !== noRunner)) {
    steps.set(gap === noBuild && hasMeson(project.root) ? 'igt.buildWithMeson' : gap.command, gap.message);
  }
  if (steps.size > 0) return steps;
  const target = targets.chosen(project.root);
  return target === 'local'
    ? steps.set('igt.selectTarget', 'Tests run on this machine as you, and most need root and a GPU.')
    : steps.set('igt.runAffected', `They run on ${target}. To run one subtest, click Run above it.`);
}

function menu(status: Status, targets: Targets): MenuItem[] {
  const { root, buildDir } = status.project;
  const steps = nextSteps(status, targets);
  const toItem = ({ icon, label, command }: Entry): MenuItem => ({
    label: `$(${icon}) ${label}`,
    description: command === 'igt.selectBuildDir' && buildDir ? shortPath(root, buildDir) : undefined,
    detail: steps.get(command),
    run: [command, root],
  });
  const isNext = ({ command }: Entry): boolean => steps.has(command);
  const sections: Record<string, MenuItem[]> = { 'next step': Object.values(MENU).flat().filter(isNext).map(toItem) };
  for (const [heading, entries] of Object.entries(MENU)) {
    sections[heading] = entries.filter((entry) => !isNext(entry)).map(toItem);
  }
  sections.configs = status.configs.map(({ path, name }) => ({
    label: `$(json) Open ${basename(path)}`,
    description: name,
    run: ['vscode.open', Uri.file(path)],
  }));
  return Object.entries(sections).flatMap(([label, items]) => [{ label, kind: QuickPickItemKind.Separator }, ...items]);
}
