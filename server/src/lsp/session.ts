// The trees that the editor has open, and which of them each document belongs to.
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { ErrorCodes, ResponseError } from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { findRoot, hasConfigNearby, isConfigName, loadBundledParser } from '../engine/engine';
import { realDisk } from '../engine/workspace/disk';
import type { LspClient } from './client';
import { LiveFolder } from './liveFolder';

export interface Located {
  folder: LiveFolder;
  file: string;
}

function pathOf(uri: string): string | undefined {
  return uri.startsWith('file:') ? path.resolve(URI.parse(uri).fsPath) : undefined;
}

function treeOf(uri: string): string | undefined {
  const file = pathOf(uri);
  return file && findRoot(realDisk, path.dirname(file));
}

export class Session {
  /** The deepest first. */
  folders: LiveFolder[] = [];
  /** Resolves once the folders are what the editor last said. */
  private ready: Promise<void> = Promise.resolve();
  private isShutDown = false;
  private workspace: string[] = [];
  /** The trees of files that were opened. They stay when the file closes, since reading a tree takes seconds. */
  private readonly treesOfFiles = new Set<string>();
  private readonly documents = new Map<string, { document: TextDocument; at?: Located }>();
  /** Settings that the client pushed, for one that cannot be asked. */
  private pushed: unknown;

  constructor(readonly client: LspClient) {}

  /** Every request waits for this. */
  async answering(): Promise<void> {
    if (this.isShutDown) throw new ResponseError(ErrorCodes.InvalidRequest, 'The server has been shut down.');
    await this.ready;
  }

  /** Requests that came earlier are still answered. */
  async shutDown(): Promise<void> {
    this.isShutDown = true;
    await this.ready;
    await nextTurn();
    for (const folder of this.folders.splice(0)) folder.dispose();
    this.documents.clear();
  }

  changeWorkspace(added: string[], removed: string[] = []): void {
    const [more, gone] = [added, removed].map((uris) => uris.flatMap((uri) => pathOf(uri) ?? []));
    this.workspace = [...this.workspace.filter((folder) => !gone.includes(folder)), ...more];
    if (gone.length) this.treesOfFiles.clear();
    this.findTrees();
  }

  locate(uri: string): Located | undefined {
    const shown = pathOf(uri);
    return this.documents.get(uri)?.at ?? (shown === undefined ? undefined : this.locatePath(shown));
  }

  locatePath(shown: string): Located | undefined {
    for (const folder of this.folders) {
      const file = folder.ownPath(shown);
      if (file) return { folder, file };
    }
    return undefined;
  }

  changeDocument(document: TextDocument): void {
    if (this.isShutDown) return;
    const { uri } = document;
    const isNew = !this.documents.has(uri);
    const at = this.locate(uri);
    this.documents.set(uri, { document, at });
    this.client.versions.set(uri, document.version);
    if (at) at.folder.setText(at.file, uri, document.getText());
    if (isNew && (!at || this.isInUnreadTree(uri))) this.findTrees();
  }

  closeDocument(uri: string): void {
    const at = this.documents.get(uri)?.at;
    this.documents.delete(uri);
    this.client.versions.delete(uri);
    at?.folder.setText(at.file, uri, undefined);
  }

  filesChanged(uris: string[]): void {
    const located = uris.map((uri) => this.locate(uri));
    for (const at of located) at?.folder.watcher.report(at.file);
    for (const folder of this.folders) folder.watcher.flush();
    if (uris.some((uri, index) => !located[index] && (isConfigName(uri) || uri.endsWith('/igt_core.h'))))
      this.findTrees();
  }

  settingsChanged(pushed: unknown): void {
    this.pushed = pushed ?? this.pushed;
    for (const folder of this.folders) this.configure(folder);
  }

  private configure(folder: LiveFolder): void {
    const { connection, capabilities } = this.client;
    if (!capabilities.workspace?.configuration) return folder.applySettings(this.pushed);
    connection.workspace.getConfiguration({ scopeUri: URI.file(folder.shownRoot).toString(), section: 'igt' }).then(
      (section) => folder.applySettings(section ?? this.pushed ?? {}),
      (error) => this.client.logError('Cannot read the settings', error),
    );
  }

  /** By real path. A folder that is no IGT tree gets no engine, no parser and no watcher. */
  private wantedRoots(): Map<string, string> {
    const ofFolders = this.workspace.flatMap(
      (folder) => findRoot(realDisk, folder) ?? (hasConfigNearby(realDisk, folder) ? folder : []),
    );
    // The editor's root may be above a file's tree, or elsewhere, or there may be none.
    for (const uri of this.documents.keys()) {
      const root = treeOf(uri);
      if (root) this.treesOfFiles.add(root);
    }
    const kept = this.folders.map(({ shownRoot }) => shownRoot).filter((root) => this.workspace.includes(root));
    return new Map([...this.treesOfFiles, ...ofFolders, ...kept].map((root) => [realDisk.realPath(root), root]));
  }

  private isInUnreadTree(uri: string): boolean {
    const root = treeOf(uri);
    return root !== undefined && !this.folders.some(({ engine }) => engine.root === realDisk.realPath(root));
  }

  private findTrees(): void {
    if (this.isShutDown) return;
    this.ready = this.ready
      .then(() => this.updateFolders())
      .catch((error) => this.client.logError('Cannot open the workspace', error));
  }

  private async updateFolders(): Promise<void> {
    const roots = this.wantedRoots();
    const parser = roots.size ? await loadBundledParser() : undefined;
    for (const folder of this.folders) if (!roots.has(folder.engine.root)) folder.dispose();
    this.folders = this.folders.filter((folder) => roots.delete(folder.engine.root));
    for (const root of roots.values()) {
      const folder = new LiveFolder(this.client, root, parser!);
      this.client.connection.console.info(
        `Reading ${root}, with ${folder.engine.configs.map(({ label }) => label).join(', ') || 'no config'}`,
      );
      this.folders.push(folder);
      this.configure(folder);
    }
    this.folders.sort((a, b) => b.engine.root.length - a.engine.root.length);

    for (const [uri, entry] of this.documents) {
      const before = entry.at;
      entry.at = undefined;
      entry.at = this.locate(uri);
      if (entry.at?.folder === before?.folder) continue;
      if (before && this.folders.includes(before.folder)) before.folder.setText(before.file, uri, undefined);
      entry.at?.folder.setText(entry.at.file, uri, entry.document.getText());
    }
  }
}
