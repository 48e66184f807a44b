import path from 'node:path';
import type { ConfigFile } from '../commentContext';
import { listReferences, type MatchType, parseConfig } from '../testplan/config';
import { Filler } from '../testplan/fill';
import { getOrSet, unique } from '../text/collections';
import type { Source } from '../text/source';
import type { Files } from './files';
import { filesOfConfig } from './glob';

/** A config in its tree. It stays the same object until its text changes. */
export class TreeConfig implements ConfigFile {
  readonly label: string;
  readonly config: ConfigFile['config'];
  /** What its paths are relative to. */
  readonly folder: string;
  /** Its lists, as it names them. */
  private readonly listNames: string[];
  private filling?: { filler: Filler; from: (Source | undefined)[] };

  constructor(
    readonly source: Source,
    private readonly files: Files,
    private readonly canonical: (file: string) => string,
  ) {
    this.label = path.basename(source.path);
    this.config = parseConfig(source.clean);
    this.listNames = unique(listReferences(this.config).map(({ file }) => file.value));
    this.folder = files.realPath(path.dirname(source.path));
  }

  resolve(file: string): string {
    return this.canonical(`${this.folder}/${file}`);
  }

  /** The lists that it fills fields from. They may have any name, and lie anywhere. */
  listPaths(): string[] {
    return this.listNames.map((name) => this.resolve(name));
  }

  /** The ways in which it reads a list. None if it does not name it. */
  matchTypesOf(list: string): MatchType[] {
    const names = this.listNames.filter((name) => this.resolve(name) === list);
    return unique(
      listReferences(this.config).flatMap(({ file, matchType }) => (names.includes(file.value) ? matchType : [])),
    );
  }

  matchFiles(): string[] {
    return unique(filesOfConfig(this.files, this.folder, this.config).map(this.canonical));
  }

  get filler(): Filler {
    const from = this.listPaths().map((file) => this.files.source(file));
    if (!this.filling?.from.every((source, at) => source === from[at])) {
      this.filling = { from, filler: new Filler(this.config, (name) => from[this.listNames.indexOf(name)]?.clean) };
    }
    return this.filling!.filler;
  }
}

/** The configs of a tree, and the files under each. */
export class Configs {
  all: TreeConfig[] = [];
  private byFile = new Map<string, TreeConfig[]>();

  constructor(
    private readonly files: Files,
    private readonly canonical: (file: string) => string,
  ) {}

  /** Gives the files whose configs are no longer the same. */
  update(paths: string[]): string[] {
    const before = this.byFile;
    this.all = paths
      .flatMap((file) => this.files.source(file) ?? [])
      .map(
        (source) =>
          this.all.find((known) => known.source === source) ?? new TreeConfig(source, this.files, this.canonical),
      );
    this.byFile = new Map();
    for (const config of this.all) {
      for (const file of config.matchFiles()) getOrSet(this.byFile, file, () => []).push(config);
    }
    return unique([...before.keys(), ...this.byFile.keys()]).filter((file) => {
      const [old, now] = [before.get(file) ?? [], this.of(file)];
      return old.length !== now.length || old.some((config, at) => config !== now[at]);
    });
  }

  of(file: string): TreeConfig[] {
    return this.byFile.get(file) ?? [];
  }

  at(file: string): TreeConfig | undefined {
    return this.all.find((config) => config.source.path === file);
  }

  coveredFiles(): Iterable<string> {
    return this.byFile.keys();
  }
}
