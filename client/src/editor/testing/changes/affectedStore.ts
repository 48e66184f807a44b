import { statSync } from 'node:fs';
import { CancellationTokenSource, Disposable, EventEmitter, RelativePattern, workspace } from 'vscode';
import type { CancellationToken, Uri } from 'vscode';
import type { Server } from '../../project/server';
import { isInside } from '../../project/files';
import type { Projects } from '../../project/projects';
import { AffectedSet } from '../../../runner/affected';

/** A checkout or a burst of saves is judged once. */
const REFRESH_DELAY = 1000;

interface Followed {
  watcher: Disposable;
  timer?: NodeJS.Timeout;
  refreshing?: CancellationTokenSource;
  affected?: AffectedSet;
  /** When the files began to be judged for a command. */
  askedAt?: number;
}

/** The subtests that each tree's saved changes can affect. Once a tree has been asked about, it is kept up to date. */
export class AffectedStore implements Disposable {
  private readonly byRoot = new Map<string, Followed>();
  private readonly changed = new EventEmitter<string>();
  /** Fires with the tree's root. */
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly server: Server,
    private readonly projects: Projects,
  ) {}

  latest(root: string): AffectedSet | undefined {
    return this.byRoot.get(root)?.affected;
  }

  follow(root: string): void {
    if (!this.byRoot.has(root)) this.refreshSoon(root);
  }

  /** Judges the files as they are saved now. Rejects with a message for the user. */
  async judge(root: string, token?: CancellationToken): Promise<AffectedSet> {
    const followed = this.followed(root);
    clearTimeout(followed.timer);
    if (!token || followed.refreshing?.token !== token) {
      followed.refreshing?.cancel();
      followed.askedAt = Date.now();
    }
    const answer = await this.server.request('igt/affected', { root }, token);
    if (!answer) throw new Error('The language server is not running.');
    followed.affected = new AffectedSet(answer);
    this.changed.fire(root);
    return followed.affected;
  }

  dispose(): void {
    this.changed.dispose();
    for (const { watcher, timer, refreshing } of this.byRoot.values()) {
      watcher.dispose();
      clearTimeout(timer);
      refreshing?.cancel();
    }
  }

  private followed(root: string): Followed {
    const followed = this.byRoot.get(root) ?? { watcher: this.watch(root) };
    this.byRoot.set(root, followed);
    return followed;
  }

  private watch(root: string): Disposable {
    const onChange = ({ fsPath }: Uri): void => {
      const buildDir = this.projects.containing(root)?.buildDir;
      if (buildDir && isInside(buildDir, fsPath)) return;
      // A command saves files and judges them at once. The news of those saves comes later.
      const changedAt = statSync(fsPath, { throwIfNoEntry: false })?.ctimeMs ?? Infinity;
      if (changedAt >= (this.byRoot.get(root)?.askedAt ?? 0)) this.refreshSoon(root);
    };
    // A commit or a rebase can move the base.
    const files = workspace.createFileSystemWatcher(
      new RelativePattern(root, '{**/*.[ch],**/meson.build,tests/**,lib/**,data/**,.git/logs/HEAD}'),
    );
    return Disposable.from(
      files,
      ...[files.onDidChange, files.onDidCreate, files.onDidDelete].map((event) => event(onChange)),
      workspace.onDidChangeConfiguration(
        (change) => change.affectsConfiguration('igt.compareWith') && this.refreshSoon(root),
      ),
    );
  }

  private refreshSoon(root: string): void {
    const followed = this.followed(root);
    clearTimeout(followed.timer);
    followed.refreshing?.cancel();
    const { token } = (followed.refreshing = new CancellationTokenSource());
    const forget = (): void => {
      // A tree without git has no changes to show. The commands say why when they are used.
      if (token.isCancellationRequested) return;
      followed.affected = undefined;
      this.changed.fire(root);
    };
    followed.timer = setTimeout(() => void this.judge(root, token).catch(forget), REFRESH_DELAY);
  }
}
