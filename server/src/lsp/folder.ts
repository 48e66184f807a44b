import path from 'node:path';
import type { Location, Range } from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { findBuildDirs } from '../../../common/src/buildDir';
import type { CParser } from '../code/parser';
import type { OnFault } from '../text/fault';
import type { Source } from '../text/source';
import type { Span } from '../text/span';
import { realDisk } from '../workspace/disk';
import { Project } from '../workspace/project';
import { storedSeverities } from '../workspace/storedSettings';
import type { JobTree } from './jobs';
import { parseSettings, type Settings } from './settings';

export function rangeOf({ lines }: Source, { start, end }: Span): Range {
  return { start: lines.position(start), end: lines.position(end) };
}

/** A tree as the editor has it open: under its own spelling of the root, with its settings and its open files. */
export class Folder {
  readonly project: Project;
  settings: Settings;
  /** The URIs under which each open file is open. */
  readonly open = new Map<string, Set<string>>();
  private section: unknown;

  constructor(
    readonly shownRoot: string,
    parser: CParser,
    onFault: OnFault,
  ) {
    this.project = new Project(realDisk.realPath(shownRoot), realDisk, { parser, onFault });
    this.settings = parseSettings(undefined, undefined).settings;
    this.configure();
  }

  /** Gives what is wrong with the settings. Without an argument, it reads the stored ones again. */
  configure(section = this.section): string[] {
    const { settings, problems } = parseSettings(section, storedSeverities(this.project));
    this.section = section;
    this.settings = settings;
    this.findBuild();
    return problems;
  }

  /** Chooses the build as the debug adapter does. Says whether it is another than before. */
  findBuild(): boolean {
    const { project, settings } = this;
    const chosen = settings.buildDir
      ? path.resolve(project.root, settings.buildDir.replace('${workspaceFolder}', project.root))
      : findBuildDirs(project.root)[0];
    const changed = chosen !== project.buildDir;
    if (changed) project.useBuild(chosen);
    return changed;
  }

  get jobTree(): JobTree {
    return { root: this.project.root, buildDir: this.project.buildDir, since: this.settings.compareWith };
  }

  /** The editor's text of each open file, saved or not. */
  get openTexts(): [string, string][] {
    return [...this.open.keys()].map((file) => [file, this.project.files.openText(file)!]);
  }

  /** The project's path for one of the editor's, if it is the project's at all. */
  ownPath(shown: string): string | undefined {
    const { project } = this;
    const inside = (root: string, file: string): boolean => path.join(file, '/').startsWith(path.join(root, '/'));
    if (inside(this.shownRoot, shown)) {
      const relative = path.relative(this.shownRoot, shown);
      return relative ? project.canonical(path.join(project.root, relative)) : project.root;
    }
    const file = project.canonical(shown);
    return inside(project.root, file) || project.testPaths.has(file) ? file : undefined;
  }

  shownPath(file: string): string {
    const relative = path.relative(this.project.root, file);
    return relative.startsWith('../') ? file : path.join(this.shownRoot, relative);
  }

  /** The URI of the editor's buffer, if it has one. */
  uriOf(file: string): string {
    const [open] = this.open.get(file) ?? [];
    return open ?? URI.file(this.shownPath(file)).toString();
  }

  locate(file: string, span: Span): Location[] {
    const source = this.project.files.source(file);
    return source ? [{ uri: this.uriOf(file), range: rangeOf(source, span) }] : [];
  }

  relative(file: string): string {
    return path.relative(this.project.root, file);
  }
}
