import { commands, ConfigurationTarget, Disposable, workspace } from 'vscode';
import type { Projects } from '../project/projects';
import { Explorer, type ExplorerServices } from './explorer';
import type { Grouping } from './rows';

/** An Explorer for each project. */
export class Explorers implements Disposable {
  private readonly byRoot = new Map<string, Explorer>();
  private readonly ids = new Map<string, string>();
  private readonly subscriptions: Disposable;

  constructor(
    private readonly projects: Projects,
    private readonly services: ExplorerServices,
  ) {
    this.subscriptions = Disposable.from(
      projects.onDidChange(() => this.update()),
      commands.registerCommand('igt.groupByBinary', () => groupBy('binary')),
      commands.registerCommand('igt.groupByFields', () => groupBy('fields')),
    );
  }

  containing(path: string | undefined): Explorer | undefined {
    const project = this.projects.containing(path);
    return project && this.byRoot.get(project.root);
  }

  dispose(): void {
    this.subscriptions.dispose();
    for (const explorer of this.byRoot.values()) explorer.dispose();
  }

  private update(): void {
    for (const [root, explorer] of this.byRoot) {
      if (this.projects.all.some((project) => project.root === root)) continue;
      explorer.dispose();
      this.byRoot.delete(root);
    }
    for (const project of this.projects.all) {
      // The id starts each tag in the Explorer's filter, so it is kept short.
      const id = this.ids.get(project.root) ?? `igt${this.ids.size > 0 ? this.ids.size + 1 : ''}`;
      this.ids.set(project.root, id);
      const known = this.byRoot.get(project.root);
      if (known) known.update(project);
      else this.byRoot.set(project.root, new Explorer(project, id, this.services));
    }
  }
}

function groupBy(grouping: Grouping): Thenable<void> {
  const settings = workspace.getConfiguration('igt.testExplorer');
  const level = settings.inspect('groupBy')?.workspaceValue
    ? ConfigurationTarget.Workspace
    : ConfigurationTarget.Global;
  return settings.update('groupBy', grouping, level);
}
