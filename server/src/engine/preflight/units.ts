// Which command compiles a file of a commit, where the build may be older than the file.
import fs from 'node:fs';
import path from 'node:path';
import { readMeson } from '../meson/interpreter';
import type { MesonTree } from '../meson/model';
import { getOrSet, groupBy } from '../text/collections';
import { withoutBareCr } from '../text/lines';
import type { CompileCommand, CompileCommands } from './compileCommands';
import type { Snapshot } from './snapshot';

export interface Unit {
  file: string;
  command: CompileCommand;
  /** Why the real build may not fail where this command does. */
  doubt?: string;
}

/** A line of meson.build that can change a flag, or make a header. */
const SETS_FLAGS =
  /\b(?:dependency|find_library|include_directories|add_\w+_arguments|configure_file|custom_target|vcs_tag|generator)\s*\(|\.set\w*\(|\bc_args\b|'-[DIWfm]/;

export class Units {
  private readonly mesons = new WeakMap<Snapshot, MesonTree>();

  /** `base` is the tree before the series. */
  constructor(
    private readonly commands: CompileCommands,
    private readonly buildDir: string,
    private readonly base: Snapshot,
  ) {}

  /** Undefined for a file that this build leaves out. */
  of(snapshot: Snapshot, file: string): Unit | undefined {
    const own = this.commandOf(file);
    if (own) return { file, command: own, doubt: this.doubtAbout(snapshot, file) };
    const command = this.isNew(file) ? this.borrowedFor(snapshot, file) : undefined;
    if (!command) return undefined;
    const meson = this.mesonOf(snapshot);
    const isUnbuilt = meson.knowsAbout(file) && !meson.compiled.has(file) && !meson.otherwiseUsed.has(file);
    return { file, command, doubt: isUnbuilt ? 'no meson.build builds this file' : this.doubtAbout(snapshot, file) };
  }

  commandOf(file: string): CompileCommand | undefined {
    return this.commands.byFile.get(path.relative(this.base.root, file));
  }

  private inBuildsTree(file: string): string {
    return path.join(this.commands.sourceRoot, path.relative(this.base.root, file));
  }

  /** Whether the build may lack it only because it has not seen it. */
  private isNew(file: string): boolean {
    return !this.base.kind(file) || !fs.existsSync(this.inBuildsTree(file));
  }

  /** That of the likest name in the same list of meson.build, or else in the nearest folder. */
  private borrowedFor(snapshot: Snapshot, file: string): CompileCommand | undefined {
    const { needed } = this.mesonOf(snapshot);
    const lists = groupBy(needed, ({ origin }) => origin?.list?.node.items);
    const ownLists = needed.flatMap(({ path: each, origin }) =>
      each === file && origin?.list ? [origin.list.node.items] : [],
    );
    const isOld = (other: string): boolean =>
      other.endsWith('.c') && (!this.isNew(other) || this.commandOf(other) !== undefined);
    const listed = ownLists.flatMap((list) => lists.get(list)!.map((use) => use.path)).filter(isOld);
    const all = [...snapshot.blobs.keys()];
    const beside = all.filter((other) => path.dirname(other) === path.dirname(file) && isOld(other));
    // If the build compiles none of its neighbours, it lacks an option or a library that they need.
    const neighbours = listed.length ? listed : beside.length ? beside : all;
    const likeness = (other: string): number => [...file].findIndex((char, at) => char !== other[at]);
    const [likest] = neighbours
      .filter((other) => this.commandOf(other))
      .sort((a, b) => likeness(b) - likeness(a) || a.split('/').length - b.split('/').length);
    return likest === undefined ? undefined : this.commandOf(likest);
  }

  private mesonOf(snapshot: Snapshot): MesonTree {
    return getOrSet(this.mesons, snapshot, () => {
      const files = [...snapshot.blobs.keys()].filter((file) => path.basename(file) === 'meson.build');
      const read = (file: string): string | undefined =>
        snapshot.kind(file) ? withoutBareCr(snapshot.source(file).text) : undefined;
      return readMeson({ root: snapshot.root, folders: new Set(files.map(path.dirname)), read });
    });
  }

  /** The series may set flags for a file that the build was not set up with. */
  private doubtAbout(snapshot: Snapshot, source: string): string | undefined {
    const { root } = snapshot;
    const folders = new Set([root, path.join(root, 'lib')]);
    for (let folder = path.dirname(source); folder.length > root.length; folder = path.dirname(folder))
      folders.add(folder);
    const stale = [...folders]
      .map((folder) => path.join(folder, 'meson.build'))
      .find((file) => {
        if (snapshot.blobs.get(file)?.id === this.base.blobs.get(file)?.id) return false;
        const known = new Set([...flagLines(this.base.source(file).text), ...flagLines(this.setUpText(file))]);
        return flagLines(snapshot.source(file).text).some((line) => !known.has(line));
      });
    return stale && `the build was set up without the flags that the series gives in ${path.relative(root, stale)}`;
  }

  /** A meson.build as the build was set up with it, if that is still to be seen. */
  private setUpText(file: string): string {
    const [theirs, commands] = [this.inBuildsTree(file), path.join(this.buildDir, 'compile_commands.json')];
    const stats = fs.statSync(theirs, { throwIfNoEntry: false });
    return stats?.isFile() && stats.mtimeMs <= fs.statSync(commands).mtimeMs ? fs.readFileSync(theirs, 'utf8') : '';
  }
}

function flagLines(text: string): string[] {
  return text.split('\n').flatMap((line) => (SETS_FLAGS.test(line) ? line.trim() : []));
}
