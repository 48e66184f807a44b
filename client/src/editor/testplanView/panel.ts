import { commands, Disposable, Range, Uri, ViewColumn, window, workspace } from 'vscode';
import type { WebviewPanel } from 'vscode';
import type { PlanRow, RunArgument } from '../../../../common/src/protocol';
import type { Server } from '../project/server';
import { configLabel } from '../project/files';
import type { ResultStore } from '../testing/results';
import { webviewPage } from '../webviewPage';
import type { FromPage, ToPage } from './messages';

interface Options {
  extension: Uri;
  server: Server;
  results: ResultStore;
  root: string;
  config: string;
  onClose: () => void;
}

// A plan is megabytes of JSON, so a burst of keystrokes or results sends it once.
const settleMilliseconds = 300;

/** The editor's side of one testplan page. */
export class PlanPanel implements Disposable {
  private readonly panel: WebviewPanel;
  private rows: PlanRow[] = [];
  private planIsStale = true;
  private timer?: NodeJS.Timeout;
  private closed = false;

  constructor(private readonly options: Options) {
    const { extension, server, results, root, config, onClose } = options;
    this.panel = window.createWebviewPanel('igt.plan', `Testplan: ${configLabel(config)}`, ViewColumn.Active, {
      enableScripts: true,
      retainContextWhenHidden: true,
      localResourceRoots: ['dist', 'media'].map((folder) => Uri.joinPath(extension, folder)),
    });
    this.panel.iconPath = Uri.joinPath(extension, 'media/icon.png');
    const subscriptions = Disposable.from(
      this.panel.webview.onDidReceiveMessage((message: FromPage) => this.receive(message)),
      this.panel.onDidChangeViewState(() => this.schedule()),
      results.onDidChange((changed) => changed === root && this.schedule()),
      server.onDidChangeTests((change) => {
        if (change.root !== root) return;
        this.planIsStale = true;
        this.schedule();
      }),
    );
    this.panel.onDidDispose(() => {
      this.closed = true;
      clearTimeout(this.timer);
      subscriptions.dispose();
      onClose();
    });
    this.panel.webview.html = webviewPage(this.panel.webview, extension, {
      styleSheet: 'media/plan.css',
      script: 'dist/plan.js',
    });
  }

  reveal(): void {
    this.panel.reveal();
  }

  dispose(): void {
    this.panel.dispose();
  }

  private schedule(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      if (this.panel.visible) void this.update();
    }, settleMilliseconds);
  }

  private async update(): Promise<void> {
    const { server, results, root, config } = this.options;
    if (this.planIsStale) {
      this.planIsStale = false;
      const plan = await server.request('igt/plan', { config }).catch(() => null);
      this.rows = plan?.rows.sort((a, b) => (a.name < b.name ? -1 : 1)) ?? [];
      const reason = server.running ? `${config} is missing or not valid.` : 'The language server is not running.';
      if (!plan) return this.post({ type: 'unavailable', reason });
      this.post({ type: 'plan', config: plan.config, rows: this.rows, mainBlocklist: plan.mainBlocklist });
    }
    const known = this.rows.map(({ name }) => [name, results.get(root, name)]).filter(([, result]) => result);
    this.post({ type: 'results', results: Object.fromEntries(known) });
  }

  private post(message: ToPage): void {
    if (!this.closed) void this.panel.webview.postMessage(message);
  }

  private async receive(message: FromPage): Promise<void> {
    switch (message.type) {
      case 'ready':
        this.planIsStale = true;
        return this.update();
      case 'open':
        return this.open(message.test);
      case 'run':
        return commands.executeCommand('igt.run', {
          tests: message.tests,
          root: this.options.root,
        } satisfies RunArgument);
      case 'export': {
        const content = message.tests.map((test) => `${test}\n`).join('');
        await window.showTextDocument(await workspace.openTextDocument({ language: 'igt-testlist', content }));
      }
    }
  }

  private async open(test: string): Promise<void> {
    const place = this.rows.find(({ name }) => name === test)?.place;
    if (!place) return;
    const selection = new Range(place.line, place.character, place.line, place.character);
    const viewColumn = window.visibleTextEditors.find((editor) => editor.viewColumn)?.viewColumn ?? ViewColumn.Beside;
    await window.showTextDocument(Uri.file(place.path), { selection, viewColumn });
  }
}
