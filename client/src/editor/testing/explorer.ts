import { basename } from 'node:path';
import { Disposable, TestRunProfileKind, TestRunRequest, tests, Uri, window, workspace } from 'vscode';
import type { CancellationToken, TestController, TestItem, TestRunProfile } from 'vscode';
import type { ProjectInfo } from '../../../../common/src/protocol';
import type { Server } from '../project/server';
import { KnownNames } from '../../runner/knownNames';
import type { AffectedStore } from './changes/affectedStore';
import { rerunOnSave } from './continuous';
import { withDetails } from './coverage';
import { NOT_IN_TREE } from './inventory';
import type { Launcher } from './launcher';
import type { Grouping } from './rows';
import { Report } from './report';
import type { ResultStore } from './results';
import { TestTree } from './testTree';

/** A burst of keystrokes refreshes the tree once. */
const REFRESH_DELAY = 300;

type RunKind = 'run' | 'debug' | 'coverage';

export interface ExplorerServices {
  server: Server;
  results: ResultStore;
  launcher: Launcher;
  affected: AffectedStore;
  logError(error: unknown): void;
}

/** One tree's part of the Test Explorer. */
export class Explorer implements Disposable {
  readonly root: string;
  readonly tree: TestTree;
  private readonly controller: TestController;
  private readonly profiles: Record<RunKind, TestRunProfile>;
  private readonly subscriptions: Disposable;
  private isOnShow = false;
  /** The binaries that have changed since the last refresh, or undefined for all. */
  private changed: string[] | undefined = [];
  private timer?: NodeJS.Timeout;

  constructor(
    private project: ProjectInfo,
    id: string,
    private readonly services: ExplorerServices,
  ) {
    const { server, results, affected } = services;
    const root = (this.root = project.root);
    const controller = (this.controller = tests.createTestController(id, `IGT: ${basename(root)}`));
    const source = {
      binaries: async () => (await server.request('igt/binaries', { root })) ?? [],
      subtests: async (binary: string) => (await server.request('igt/subtests', { root, binary })) ?? [],
    };
    this.tree = new TestTree(controller, root, source, (test) => results.describe(root, test));
    controller.resolveHandler = (item) => (item ? this.tree.open(item) : this.onShown());
    controller.refreshHandler = () => {
      this.tree.inventory.forgetLearnt();
      return this.refresh();
    };
    const profile = (label: string, kind: TestRunProfileKind): TestRunProfile =>
      controller.createRunProfile(label, kind, (request, token) => this.run(request, token), true);
    this.profiles = {
      run: profile('Run', TestRunProfileKind.Run),
      debug: profile('Debug', TestRunProfileKind.Debug),
      coverage: withDetails(profile('Kernel Coverage', TestRunProfileKind.Coverage)),
    };
    this.profiles.run.supportsContinuousRun = true;
    this.subscriptions = Disposable.from(
      this.tree,
      controller,
      server.onDidChangeTests((change) => change.root === root && this.refreshSoon(change.binaries)),
      affected.onDidChange(
        (changed) =>
          changed === root && this.tree.tagAffected(affected.latest(root)?.names ?? []).catch(services.logError),
      ),
      server.onDidChangeState(() => server.running && this.refreshSoon()),
      window.onDidChangeVisibleTextEditors(() => this.openWhatShows()),
      workspace.onDidChangeConfiguration(
        (change) => change.affectsConfiguration('igt.testExplorer') && this.refreshSoon(),
      ),
      workspace.onDidSaveTextDocument(({ uri }) => this.markOutdated(uri.fsPath)),
    );
    this.refresh().catch(services.logError);
  }

  update(project: ProjectInfo): void {
    this.project = project;
    this.refreshSoon();
  }

  /** Resolves once the tree has every edit that the server has told of. */
  async settled(): Promise<void> {
    if (this.timer) await this.refresh(this.changed);
    await this.tree.inventory.load([]);
  }

  /** What the Explorer would have asked for, so that a run from elsewhere can be repeated from it. */
  async requestFor(names: string[], kind: RunKind): Promise<TestRunRequest> {
    await this.tree.inventory.learn(names);
    const items = names.slice(0, 5000).flatMap((name) => this.tree.item(name) ?? []);
    // VS Code asks a run's profile for the lines of its coverage.
    const profile = items.length === names.length || kind === 'coverage' ? this.profiles[kind] : undefined;
    return new TestRunRequest(items, undefined, profile, false, kind === 'debug');
  }

  /** What the source says of some binaries, without the names that only results have given. */
  async namesOf(binaries: string[]): Promise<KnownNames> {
    const { inventory } = this.tree;
    await this.settled();
    await inventory.load(binaries);
    const known = [...new Set(binaries)].flatMap((binary) => inventory.get(binary) ?? []);
    return new KnownNames(
      known
        .filter(({ info }) => info.description !== NOT_IN_TREE)
        .map(({ info: { binary, complete }, subtests = [] }) => ({
          binary,
          complete,
          subtests: subtests.filter(({ description }) => description !== NOT_IN_TREE).map(({ name }) => name),
        })),
    );
  }

  report(request: TestRunRequest, name: string): Report {
    return new Report(this.controller.createTestRun(request, name), this.root, this.tree, this.services.results);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.subscriptions.dispose();
  }

  private async run(request: TestRunRequest, token: CancellationToken): Promise<void> {
    await this.settled();
    const debug = request.profile === this.profiles.debug;
    const attributes = request.profile === this.profiles.coverage ? { coverage: true } : undefined;
    const { include, exclude, profile, continuous } = request;
    const launch = (tests: string[], request: TestRunRequest): Promise<void> =>
      this.services.launcher.launch({ root: this.root, tests, debug, attributes, request, token });
    if (!continuous) return launch(this.tree.testsOf(include, exclude), request);
    // Runs that share a request share their states, and a failure would outlast its fix.
    rerunOnSave(this, this.services, request, token, (tests) =>
      launch(tests, new TestRunRequest(include, exclude, profile, true)),
    );
  }

  private refreshSoon(binaries?: string[]): void {
    this.changed = binaries && this.changed && [...this.changed, ...binaries];
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.refresh(this.changed).catch(this.services.logError), REFRESH_DELAY);
  }

  private async refresh(changed?: string[]): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.changed = [];
    if (!changed) {
      const grouping = workspace.getConfiguration('igt', Uri.file(this.root)).get<Grouping>('testExplorer.groupBy');
      this.tree.groupBy(grouping === 'fields' ? grouping : 'binary', this.project.configs);
    }
    await this.tree.refresh(changed);
    this.openWhatShows();
  }

  private onShown(): Promise<void> {
    this.isOnShow = true;
    this.services.affected.follow(this.root);
    this.openWhatShows();
    return this.tree.inventory.load([]);
  }

  /** Files on show need their gutter buttons, and the Explorer's filter needs everything. */
  private openWhatShows(): void {
    const paths = new Set(window.visibleTextEditors.map(({ document }) => document.uri.fsPath));
    this.tree
      .openBinaries((source) => source !== undefined && paths.has(source))
      .then(() => (this.isOnShow ? this.tree.openAll() : undefined))
      .catch(this.services.logError);
  }

  private markOutdated(path: string): void {
    const items = this.tree.inventory.binaries
      .filter(({ info }) => info.place?.path === path)
      .flatMap(({ info }): TestItem | [] => this.tree.existingItem(`igt@${info.binary}`) ?? []);
    if (items.length > 0) this.controller.invalidateTestResults(items);
  }
}
