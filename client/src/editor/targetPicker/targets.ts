import { ConfigurationTarget, EventEmitter, Uri, workspace } from 'vscode';
import type { Disposable, Memento } from 'vscode';
import { readSettingsFile, RunSettings, targetOf, type TargetSettings } from '../../runner';

const folderOf = (root: string): Uri => workspace.getWorkspaceFolder(Uri.file(root))?.uri ?? Uri.file(root);

function uncheckedSettings(root: string): RunSettings {
  return new RunSettings(workspace.getConfiguration(undefined, Uri.file(root)).get('igt'), folderOf(root).fsPath);
}

/** The machines that tests can run on, and the one chosen for each project. */
export class Targets implements Disposable {
  private readonly changed = new EventEmitter<void>();
  readonly onDidChoose = this.changed.event;

  /** `storage` is the extension's global folder, from which the user's settings files are found. */
  constructor(
    private readonly memory: Memento,
    private readonly storage: Uri,
  ) {}

  /** For a run. Throws while a settings file is broken, since VS Code then gives whatever it could make of it. */
  settings(root: string): RunSettings {
    const files = [
      Uri.joinPath(this.storage, '../../settings.json'),
      Uri.joinPath(this.storage, '../../../Machine/settings.json'),
      workspace.workspaceFile,
      Uri.joinPath(folderOf(root), '.vscode/settings.json'),
    ];
    for (const file of files) if (file) readSettingsFile(file.fsPath);
    return uncheckedSettings(root);
  }

  all(root: string): Map<string, TargetSettings> {
    return uncheckedSettings(root).targets;
  }

  named(root: string, name: string): TargetSettings {
    return this.settings(root).target(name);
  }

  chosen(root: string): string {
    return this.memory.get(`target:${root}`) ?? uncheckedSettings(root).defaultTarget;
  }

  async choose(root: string, name: string): Promise<void> {
    await this.memory.update(`target:${root}`, name);
    this.changed.fire();
  }

  /** To the user's settings, since a test machine is seldom the whole team's. */
  async add(name: string, target: TargetSettings): Promise<void> {
    const settings = workspace.getConfiguration('igt', null);
    const own = settings.inspect<Record<string, TargetSettings>>('targets')?.globalValue;
    await settings.update('targets', { ...own, [name]: target }, ConfigurationTarget.Global);
  }

  dispose(): void {
    this.changed.dispose();
  }
}

export function explainTarget(target: TargetSettings | undefined): string {
  return `${targetOf(target ?? {}).explanation}${target?.buildDir ? `, in ${target.buildDir}` : ''}`;
}
