// What some rules need to know of the whole tree. Each part is worked out when it is first asked for.
import path from 'node:path';
import { fullName } from '../../../../common/src/names';
import type { ListReader } from '../checks/context';
import { readMeson } from '../meson/interpreter';
import type { MesonTree } from '../meson/model';
import { documentedIn } from '../testplan/expansion';
import type { FileDoc } from '../testplan/model';
import { Placements } from '../testplan/placements';
import { getOrSet } from '../text/collections';
import { withoutBareCr } from '../text/lines';
import type { TreeConfig } from './configs';
import type { ProjectFiles } from './projectFiles';
import type { TestFile } from './testFile';

/** The file names, without their folders, in a text's `#include "..."` lines. */
function namesIncludedBy(text: string): string[] {
  return [...text.matchAll(/^[ \t]*#[ \t]*include[ \t]*"([^"\r\n]*)"/gm)].map(([, name]) => path.basename(name));
}

export class Surveys {
  private mesonTree?: MesonTree;
  private oldScript?: boolean;
  private included?: Set<string>;
  private readonly placed = new Map<TreeConfig, Placements>();
  private readonly documented = new Map<TreeConfig, ReturnType<ListReader['tests']>>();
  private readonly fullNames = new WeakMap<FileDoc, string[]>();

  constructor(private readonly project: ProjectFiles) {}

  /** `wide` says that more than the text of C files changed. */
  outdate(wide: boolean): void {
    this.included = undefined;
    this.placed.clear();
    this.documented.clear();
    if (wide) this.mesonTree = this.oldScript = undefined;
  }

  get mesonPaths(): string[] {
    return [...this.project.layout.withMeson].map((folder) => path.join(folder, 'meson.build'));
  }

  get meson(): MesonTree {
    const { root, files } = this.project;
    return (this.mesonTree ??= readMeson({
      root,
      folders: new Set(this.mesonPaths.map(path.dirname)),
      read: (file) => withoutBareCr(files.source(file)?.text),
    }));
  }

  /** Until October 2023, the build check joined the documented names into a regular expression. */
  get matchesPlaceholders(): boolean {
    const { root, files } = this.project;
    return (this.oldScript ??= /re\.(?:compile|match)\(r'\^\(?' \+/.test(
      files.peek(path.join(root, 'scripts/test_list.py')) ?? '',
    ));
  }

  placements(config: TreeConfig): Placements {
    return getOrSet(
      this.placed,
      config,
      () =>
        new Placements(
          config.config,
          this.testsOf(config).map((test) => test.docUnder(config)),
        ),
    );
  }

  /** The files with a value that most files put elsewhere in the hierarchy. An edit to any other file can change them. */
  misplacedFiles(configs = this.project.configs.all): string[] {
    return configs.flatMap((config) =>
      this.testsOf(config).flatMap((test) =>
        this.placements(config).unusualIn(test.docUnder(config)).length ? test.path : [],
      ),
    );
  }

  readersOf(list: string): ListReader[] {
    return this.project.configs.all.flatMap((config) =>
      config
        .matchTypesOf(list)
        .map((matchType) => ({ label: config.label, matchType, tests: () => this.documentedUnder(config) })),
    );
  }

  isIncluded(file: string): boolean {
    const { testPaths, files } = this.project;
    this.included ??= new Set([...testPaths].flatMap((test) => namesIncludedBy(files.source(test)?.text ?? '')));
    return this.included.has(path.basename(file));
  }

  private documentedUnder(config: TreeConfig): ReturnType<ListReader['tests']> {
    return getOrSet(this.documented, config, () =>
      this.testsOf(config).map((test) => {
        const doc = test.docUnder(config);
        const names = getOrSet(this.fullNames, doc, () =>
          documentedIn(doc).map(({ name }) => fullName(test.binary, name)),
        );
        return { binary: test.binary, names };
      }),
    );
  }

  private testsOf(config: TreeConfig): TestFile[] {
    const { configs } = this.project;
    return [...configs.coveredFiles()].flatMap(
      (file) => (configs.of(file).includes(config) && this.project.test(file)) || [],
    );
  }
}
