import { commands, ConfigurationTarget, Disposable, StatusBarAlignment, window, workspace } from 'vscode';
import type { Notifications } from '../../../../common/src/protocol';
import type { Projects } from './projects';
import type { Server } from './server';

/** Says how many warnings are older than the author's branch. A click shows or hides them. */
export function registerOlderWarnings(server: Server, projects: Projects): Disposable {
  // Right beside the editor's own count of problems, whose priority is 50.
  const item = window.createStatusBarItem('igt.olderWarnings', StatusBarAlignment.Left, 49);
  item.name = 'IGT Older Warnings';
  const byRoot = new Map<string, Notifications['igt/olderWarnings']>();

  function update(): void {
    const trees = projects.all.flatMap(({ root }) => byRoot.get(root) ?? []);
    const count = trees.reduce((sum, tree) => sum + tree.count, 0);
    if (count === 0 || !server.running) return item.hide();
    const areHidden = workspace.getConfiguration('igt').get('problems') === 'mine';
    const warnings = `${count} older ${count === 1 ? 'warning' : 'warnings'}`;
    const bases = [...new Set(trees.flatMap(({ base }) => base ?? []))].join(', ');
    item.text = areHidden ? `$(eye-closed) ${warnings} hidden` : `$(eye) ${warnings} shown`;
    item.tooltip = `IGT warnings in closed files that ${bases} has too. Click to ${areHidden ? 'show' : 'hide'} them.`;
    item.command = areHidden ? 'igt.showAllProblems' : 'igt.showMyProblems';
    item.show();
  }

  return Disposable.from(
    item,
    server.onOlderWarnings((tree) => {
      byRoot.set(tree.root, tree);
      update();
    }),
    server.onDidChangeState(update),
    projects.onDidChange(update),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('igt.problems') && update()),
    commands.registerCommand('igt.showAllProblems', () => show('all')),
    commands.registerCommand('igt.showMyProblems', () => show('mine')),
  );
}

function show(problems: 'mine' | 'all'): Thenable<void> {
  const settings = workspace.getConfiguration('igt');
  const isOwn = settings.inspect('problems')?.workspaceValue !== undefined;
  return settings.update('problems', problems, isOwn ? ConfigurationTarget.Workspace : ConfigurationTarget.Global);
}
