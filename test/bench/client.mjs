// A small editor: the built server over standard input and output.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-jsonrpc/node';
import { RICH_CAPABILITIES } from '../support/capabilities.mjs';
import { CLI, ENVIRONMENT } from './programs.mjs';

const PATIENCE_MS = 180_000;
/** Linux reports CPU time in hundredths of a second, whatever the kernel's own tick. */
const TICK_MS = 10;

export const uriOf = (path) => pathToFileURL(path).href;

export function positionAt(text, offset) {
  const lines = text.slice(0, offset).split('\n');
  return { line: lines.length - 1, character: lines.at(-1).length };
}

/** Gives `use` a server on a tree, and ends it afterwards. */
export async function withServer(root, use) {
  const server = new Server(root);
  try {
    await server.initialize();
    return await use(server);
  } finally {
    await server.stop();
  }
}

class Server {
  started = performance.now();
  #versions = new Map();
  #listeners = new Set();

  constructor(root) {
    this.root = root;
    this.child = spawn(process.execPath, [CLI, 'lsp', '--stdio'], {
      cwd: root,
      env: ENVIRONMENT,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.exited = once(this.child, 'exit');
    // A server that is ended in the middle of a message would leave this timer running for good.
    const reader = Object.assign(new StreamMessageReader(this.child.stdout), { partialMessageTimeout: 0 });
    this.connection = createMessageConnection(reader, new StreamMessageWriter(this.child.stdin));
    this.connection.onNotification('textDocument/publishDiagnostics', (params) => {
      for (const listener of this.#listeners) listener(params);
    });
    this.connection.onNotification('window/logMessage', ({ type, message }) => type === 1 && console.error(message));
    this.connection.onRequest(() => null);
    this.connection.listen();
  }

  async initialize() {
    await this.request('initialize', {
      processId: process.pid,
      rootUri: uriOf(this.root),
      initializationOptions: { igtCommands: true },
      capabilities: { window: { workDoneProgress: true }, textDocument: RICH_CAPABILITIES.textDocument },
    });
    await this.connection.sendNotification('initialized', {});
  }

  request(method, params) {
    return this.#patiently(method, this.connection.sendRequest(method, params));
  }

  /** Resolves once the whole tree is read. */
  indexed() {
    return this.request('igt/binaries', { root: this.root });
  }

  /** Resolves with the file's first diagnostics. */
  open(path, text = readFileSync(path, 'utf8')) {
    // The server does not repeat what it has sent for a version, so a file that is opened again counts on.
    const version = (this.#versions.get(uriOf(path)) ?? 0) + 1;
    const textDocument = { uri: uriOf(path), languageId: 'c', version, text };
    return this.#sendAndAwait('textDocument/didOpen', { textDocument });
  }

  /** Resolves with the first diagnostics for the new version that `accept` takes. */
  edit(path, range, text, accept) {
    const uri = uriOf(path);
    const textDocument = { uri, version: this.#versions.get(uri) + 1 };
    return this.#sendAndAwait('textDocument/didChange', { textDocument, contentChanges: [{ range, text }] }, accept);
  }

  get megabytes() {
    return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${this.child.pid}/status`, 'utf8'))[1]) / 1024;
  }

  get cpuMilliseconds() {
    const fields = readFileSync(`/proc/${this.child.pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
    return (Number(fields[11]) + Number(fields[12])) * TICK_MS;
  }

  async stop() {
    this.connection.dispose();
    this.child.kill();
    await this.exited;
  }

  #sendAndAwait(method, params, accept = () => true) {
    const { uri, version } = params.textDocument;
    this.#versions.set(uri, version);
    const published = new Promise((resolve, reject) => {
      const listener = (sent) => {
        if (sent.uri !== uri || sent.version !== version || !accept(sent.diagnostics)) return;
        this.#listeners.delete(listener);
        resolve(sent.diagnostics);
      };
      this.#listeners.add(listener);
      this.connection.sendNotification(method, params).catch(reject);
    });
    return this.#patiently(`the diagnostics of ${uri}`, published);
  }

  #patiently(what, answer) {
    return new Promise((resolve, reject) => {
      const fail = (why) => reject(new Error(`The server ${why} while we waited for ${what}`));
      const onExit = () => fail('ended');
      const timer = setTimeout(fail, PATIENCE_MS, 'fell silent').unref();
      this.child.once('exit', onExit);
      answer.then(resolve, reject).finally(() => {
        clearTimeout(timer);
        this.child.off('exit', onExit);
      });
    });
  }
}
