import path from 'node:path';
import type { Location, Range } from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { findBuildDirs } from '../../../common/src/buildDir';
import { withVariables } from '../../../common/src/settingVariables';
import type { CParser } from '../engine/code/parser';
import { Engine } from '../engine/engine';
import type { OnFault } from '../engine/text/fault';
import type { Source } from '../engine/text/source';
import type { Span } from '../engine/text/span';
import { realDisk } from '../engine/workspace/disk';
import type { JobTree } from './jobs';
import { parseSettings, type Settings } from './settings';

export function rangeOf({ lines }: Source, { start, end }: Span): Range {
  return { start: lines.position(start), end: lines.position(end) };
}

/** A tree as the editor has it open: under its own spelling of the root, with its settings and its open files. */
export class Folder {
  readonly engine: Engine;
  settings: Settings;
  /** The URIs under which each open file is open. */
  readonly open = new Map<string, Set<string>>();
  private section: unknown;

  constructor(
    readonly shownRoot: string,
    parser: CParser,
    onFault: OnFault,
  ) {
    this.engine = new Engine(realDisk.realPath(shownRoot), realDisk, { parser, onFault });
    this.settings = parseSettings(undefined, undefined).settings;
    this.configure();
  }

  /** Gives what is wrong with the settings. Without an argument, it reads the stored ones again. */
  configure(section = this.section): string[] {
    const { settings, problems } = parseSettings(section, this.engine.storedSeverities());
    this.section = section;
    this.settings = settings;
    this.findBuild();
    return problems;
  }

  /** Chooses the build as the debug adapter does. Says whether it is another than before. */
  findBuild(): boolean {
    const { engine, settings } = this;
    const chosen = settings.buildDir
      ? path.resolve(engine.root, withVariables(settings.buildDir, engine.root))
      : findBuildDirs(engine.root)[0];
    const changed = chosen !== engine.buildDir;
    if (changed) engine.useBuild(chosen);
    return changed;
  }

  get jobTree(): JobTree {
    return { root: this.engine.root, buildDir: this.engine.buildDir, since: this.settings.compareWith };
  }

  /** The editor's text of each open file, saved or not. */
  get openTexts(): [string, string][] {
    return [...this.open.keys()].map((file) => [file, this.engine.openText(file)!]);
  }

  /** The engine's path for one of the editor's, if the file is in the tree at all. */
  ownPath(shown: string): string | undefined {
    const { engine } = this;
    const inside = (root: string, file: string): boolean => path.join(file, '/').startsWith(path.join(root, '/'));
    if (inside(this.shownRoot, shown)) {
      const relative = path.relative(this.shownRoot, shown);
      return relative ? engine.canonical(path.join(engine.root, relative)) : engine.root;
    }
    const file = engine.canonical(shown);
    return inside(engine.root, file) || engine.testPaths.has(file) ? file : undefined;
  }

  shownPath(file: string): string {
    const relative = path.relative(this.engine.root, file);
    return relative.startsWith('../') ? file : path.join(this.shownRoot, relative);
  }

  /** The URI of the editor's buffer, if it has one. */
  uriOf(file: string): string {
    const [open] = this.open.get(file) ?? [];
    return open ?? URI.file(this.shownPath(file)).toString();
  }

  locate(file: string, span: Span): Location[] {
    const source = this.engine.source(file);
    return source ? [{ uri: this.uriOf(file), range: rangeOf(source, span) }] : [];
  }

  relative(file: string): string {
    return path.relative(this.engine.root, file);
  }
}
