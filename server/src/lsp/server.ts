// Wiring: one handler for each feature.
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  type CancellationToken,
  type CodeActionParams,
  type Connection,
  DidChangeConfigurationNotification,
  DidChangeWatchedFilesNotification,
  type InitializeParams,
  type Position,
  ResponseError,
  type ServerCapabilities,
  TextDocuments,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { version } from '../../../package.json';
import { UNTRUSTED_VARIABLE } from '../engine/engine';
import { LspClient } from './client';
import { APPLY_EDIT, asCommand, executeCommand } from './features/actionCommands';
import { ACTION_KINDS, codeActions } from './features/codeActions';
import { codeLenses } from './features/codeLens';
import { completion, TRIGGER_CHARACTERS } from './features/completion';
import { definition, references } from './features/definition';
import { foldingRanges } from './features/folding';
import { hover } from './features/hover';
import { inlayHints } from './features/inlayHints';
import { prepareRename, rename } from './features/rename';
import { documentSymbols, workspaceSymbols } from './features/symbols';
import { serveOwnRequests } from './ownRequests';
import type { DocumentRequest, PositionRequest } from './request';
import { Session } from './session';

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  hoverProvider: true,
  codeLensProvider: {},
  inlayHintProvider: true,
  completionProvider: { triggerCharacters: TRIGGER_CHARACTERS },
  codeActionProvider: { codeActionKinds: ACTION_KINDS },
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: { label: 'IGT testplan' },
  workspaceSymbolProvider: true,
  foldingRangeProvider: true,
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

/** LSP allows the options of code actions and rename only towards an editor that knows them. */
function capabilitiesFor(client: LspClient): ServerCapabilities {
  return {
    ...CAPABILITIES,
    ...(!client.takesActionLiterals && {
      codeActionProvider: true,
      executeCommandProvider: { commands: [APPLY_EDIT] },
    }),
    ...(!client.capabilities.textDocument?.rename?.prepareSupport && { renameProvider: true }),
  };
}

const WATCHED = [
  '**/*test_config.json',
  '**/lib/igt_core.h',
  '**/*.testlist',
  '**/*{block,black}list*.txt',
  '**/{tests,lib}/**/*.{c,h}',
];

export function serve(connection: Connection): void {
  const client = new LspClient(connection);
  const session = new Session(client);
  followEditor(session);
  serveFeatures(session);
  serveOwnRequests(session);
  process.on('uncaughtException', (error) => client.logError('Internal error', error));
  connection.listen();
}

function workspaceOf({ workspaceFolders, rootUri, rootPath }: InitializeParams): string[] {
  if (workspaceFolders?.length) return workspaceFolders.map(({ uri }) => uri);
  return rootUri ? [rootUri] : rootPath ? [URI.file(rootPath).toString()] : [];
}

function followEditor(session: Session): void {
  const { client } = session;
  const { connection } = client;
  let workspace: string[] = [];
  connection.onInitialize((params) => {
    client.capabilities = params.capabilities ?? {};
    client.options = params.initializationOptions ?? {};
    if (client.options.restricted) process.env[UNTRUSTED_VARIABLE] = '1';
    workspace = workspaceOf(params);
    return { capabilities: capabilitiesFor(client), serverInfo: { name: 'igt-testplan', version } };
  });
  connection.onShutdown(() => session.shutDown());
  connection.onInitialized(() => {
    const able = client.capabilities.workspace;
    const refused = (error: unknown): void => client.logError('The editor refused a registration', error);
    if (able?.didChangeWatchedFiles?.dynamicRegistration) {
      const watchers = WATCHED.map((globPattern) => ({ globPattern }));
      connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(refused);
    }
    if (able?.didChangeConfiguration?.dynamicRegistration) {
      connection.client.register(DidChangeConfigurationNotification.type, { section: 'igt' }).catch(refused);
    }
    connection.onNotification('workspace/didChangeWorkspaceFolders', ({ event }) => {
      const uris = (folders: { uri: string }[]): string[] => folders.map(({ uri }) => uri);
      session.changeWorkspace(uris(event.added), uris(event.removed));
    });
    session.changeWorkspace(workspace);
  });
  connection.onDidChangeWatchedFiles(({ changes }) => session.filesChanged(changes.map(({ uri }) => uri)));
  connection.onDidChangeConfiguration(({ settings }) => session.settingsChanged(settings?.igt));

  const documents = new TextDocuments(TextDocument);
  documents.onDidChangeContent(({ document }) => session.changeDocument(document));
  documents.onDidSave(({ document }) => session.filesChanged([document.uri]));
  documents.onDidClose(({ document }) => session.closeDocument(document.uri));
  documents.listen(connection);
}

function serveFeatures(session: Session): void {
  const { client } = session;
  const { connection } = client;

  /** Gives null for a document that is none of ours, and for one on which we fail. */
  const onDocument =
    <P extends { textDocument: { uri: string } }, R>(
      feature: (request: DocumentRequest, params: P, cancel: CancellationToken) => R | Promise<R>,
    ) =>
    async (params: P, cancel: CancellationToken): Promise<R | null> => {
      await session.answering();
      const { uri } = params.textDocument;
      try {
        const at = session.locate(uri);
        const source = at?.folder.engine.source(at.file);
        if (!at || !source) return null;
        const test = at.folder.engine.test(at.file);
        return await feature({ client, folder: at.folder, source, test }, params, cancel);
      } catch (error) {
        if (error instanceof ResponseError) throw error;
        client.logFault(uri, error);
        return null;
      }
    };
  const onPosition = <P extends { textDocument: { uri: string }; position: Position }, R>(
    feature: (request: PositionRequest, params: P) => R | Promise<R>,
  ): ((params: P, cancel: CancellationToken) => Promise<R | null>) =>
    onDocument((request, params: P) =>
      feature({ ...request, offset: request.source.lines.offset(params.position) }, params),
    );

  connection.onHover(onPosition(hover));
  connection.onCompletion(onPosition(completion));
  connection.onDefinition(onPosition(definition));
  connection.onReferences(onPosition(references));
  connection.onPrepareRename(onPosition(prepareRename));
  connection.onRenameRequest(onPosition(rename));
  connection.onCodeAction(
    onDocument(async (request, params: CodeActionParams, cancel) => {
      const actions = await codeActions(request, params, cancel);
      return client.takesActionLiterals ? actions : actions.map(asCommand);
    }),
  );
  connection.onExecuteCommand(async (params) => {
    await session.answering();
    return executeCommand(client, params);
  });
  connection.onCodeLens(onDocument(codeLenses));
  connection.onDocumentSymbol(onDocument(documentSymbols));
  connection.onFoldingRanges(onDocument(foldingRanges));
  connection.languages.inlayHint.on(onDocument(inlayHints));
  connection.onWorkspaceSymbol(async ({ query }) => {
    await session.answering();
    return (await Promise.all(session.folders.map((folder) => workspaceSymbols(folder, query)))).flat();
  });
}
