// One commit's files, as a disk.
import path from 'node:path';
import { decode } from '../../../../common/src/encoding';
import { LIMITS } from '../limits';
import { getOrSet } from '../text/collections';
import { Source } from '../text/source';
import type { Disk, FolderEntry, ReadFailure } from '../workspace/disk';
import { type Blob, blobsOf, readBlobs } from './series';

/** What the rules and the compiler read. Asking git for all of it at once is a hundred times faster than for each. */
const MOSTLY_READ = /(?:\.(?:[ch]|testlist|txt)|test_config\.json|meson\.build)$/;
const MOST_LINKS = 40;

/** The versions of one tree. They share the contents of the files that are the same. */
export class Snapshots {
  private readonly contents = new Map<string, Buffer | undefined>();
  private readonly recent = new Map<string | undefined, Snapshot>();

  constructor(readonly root: string) {}

  /** Without a commit, the empty tree. */
  of(commit: string | undefined): Snapshot {
    // Commits are gone through in order, each with its parent.
    if (this.recent.size > 3) this.recent.delete(this.recent.keys().next().value);
    return getOrSet(this.recent, commit, () => {
      const blobs = commit ? blobsOf(this.root, commit) : new Map<string, Blob>();
      this.load([...blobs].flatMap(([file, { id, isLink }]) => (isLink || MOSTLY_READ.test(file) ? id : [])));
      return new Snapshot(this.root, blobs, (id) => (this.load([id]), this.contents.get(id)));
    });
  }

  private load(ids: string[]): void {
    const wanted = ids.filter((id) => !this.contents.has(id));
    const read = wanted.length ? readBlobs(this.root, wanted) : undefined;
    for (const id of wanted) this.contents.set(id, read!.get(id));
  }
}

export class Snapshot implements Disk {
  private readonly folders = new Map<string, Set<string>>();

  constructor(
    readonly root: string,
    readonly blobs: ReadonlyMap<string, Blob>,
    private readonly contentsOf: (id: string) => Buffer | undefined,
  ) {
    for (const file of blobs.keys()) {
      for (let child = file, isNew = true; isNew && child !== root; child = path.dirname(child)) {
        isNew = !this.folders.has(path.dirname(child));
        getOrSet(this.folders, path.dirname(child), () => new Set()).add(path.basename(child));
      }
    }
  }

  /** The files that the other has in another version, or that only one of the two has. */
  differingFrom({ blobs: others }: Snapshot): string[] {
    const { blobs } = this;
    return [...new Set([...blobs.keys(), ...others.keys()])].filter(
      (file) => blobs.get(file)?.id !== others.get(file)?.id,
    );
  }

  /** Empty for a file that is not there. */
  source(file: string): Source {
    const bytes = this.read(file);
    return new Source(file, 'failure' in bytes ? '' : decode(bytes).text);
  }

  read(file: string): Buffer | ReadFailure {
    const blob = this.blobs.get(this.realPath(file));
    if (!blob) return { failure: 'missing', detail: 'there is no such file' };
    if (blob.isLink) return { failure: 'link-loop', detail: 'its symbolic links form a loop' };
    const bytes = this.contentsOf(blob.id);
    if (!bytes) return { failure: 'unreadable', detail: 'the repository lacks its contents' };
    if (bytes.length <= LIMITS.fileBytes) return bytes;
    return { failure: 'too-large', detail: `it is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MB` };
  }

  entries(spelling: string): FolderEntry[] {
    const folder = this.realPath(spelling);
    return [...(this.folders.get(folder) ?? [])].map((name) => {
      const file = path.join(folder, name);
      return { name, kind: this.kind(file) ?? 'file', link: this.blobs.get(file)?.isLink ?? false };
    });
  }

  kind(file: string): FolderEntry['kind'] | undefined {
    return this.folders.has(this.realPath(file)) ? 'folder' : this.blobs.has(this.realPath(file)) ? 'file' : undefined;
  }

  realPath(spelling: string): string {
    let hops = 0;
    const follow = (file: string): string => {
      if (this.folders.has(file) || !file.startsWith(`${this.root}/`)) return file;
      const folder = follow(path.dirname(file));
      const real = path.join(folder, path.basename(file));
      const blob = this.blobs.get(real);
      const target = blob?.isLink && hops++ < MOST_LINKS ? this.contentsOf(blob.id) : undefined;
      return target ? follow(path.resolve(folder, target.toString())) : real;
    };
    return this.blobs.get(spelling)?.isLink === false ? spelling : follow(path.resolve(spelling));
  }

  /** No build is known to be of this version. */
  modified(file: string): number | undefined {
    return this.kind(file) && Infinity;
  }
}

/** A commit, with the files as they were before it and after. */
export interface Change {
  before: Snapshot;
  after: Snapshot;
  files: string[];
  /** For a renamed file, the path that it had. */
  earlierPaths: Map<string, string>;
}
