import path from 'node:path';
import { LIMITS } from '../limits';
import { decode } from '../../../../common/src/encoding';
import { Source } from '../text/source';
import type { Disk, FolderEntry, ReadFailure } from './disk';

/** A disk with an editor's unsaved text on top. A `Source` stays the same object until its text changes. */
export class Files implements Disk {
  private readonly saved = new Map<string, Source | ReadFailure>();
  private readonly open = new Map<string, Source | ReadFailure>();

  constructor(public disk: Disk) {}

  load(file: string): Source | ReadFailure {
    return this.open.get(file) ?? this.savedVersion(file);
  }

  source(file: string): Source | undefined {
    const loaded = this.load(file);
    return loaded instanceof Source ? loaded : undefined;
  }

  /** Does not keep what it reads: the evaluator looks at all of lib/ once, and keeps what it needs. */
  peek(file: string): string | undefined {
    const loaded = this.open.get(file) ?? this.saved.get(file) ?? this.readFromDisk(file);
    return loaded instanceof Source ? loaded.text : undefined;
  }

  openText(file: string): string | undefined {
    return this.open.has(file) ? this.source(file)?.text : undefined;
  }

  /** Undefined closes the file. Says whether its readers now see something else. */
  setText(file: string, text: string | undefined): boolean {
    const before = this.load(file);
    const saved = this.savedVersion(file);
    if (text === undefined) this.open.delete(file);
    else if (text.length > LIMITS.fileBytes) {
      this.open.set(file, {
        failure: 'too-large',
        detail: `it is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MB`,
      });
    } else {
      const next = new Source(file, text, saved instanceof Source ? saved.saved : undefined);
      this.open.set(file, [before, saved].find((known) => isSame(known, next)) ?? next);
    }
    return this.load(file) !== before;
  }

  /** Reads a file again. Says whether its readers may now see something else. */
  reload(file: string): boolean {
    const before = this.saved.get(file);
    if (!before) return true;
    const after = this.readFromDisk(file);
    if (isSame(before, after)) return false;
    this.saved.set(file, after);
    const text = this.openText(file);
    return text === undefined || this.setText(file, text);
  }

  loadedUnder(folder: string): string[] {
    return [...this.saved.keys()].filter((file) => file.startsWith(`${folder}/`));
  }

  private savedVersion(file: string): Source | ReadFailure {
    let saved = this.saved.get(file);
    if (!saved) this.saved.set(file, (saved = this.readFromDisk(file)));
    return saved;
  }

  private readFromDisk(file: string): Source | ReadFailure {
    const bytes = this.disk.read(file);
    if ('failure' in bytes) return bytes;
    const { text, encoding, foreignAt } = decode(bytes);
    return new Source(file, text, { encoding, foreignAt });
  }

  read(file: string): Buffer | ReadFailure {
    return this.disk.read(file);
  }

  entries(folder: string): FolderEntry[] {
    const entries = this.disk.entries(folder);
    for (const file of this.open.keys()) {
      const name = path.basename(file);
      if (path.dirname(file) !== path.normalize(folder) || entries.some((entry) => entry.name === name)) continue;
      entries.push({ name, kind: 'file', link: false });
    }
    return entries;
  }

  kind(file: string): FolderEntry['kind'] | undefined {
    return this.disk.kind(file) ?? (this.open.has(path.normalize(file)) ? 'file' : undefined);
  }

  realPath(file: string): string {
    return this.disk.realPath(file);
  }

  /** Unsaved text is newer than anything on disk. */
  modified(file: string): number | undefined {
    const open = this.open.get(file);
    return open && !isSame(open, this.savedVersion(file)) ? Infinity : this.disk.modified(file);
  }
}

function isSame(a: Source | ReadFailure, b: Source | ReadFailure): boolean {
  if (a instanceof Source && b instanceof Source) {
    return a.text === b.text && a.saved.encoding === b.saved.encoding && a.saved.foreignAt === b.saved.foreignAt;
  }
  return !(a instanceof Source || b instanceof Source) && a.detail === b.detail;
}
