import path from 'node:path';
import type { CParser } from '../engine/code/parser';
import { isConfigName, isSource, SETTINGS_FILE } from '../engine/engine';
import { listKind } from '../engine/lists/format';
import type { Notifications } from '../../../common/src/protocol';
import { getOrSet, unique } from '../engine/text/collections';
import { realDisk } from '../engine/workspace/disk';
import type { LspClient } from './client';
import { Folder } from './folder';
import { inRealFolder, linksByTarget } from './links';
import { Scheduler } from './scheduler';
import { DiskWatcher } from './diskWatcher';

/** A folder whose diagnostics follow the editor and the disk. */
export class LiveFolder extends Folder {
  readonly scheduler: Scheduler;
  readonly watcher: DiskWatcher;
  private complaints = '';
  private links = new Map<string, string[]>();
  private namedLists = new Set<string>();

  constructor(
    private readonly client: LspClient,
    shownRoot: string,
    parser: CParser,
  ) {
    super(shownRoot, parser, (file, error) => client.logFault(file, error));
    this.scheduler = new Scheduler(client, this, (binaries) => this.announce(binaries));
    this.watcher = new DiskWatcher(
      (paths) => {
        try {
          this.diskChanged(paths);
        } catch (error) {
          client.logError('Internal error while following changes on disk', error);
        }
      },
      (error) => client.logError('Cannot watch the tree, so only changes that the editor reports are seen', error),
    );
    this.watch();
    this.scheduler.checkAll();
  }

  applySettings(section?: unknown): void {
    const before = JSON.stringify(this.settings);
    const complaints = this.configure(section).join('\n');
    if (complaints && complaints !== this.complaints) this.client.warn(complaints);
    this.complaints = complaints;
    if (JSON.stringify(this.settings) === before) return;
    this.watch();
    this.scheduler.checkAll();
  }

  /** A build beside the tree is not watched, and building in another one can make that the choice. */
  lookForBuild(): void {
    if (!this.findBuild()) return;
    this.watch();
    this.scheduler.checkAll();
  }

  /** Undefined closes it. */
  setText(file: string, uri: string, text: string | undefined): void {
    const uris = getOrSet(this.open, file, () => new Set<string>());
    const opening = !uris.has(uri);
    if (text === undefined) uris.delete(uri);
    else uris.add(uri);
    if (!uris.size) this.open.delete(file);
    if (opening || text === undefined) this.watcher.flush();
    const { engine, scheduler } = this;
    scheduler.schedule(
      text === undefined && uris.size ? { files: new Set(), wide: false } : engine.setText(file, text),
      file,
    );
  }

  dispose(): void {
    this.watcher.dispose();
    this.scheduler.dispose();
  }

  private diskChanged(reported: string[]): void {
    const { engine, scheduler } = this;
    const paths = [...reported, ...this.linksTo(reported)];
    const inBuild = (file: string): boolean => Boolean(engine.buildDir) && file.startsWith(`${engine.buildDir}/`);
    const rebuilt = paths.filter((file) => inBuild(file) && /\.testlist$|\/test-list\.txt$/.test(file));
    const inTree = paths.filter((file) => !inBuild(file) && this.matters(file));
    if (paths.some((file) => /\/\.vscode(\/settings\.json)?$/.test(file))) this.applySettings();
    if (!inTree.length && !rebuilt.length) return;

    scheduler.older.outdate();
    const affected = engine.refresh(inTree);
    const otherBuild = this.findBuild();
    const binaries = new Set(rebuilt.map((file) => path.basename(file, '.testlist')));
    for (const file of engine.testPaths) {
      if (otherBuild || binaries.has(engine.binaryOf(file)) || inTree.includes(file)) affected.files.add(file);
    }
    scheduler.schedule({ files: affected.files, wide: affected.wide || otherBuild || rebuilt.length > 0 });
    // A new folder may have been filled before it was watched.
    for (const folder of this.watch()) this.watcher.report(folder);
  }

  private linksTo(paths: string[]): string[] {
    if (!this.links.size) return [];
    const changed = new Set(paths.map(inRealFolder));
    // A folder that comes or goes is reported without its files.
    return [...this.links].flatMap(([target, links]) =>
      changed.has(target) || changed.has(path.dirname(target)) ? links : [],
    );
  }

  /** Editors' swap files and a compiler's output do not. A name without an ending may be a folder. */
  private matters(file: string): boolean {
    const { engine } = this;
    const name = path.basename(file);
    if (this.namedLists.has(file) || file === engine.root) return true;
    if (name.startsWith('.')) return false;
    return (
      /\.(c|h|json|build|ninja|txt)$/.test(name) ||
      !name.includes('.') ||
      Boolean(listKind(name)) ||
      engine.testPaths.has(file) ||
      engine.isFolder(file)
    );
  }

  private isRead(file: string): boolean {
    return (
      isSource(file) ||
      isConfigName(file) ||
      Boolean(listKind(file)) ||
      this.namedLists.has(file) ||
      this.engine.testPaths.has(file)
    );
  }

  private watch(): string[] {
    const { root, layout, buildDir, testPaths, configs } = this.engine;
    this.namedLists = new Set(configs.flatMap((config) => config.listPaths()));
    this.links = linksByTarget(layout.links.filter((link) => this.isRead(link)));
    const builds = [...layout.builds, ...(buildDir ? [buildDir, path.join(buildDir, 'tests')] : [])];
    const files = [...testPaths, ...layout.aliases.keys(), ...this.links.keys(), ...this.namedLists];
    const needed = unique([root, ...files.map((file) => path.dirname(file))]).map(nearestExisting);
    return this.watcher.watchOnly(
      new Set([...layout.folders.values(), ...needed, ...builds, path.dirname(path.join(root, SETTINGS_FILE))]),
    );
  }

  private announce(binaries: string[] | undefined): void {
    const change: Notifications['igt/didChangeTests'] = { root: this.shownRoot, binaries };
    void this.client.connection.sendNotification('igt/didChangeTests', change);
    this.client.refreshDecorations();
  }
}

/** Where the return of a folder that is gone will show. */
function nearestExisting(folder: string): string {
  const parent = path.dirname(folder);
  return realDisk.kind(folder) === 'folder' || parent === folder ? folder : nearestExisting(parent);
}
