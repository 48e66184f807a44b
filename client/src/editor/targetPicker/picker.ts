import { commands, Disposable, QuickPickItemKind, StatusBarAlignment, ThemeColor, window, workspace } from 'vscode';
import type { QuickPickItem } from 'vscode';
import type { ProjectInfo } from '../../../../common/src/protocol';
import type { Projects } from '../project/projects';
import { targetOf } from '../../runner';
import { refusedAsUntrusted } from '../project/trust';
import { addTarget } from './addTarget';
import { checkGuest, chooseKernel } from './chooseKernel';
import { faultOf, showFault } from './faults';
import { describeReport, testConnection } from './connection';
import { explainTarget, type Targets } from './targets';

/** The status bar's target, on which lenses and the Test Explorer run tests. */
export function registerTargetPicker(projects: Projects, targets: Targets): Disposable {
  const item = window.createStatusBarItem('igt.target', StatusBarAlignment.Right, 89);
  item.name = 'IGT Target';
  item.command = 'igt.selectTarget';

  function update(): void {
    const project = projects.containing(window.activeTextEditor?.document.uri.fsPath) ?? projects.all[0];
    if (!project) return item.hide();
    const name = targets.chosen(project.root);
    const target = targets.all(project.root).get(name);
    item.text = `$(${target ? targetOf(target).icon : 'warning'}) ${name}`;
    item.tooltip = target
      ? `Where IGT tests run: ${explainTarget(target)}`
      : `igt.targets has no target named "${name}".`;
    item.backgroundColor = target ? undefined : new ThemeColor('statusBarItem.warningBackground');
    item.show();
  }

  /** The choice stands even if the target is unfit, or the next run would go to the earlier one. */
  async function choose(root: string, name: string): Promise<void> {
    await targets.choose(root, name);
    try {
      const { vm } = targets.named(root, name);
      if (vm && workspace.isTrusted) await checkGuest(vm, root);
    } catch (error) {
      void showFault({ targets, root, target: { name } }, faultOf(error));
    }
  }

  /** The chosen target if it is a virtual machine, or else the built-in one. */
  const virtualOne = (root: string): string =>
    targets.all(root).get(targets.chosen(root))?.vm ? targets.chosen(root) : 'vm';

  async function select({ root }: ProjectInfo): Promise<void> {
    const run = (command: string, argument: unknown) => () => commands.executeCommand(command, argument);
    const items: (QuickPickItem & { act?: () => Thenable<unknown> })[] = [
      ...[...targets.all(root)].map(([name, target]) => ({
        label: `$(${name === targets.chosen(root) ? 'check' : 'blank'}) ${name}`,
        description: explainTarget(target),
        act: () => choose(root, name),
      })),
      { label: '', kind: QuickPickItemKind.Separator },
      { label: '$(add) Add Target…', act: run('igt.addTarget', root) },
      {
        label: '$(folder) Choose Kernel…',
        description: `For ${virtualOne(root)}`,
        act: run('igt.vm.chooseKernel', root),
      },
      { label: '$(plug) Test the Connection', act: run('igt.testTarget', root) },
      { label: '$(gear) Edit Targets', act: run('igt.editTargets', root) },
    ];
    await (await window.showQuickPick(items, { placeHolder: 'Where should IGT tests run?' }))?.act?.();
  }

  async function test({ root, buildDir }: ProjectInfo): Promise<void> {
    if (refusedAsUntrusted()) return;
    const target = targets.named(root, targets.chosen(root));
    const report = await testConnection(target, buildDir);
    if (report && 'code' in report) void showFault({ targets, root, target }, report);
    else if (report) void window.showInformationMessage(describeReport(target, report));
  }

  const onProject = (command: string, act: (project: ProjectInfo, name?: string) => Promise<void>): Disposable =>
    commands.registerCommand(command, async (root?: unknown, name?: unknown) => {
      const project = await projects.choose(typeof root === 'string' ? root : undefined);
      if (!project) return;
      await act(project, typeof name === 'string' && name ? name : undefined).catch(
        (error) => void showFault({ targets, root: project.root }, faultOf(error)),
      );
    });

  return Disposable.from(
    item,
    projects.onDidChange(update),
    targets.onDidChoose(update),
    window.onDidChangeActiveTextEditor(update),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('igt') && update()),
    onProject('igt.selectTarget', select),
    onProject('igt.testTarget', test),
    onProject('igt.editTargets', ({ root }, name) => targets.edit(root, name ?? targets.chosen(root))),
    onProject('igt.vm.chooseKernel', async ({ root }, name) =>
      refusedAsUntrusted() ? undefined : chooseKernel(targets, root, name ?? virtualOne(root)),
    ),
    onProject('igt.addTarget', async (project) => (refusedAsUntrusted() ? undefined : addTarget(project, targets))),
  );
}
