import {
  type ClientCapabilities,
  type Connection,
  type WorkDoneProgressServerReporter,
} from 'vscode-languageserver/node';
import type { ClientOptions } from '../../../common/src/protocol';

/** The editor, and what it can do. */
export class LspClient {
  capabilities: ClientCapabilities = {};
  options: ClientOptions = {};
  /** The open documents, by URI. */
  readonly versions = new Map<string, number>();

  constructor(readonly connection: Connection) {}

  get takesSnippets(): boolean {
    return this.capabilities.textDocument?.completion?.completionItem?.snippetSupport ?? false;
  }

  get takesActionLiterals(): boolean {
    return Boolean(this.capabilities.textDocument?.codeAction?.codeActionLiteralSupport);
  }

  logError(what: string, error: unknown): void {
    this.connection.console.error(`${what}: ${error instanceof Error ? error.stack : String(error)}`);
  }

  logFault(file: string, error: unknown): void {
    this.logError(`Internal error in ${file}`, error);
  }

  /** Unlike `window.showWarningMessage`, this waits for no answer. */
  warn(message: string): void {
    void this.connection.sendNotification('window/showMessage', { type: 2, message });
  }

  /** Hints and lenses of one file can change through another. */
  refreshDecorations(): void {
    const { workspace } = this.capabilities;
    const ignore = (): void => undefined;
    if (workspace?.inlayHint?.refreshSupport) this.connection.languages.inlayHint.refresh().catch(ignore);
    if (workspace?.codeLens?.refreshSupport) this.connection.sendRequest('workspace/codeLens/refresh').catch(ignore);
  }

  /** The work does not wait for the editor to agree. */
  startProgress(title: string): { report(percentage: number): void; done(): void } {
    let reporter: WorkDoneProgressServerReporter | undefined;
    let finished = false;
    let shown = 0;
    this.connection.window.createWorkDoneProgress().then(
      (created) => {
        created.begin(title, 0);
        if (finished) created.done();
        else reporter = created;
      },
      () => undefined,
    );
    return {
      report(percentage) {
        if (percentage >= shown + 5) reporter?.report((shown = percentage));
      },
      done() {
        finished = true;
        reporter?.done();
      },
    };
  }
}
