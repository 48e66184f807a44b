import { commands, ConfigurationTarget, EventEmitter, Uri, workspace } from 'vscode';
import type { Disposable, Memento } from 'vscode';
import { readSettingsFile, RunSettings, targetOf, type TargetSettings } from '../../runner';
import { mergeSettings } from '../../runner/launch/settingsFile';

const folderOf = (root: string): Uri => workspace.getWorkspaceFolder(Uri.file(root))?.uri ?? Uri.file(root);

function uncheckedSettings(root: string): RunSettings {
  return new RunSettings(workspace.getConfiguration(undefined, Uri.file(root)).get('igt'), folderOf(root).fsPath);
}

const LEVELS = [
  { key: 'workspaceFolderValue', level: ConfigurationTarget.WorkspaceFolder, opener: 'openFolderSettingsFile' },
  { key: 'workspaceValue', level: ConfigurationTarget.Workspace, opener: 'openWorkspaceSettingsFile' },
  { key: 'globalValue', level: ConfigurationTarget.Global, opener: 'openSettingsJson' },
] as const;

/** The innermost settings that name a target, or else the user's, with their `igt.targets`. */
function placeOf(root: string, name: string): (typeof LEVELS)[number] & { written?: object } {
  const values = workspace.getConfiguration('igt', folderOf(root)).inspect<object>('targets');
  // A lone folder's settings are the workspace's.
  const levels = LEVELS.slice(workspace.workspaceFile ? 0 : 1).map((each) => ({
    ...each,
    written: values?.[each.key],
  }));
  return levels.find(({ written }) => Object.hasOwn(written ?? {}, name)) ?? levels.at(-1)!;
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

  /** Merges attributes into a target where it is written. A new one is the user's, since it is seldom the whole team's. */
  async change(root: string, name: string, attributes: TargetSettings): Promise<void> {
    const { level, written } = placeOf(root, name);
    const changed = mergeSettings(written, { [name]: attributes });
    await workspace.getConfiguration('igt', folderOf(root)).update('targets', changed, level);
  }

  /** Opens the settings file that has a target. */
  async edit(root: string, name: string): Promise<void> {
    const { opener } = placeOf(root, name);
    await commands.executeCommand(`workbench.action.${opener}`, { revealSetting: { key: 'igt.targets', edit: true } });
  }

  dispose(): void {
    this.changed.dispose();
  }
}

export function explainTarget(target: TargetSettings | undefined): string {
  return `${targetOf(target ?? {}).explanation}${target?.buildDir ? `, in ${target.buildDir}` : ''}`;
}
