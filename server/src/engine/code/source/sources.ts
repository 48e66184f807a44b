import { dirname, join, sep } from 'node:path';
import { getOrSet } from '../../text/collections';
import { BUDGETS, type Meter } from '../budgets';
import type { SourceTree } from '../model';
import { append, type Include, type FileIndex, indexFile } from './fileIndex';

/** The include path of IGT's build. */
const INCLUDE_FOLDERS = [
  'tests',
  'include',
  'include/drm-uapi',
  'include/drm-uapi-experimental',
  'include/linux-uapi',
  'lib',
  'lib/stubs/syscalls',
  '.',
  'lib/vendor',
];

/** The indexes of the files that tests share: headers, the library and helper sources. */
export class Sources {
  private readonly indexes = new Map<string, FileIndex | undefined>();
  /** The files that define or declare a name, so that a look-up need not ask every header. */
  private readonly owners = new Map<string, FileIndex[]>();
  private readonly resolved = new Map<string, string | undefined>();
  private readonly searches = new Map<string, string | undefined>();
  private readonly listings = new Map<string, Set<string>>();
  private readonly unindentedLines = new Map<string, string>();
  private readonly inLibraryByPath = new Map<string, boolean>();
  private readonly root: string;
  private readonly includeFolders: string[];
  private targets = new WeakMap<Include, string>();
  private libraryPaths: string[] | undefined;
  private readonly libraryFolders: string[];

  /** `sibling` reads another version of the tree, and lends the indexes of the files that are the same. */
  constructor(
    readonly tree: SourceTree,
    private readonly sibling?: Sources,
  ) {
    this.root = join(tree.root, sep);
    this.includeFolders = INCLUDE_FOLDERS.map((folder) => join(tree.root, folder));
    this.libraryFolders = ['lib', 'include'].map((folder) => join(tree.root, folder) + sep);
  }

  fileIndex(path: string, meter: Meter): FileIndex | undefined {
    if (this.indexes.has(path)) return this.indexes.get(path);
    meter.poll();
    const text = this.tree.read(path);
    const lent = this.sibling?.indexes.get(path);
    const fileIndex =
      text === undefined
        ? undefined
        : lent?.text === text
          ? lent
          : indexFile(path, text.length > BUDGETS.fileSize ? '' : text);
    this.indexes.set(path, fileIndex);
    if (fileIndex) {
      if (fileIndex.text !== text) fileIndex.damage.push(0);
      for (const name of fileIndex.macros.keys()) append(this.owners, name, fileIndex);
      for (const name of fileIndex.items.keys()) append(this.owners, name, fileIndex);
    }
    return fileIndex;
  }

  private text(path: string): string | undefined {
    return this.indexes.get(path)?.text ?? this.tree.read(path);
  }

  /** The lines of a file that start with a word. Searches for a definition need no more, and so read each file once. */
  unindented(path: string): string {
    let lines = this.unindentedLines.get(path);
    if (lines === undefined)
      this.unindentedLines.set(path, (lines = ['', ...(this.text(path)?.match(/^\w.*/gm) ?? [])].join('\n')));
    return lines;
  }

  /** Remembers the result of a search of the library until the library changes. */
  inLibraryOnce(name: string, search: () => string | undefined): string | undefined {
    if (!this.searches.has(name)) this.searches.set(name, search());
    return this.searches.get(name);
  }

  ownersOf(name: string): readonly FileIndex[] | undefined {
    return this.owners.get(name);
  }

  /** The path of an included file, or undefined for one outside the tree. */
  resolve(include: Include, meter: Meter): string | undefined {
    let target = this.targets.get(include);
    if (target === undefined) {
      const own = include.quoted ? this.find(dirname(include.file.path), include.name, meter) : undefined;
      if (!own && !this.resolved.has(include.name)) {
        const first = (found: string | undefined, folder: string): string | undefined =>
          found ?? this.find(folder, include.name, meter);
        this.resolved.set(include.name, this.includeFolders.reduce(first, undefined));
      }
      this.targets.set(include, (target = own ?? this.resolved.get(include.name) ?? ''));
    }
    return target || undefined;
  }

  /** Most places on the include path lack the file, and a folder's listing says so faster than a failed read. */
  private find(folder: string, name: string, meter: Meter): string | undefined {
    const path = name.includes('/') ? join(folder, name) : folder + sep + name;
    if (!path.startsWith(this.root)) return undefined;
    if (!this.indexes.has(path) && /\.[ch]$/.test(name)) {
      const parent = dirname(path);
      if (!this.listings.has(parent)) this.listings.set(parent, new Set(this.tree.list(parent)));
      if (!this.listings.get(parent)!.has(path)) this.indexes.set(path, undefined);
    }
    return this.fileIndex(path, meter) && path;
  }

  inLibrary(path: string): boolean {
    return (
      path === '' ||
      getOrSet(this.inLibraryByPath, path, () => this.libraryFolders.some((folder) => path.startsWith(folder)))
    );
  }

  /** The sources of libigt. */
  library(): readonly string[] {
    const walk = (folder: string, depth: number): string[] => [
      ...this.tree.list(folder).filter((path) => path.endsWith('.c')),
      ...(depth < 3 ? this.tree.folders(folder) : [])
        .filter((inner) => !inner.endsWith(`${sep}tests`))
        .flatMap((inner) => walk(inner, depth + 1)),
    ];
    return (this.libraryPaths ??= walk(join(this.tree.root, 'lib'), 0));
  }

  /** Forgets a file, and says whether an `#include` may now find something else. */
  changed(path: string): boolean {
    const known = this.indexes.has(path);
    const old = this.indexes.get(path);
    if (this.inLibrary(path)) {
      this.libraryPaths = undefined;
      this.searches.clear();
    }
    this.listings.delete(dirname(path));
    this.unindentedLines.delete(path);
    if (!known) return false;
    this.indexes.delete(path);
    for (const name of old ? [...old.macros.keys(), ...old.items.keys()] : []) {
      const others = this.owners.get(name)?.filter((owner) => owner !== old);
      if (others?.length) this.owners.set(name, others);
      else this.owners.delete(name);
    }
    if ((old !== undefined) === (this.tree.read(path) !== undefined)) {
      if (!old) this.indexes.set(path, undefined);
      return false;
    }
    this.resolved.clear();
    this.targets = new WeakMap();
    return true;
  }
}
