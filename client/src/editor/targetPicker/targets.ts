import { ConfigurationTarget, EventEmitter, Uri, workspace } from 'vscode';
import type { Disposable, Memento } from 'vscode';
import { BUILT_IN_TARGETS, targetOf, type TargetSettings } from '../../runner';

/** The machines that tests can run on, and the one chosen for each project. */
export class Targets implements Disposable {
  private readonly changed = new EventEmitter<void>();
  readonly onDidChoose = this.changed.event;

  constructor(private readonly memory: Memento) {}

  all(root: string): Map<string, TargetSettings> {
    const configured = workspace.getConfiguration('igt', Uri.file(root)).get<Record<string, TargetSettings>>('targets');
    return new Map(Object.entries({ ...BUILT_IN_TARGETS, ...configured }));
  }

  /** Throws rather than fall back, which would run on this machine what was meant for another. */
  named(root: string, name: string): TargetSettings {
    const target = this.all(root).get(name);
    if (!target) throw new Error(`The setting igt.targets has no target named "${name}".`);
    if (typeof target !== 'object') throw new Error(`"${name}" in the setting igt.targets must be an object.`);
    return { name, ...target };
  }

  chosen(root: string): string {
    return this.memory.get(`target:${root}`, 'local');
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
