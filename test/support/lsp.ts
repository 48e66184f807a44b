// An editor's side of LSP, against the built server on real stdio.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { RICH_CAPABILITIES } from './capabilities.mjs';
import { CLI } from './disk';

export const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 20 });

export async function startServer(root, options = {}) {
  const {
    folders = [root],
    settings = {},
    program = CLI,
    capabilities = RICH_CAPABILITIES,
    igtCommands = true,
    testlistGutter,
    restricted,
  } = options;
  const child = spawn(process.execPath, [program, 'lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const connection = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  const published = new Map();
  const documents = new Map();
  const messages = [];
  const errors = [];
  const uri = (name) => URI.file(path.resolve(root, name)).toString();
  const everPublished = [];
  connection.onNotification('textDocument/publishDiagnostics', (params) => {
    published.set(params.uri, params);
    everPublished.push(...params.diagnostics);
  });
  connection.onNotification('window/showMessage', ({ message }) => void messages.push(message));
  connection.onNotification('window/logMessage', ({ type, message }) => void (type === 1 && errors.push(message)));
  const olderWarnings = [];
  connection.onNotification('igt/olderWarnings', (params) => void olderWarnings.push(params));
  connection.onRequest((method) => (method === 'workspace/configuration' ? [settings] : null));
  connection.onRequest('workspace/applyEdit', ({ edit }) => editor.apply(edit).then(() => ({ applied: true })));
  connection.listen();
  onTestFinished(() => {
    connection.dispose();
    child.kill();
    expect(errors).toEqual([]);
  });

  const { capabilities: offered } = await connection.sendRequest('initialize', {
    processId: process.pid,
    rootUri: null,
    workspaceFolders: folders.map((folder) => ({ uri: uri(folder), name: folder })),
    initializationOptions: { igtCommands, testlistGutter, restricted },
    capabilities,
  });
  await connection.sendNotification('initialized', {});

  const editor = {
    uri,
    offered,
    messages,
    /** A test that expects some takes them out. */
    errors,
    published,
    everPublished,
    olderWarnings,
    settings,
    notify: (method, params) => connection.sendNotification(method, params),
    request: (method, params, ...token) => connection.sendRequest(method, params, ...token),
    text: (name) => documents.get(name)?.getText() ?? fs.readFileSync(path.resolve(root, name), 'utf8'),
    /** Undefined until the server has published for the file. */
    /** Undefined for an open file that has had no answer yet. Nothing is published for a clean file that is closed. */
    codes: (name) =>
      published.get(uri(name))?.diagnostics.map(({ code }) => code) ?? (documents.has(name) ? undefined : []),

    open(name, text = editor.text(name)) {
      documents.set(name, TextDocument.create(uri(name), 'c', 1, text));
      return editor.notify('textDocument/didOpen', {
        textDocument: { uri: uri(name), languageId: 'c', version: 1, text },
      });
    },
    async set(name, text) {
      if (!documents.has(name)) await editor.open(name);
      const version = documents.get(name).version + 1;
      documents.set(name, TextDocument.create(uri(name), 'c', version, text));
      return editor.notify('textDocument/didChange', {
        textDocument: { uri: uri(name), version },
        contentChanges: [{ text }],
      });
    },
    replace: (name, from, to) => editor.set(name, editor.text(name).replace(from, to)),
    close(name) {
      documents.delete(name);
      return editor.notify('textDocument/didClose', { textDocument: { uri: uri(name) } });
    },

    /** The position of `|` in a piece of the file's text. */
    position(name, piece) {
      const offset = editor.text(name).indexOf(piece.replace('|', ''));
      if (offset < 0) throw new Error(`${name} has no ${piece}`);
      return TextDocument.create('', '', 0, editor.text(name)).positionAt(offset + Math.max(piece.indexOf('|'), 0));
    },
    ask: (feature, name, params = {}) =>
      editor.request(`textDocument/${feature}`, { textDocument: { uri: uri(name) }, ...params }),
    askAt: (feature, name, piece, params = {}) =>
      editor.ask(feature, name, { position: editor.position(name, piece), ...params }),
    hover: async (name, piece) => (await editor.askAt('hover', name, piece))?.contents.value,
    actions(name, piece, only) {
      const position = editor.position(name, piece);
      return editor.ask('codeAction', name, {
        range: { start: position, end: position },
        context: { diagnostics: [], only },
      });
    },
    async apply({ changes }) {
      for (const [target, edits] of Object.entries(changes)) {
        const name = path.relative(root, URI.parse(target).fsPath);
        await editor.set(name, TextDocument.applyEdits(TextDocument.create('', '', 0, editor.text(name)), edits));
      }
    },
    /** A location as its file and the text in it. */
    show({ uri: target, range }) {
      const name = path.relative(root, URI.parse(target).fsPath);
      return `${name} ${TextDocument.create('', '', 0, editor.text(name)).getText(range)}`;
    },
  };
  return editor;
}
