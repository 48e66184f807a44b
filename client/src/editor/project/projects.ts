import { basename } from 'node:path';
import { commands, Disposable, EventEmitter, window, workspace } from 'vscode';
import type { ProjectInfo } from '../../../../common/src/protocol';
import type { Server } from './server';
import { coreHeader, isInside } from './files';

/** The workspace folders that the server takes for IGT projects. */
export class Projects implements Disposable {
  private known: ProjectInfo[] = [];
  private readonly changed = new EventEmitter<void>();
  private readonly subscriptions: Disposable;
  readonly onDidChange = this.changed.event;

  constructor(private readonly server: Server) {
    const refresh = (): void => void this.refresh().catch(() => undefined);
    this.subscriptions = Disposable.from(
      this.changed,
      server.onDidChangeState(() => server.running && refresh()),
      server.onDidChangeTests((change) => change.binaries ?? refresh()),
      workspace.onDidChangeWorkspaceFolders(refresh),
    );
  }

  get all(): readonly ProjectInfo[] {
    return this.known;
  }

  /** The innermost project that holds a path. */
  containing(path: string | undefined): ProjectInfo | undefined {
    if (path === undefined) return undefined;
    return this.known.filter(({ root }) => isInside(root, path)).sort((a, b) => b.root.length - a.root.length)[0];
  }

  /** Asks the server again, starting it if a folder has only now become a project. */
  async refresh(): Promise<readonly ProjectInfo[]> {
    if (!this.server.running) await this.server.startIfNeeded();
    const projects = (await this.server.request('igt/projects', {})) ?? [];
    if (JSON.stringify(projects) !== JSON.stringify(this.known)) {
      this.known = projects;
      void commands.executeCommand('setContext', 'igt.hasProject', projects.length > 0);
      this.changed.fire();
    }
    return projects;
  }

  /** The project that a command is meant for: the path's, the active file's, the only one, or the user's pick. */
  async choose(path?: string): Promise<ProjectInfo | undefined> {
    const projects = await this.refresh();
    if (projects.length === 0) {
      void window.showErrorMessage(`Open an IGT checkout first: no open folder has ${coreHeader} or a config.`);
      return undefined;
    }
    const obvious = this.containing(path) ?? this.containing(window.activeTextEditor?.document.uri.fsPath);
    if (obvious || projects.length === 1) return obvious ?? projects[0];
    const items = projects.map((project) => ({ label: basename(project.root), description: project.root, project }));
    return (await window.showQuickPick(items, { placeHolder: 'Which IGT tree?' }))?.project;
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}
