import { dirname } from 'node:path';
import { commands, Disposable, EventEmitter, RelativePattern, Uri, window, workspace } from 'vscode';
import type { CancellationToken, CodeLens, LogOutputChannel, TextDocument, WorkspaceFolder } from 'vscode';
import { CodeLensRequest, LanguageClient, State, TransportKind } from 'vscode-languageclient/node';
import { enclosingTree } from '../../../../common/src/buildDir';
import type { ClientOptions, Notifications, Requests } from '../../../../common/src/protocol';
import { linkToPreview } from '../docs/diagnosticLink';
import { configGlob, coreHeader, exists } from './files';

type Change = Notifications['igt/didChangeTests'];

/** The language server's process and our requests to it. It runs only once a folder or an open file looks like IGT. */
export class Server implements Disposable {
  private readonly client: LanguageClient;
  private readonly changed = new EventEmitter<Change>();
  private readonly stateChanged = new EventEmitter<void>();
  private readonly subscriptions: Disposable;
  private readonly olderWarnings = new EventEmitter<Notifications['igt/olderWarnings']>();
  readonly onOlderWarnings = this.olderWarnings.event;
  readonly onDidChangeTests = this.changed.event;
  readonly onDidChangeState = this.stateChanged.event;
  /** Adds what only the client knows to the server's lenses. */
  extendLenses = (lenses: CodeLens[]): CodeLens[] => lenses;

  constructor(extension: Uri, log: LogOutputChannel) {
    const module = Uri.joinPath(extension, 'dist/server.js').fsPath;
    this.client = new LanguageClient(
      'igt',
      'IGT Testplan',
      { module, transport: TransportKind.ipc },
      {
        documentSelector: [
          { scheme: 'file', language: 'c' },
          { scheme: 'file', pattern: configGlob },
          { scheme: 'file', pattern: '**/meson.build' },
          { scheme: 'file', language: 'igt-testlist' },
          { scheme: 'file', language: 'igt-blocklist' },
        ],
        initializationOptions: (): ClientOptions => ({
          igtCommands: true,
          testlistGutter: true,
          restricted: !workspace.isTrusted,
        }),
        synchronize: { configurationSection: ['igt', 'editor.inlayHints'] },
        markdown: { isTrusted: { enabledCommands: ['igt.showExpansion'] } },
        outputChannel: log,
        middleware: {
          workspace: {
            configuration: async (params, token, next) => forServer(await next(params, token)),
          },
          handleDiagnostics: (uri, diagnostics, next) => next(uri, diagnostics.map(linkToPreview)),
          provideCodeLenses: async (document, token, next) => this.extendLenses((await next(document, token)) ?? []),
        },
      },
    );
    this.subscriptions = Disposable.from(
      this.changed,
      this.stateChanged,
      this.olderWarnings,
      this.client.onNotification('igt/olderWarnings', (params) => this.olderWarnings.fire(params)),
      workspace.onDidGrantWorkspaceTrust(() => this.running && this.restart()),
      this.client.onNotification('igt/didChangeTests', (change: Change) => this.changed.fire(change)),
      this.client.onDidChangeState(() => this.stateChanged.fire()),
      workspace.onDidChangeWorkspaceFolders(() => this.startIfNeeded()),
      workspace.onDidOpenTextDocument(
        (document) => !this.client.needsStop() && isInTree(document) && this.startIfNeeded(),
      ),
      commands.registerCommand('igt.restart', () => this.restart()),
      commands.registerCommand('igt.showLog', () => log.show(true)),
    );
  }

  get running(): boolean {
    return this.client.state === State.Running;
  }

  /** Null while there is no server. */
  async request<M extends keyof Requests>(
    method: M,
    params: Requests[M]['params'],
    token?: CancellationToken,
  ): Promise<Requests[M]['result'] | null> {
    if (!this.client.needsStop()) return null;
    return token ? this.client.sendRequest(method, params, token) : this.client.sendRequest(method, params);
  }

  refreshLenses(): void {
    const feature = this.client.getFeature(CodeLensRequest.method);
    const providers = window.visibleTextEditors.map(({ document }) => feature.getProvider(document));
    for (const provider of new Set(providers)) provider?.onDidChangeCodeLensEmitter.fire();
  }

  async startIfNeeded(): Promise<boolean> {
    const needed =
      workspace.textDocuments.some(isInTree) ||
      (await Promise.all((workspace.workspaceFolders ?? []).map(looksLikeIgt))).includes(true);
    if (needed) await this.client.start();
    return needed;
  }

  async stop(): Promise<void> {
    // One that does not answer is killed, which is what a restart is for.
    if (this.running) await this.client.stop().catch(() => undefined);
  }

  private async restart(): Promise<void> {
    await this.stop();
    if (!(await this.startIfNeeded())) {
      void window.showInformationMessage(`No open folder has ${coreHeader} or a *test_config.json file.`);
    }
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}

/**
 * The server asks only for the `igt` section. It fits its hints to the length at which the editor cuts them. Given
 * `problems`, it runs git, which an untrusted repository's configuration can make run any program.
 */
function forServer<Sections>(sections: Sections): Sections {
  if (!Array.isArray(sections)) return sections;
  const maximumLength = workspace.getConfiguration('editor', { languageId: 'c' }).get('inlayHints.maximumLength');
  return sections.map((igt) => ({
    ...igt,
    problems: workspace.isTrusted ? igt?.problems : undefined,
    inlayHints: { ...igt?.inlayHints, maximumLength },
  })) as Sections;
}

/** A file of an IGT tree counts wherever the window's folders are. */
function isInTree({ uri, languageId }: TextDocument): boolean {
  return uri.scheme === 'file' && /^(c|igt-.*)$/.test(languageId) && enclosingTree(dirname(uri.fsPath)) !== undefined;
}

async function looksLikeIgt(folder: WorkspaceFolder): Promise<boolean> {
  if (await exists(Uri.joinPath(folder.uri, coreHeader).fsPath)) return true;
  return (await workspace.findFiles(new RelativePattern(folder, configGlob), undefined, 1)).length > 0;
}
