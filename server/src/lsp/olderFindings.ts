// The findings that the tree had before the author's branch, which the editor may leave out.
import { messageOf } from '../../../common/src/messageOf';
import { type Fingerprint, withoutOld } from '../engine/checks/fingerprints';
import type { Rated } from '../engine/checks/severity';
import type { Base } from '../engine/engine';
import type { Source } from '../engine/text/source';
import type { Folder } from './folder';
import { runJob } from './runJob';

export class OlderFindings {
  base?: Base;
  /** Git could not say where the branch starts, so no finding counts as older. */
  failed = false;
  private fingerprints = new Map<string, Fingerprint[]>();
  private earlierPaths = new Map<string, string>();
  /** The settings under which the fingerprints were made. */
  private madeWith = '';
  private isStale = true;
  private running?: AbortController;
  /** By file, what the branch added when the base was last known to be right. */
  private readonly confirmed = new Map<string, Set<string>>();
  /** The files with findings that wait until the base is known again. */
  private readonly waiting = new Set<string>();

  constructor(
    private readonly folder: Folder,
    /** Without files, the findings of any file may now be told apart differently. */
    private readonly onChange: (files?: Iterable<string>) => void,
    private readonly log: (message: string) => void,
  ) {}

  /**
   * Those of a file's findings that the branch adds. None while the base is not known, and no new ones while it is in
   * doubt: after a checkout or rebase, they are upstream's.
   */
  added(source: Source, findings: Rated[]): Rated[] {
    const old = this.fingerprints.get(this.earlierPaths.get(source.path) ?? source.path);
    const added = this.base ? withoutOld(source, findings, old ?? []) : [];
    const keyOf = ({ code, problem }: Rated): string => `${code} ${problem}`;
    if (!this.isStale && !this.running) this.confirmed.set(source.path, new Set(added.map(keyOf)));
    const certain = added.filter((finding) => this.confirmed.get(source.path)?.has(keyOf(finding)));
    if (certain.length < added.length) this.waiting.add(source.path);
    return certain;
  }

  /** After a change on disk, which may have come with another base. */
  outdate(): void {
    this.isStale = true;
  }

  async update(): Promise<void> {
    if (!this.isStale || this.running || !this.folder.settings.problems) return;
    this.isStale = false;
    const { signal } = (this.running = new AbortController());
    const state = (): string => JSON.stringify([this.failed, this.base, this.madeWith, [...this.earlierPaths]]);
    const before = state();
    try {
      await this.read(signal);
      this.failed = false;
    } catch (error) {
      if (signal.aborted) return;
      if (!this.failed) this.log(`All warnings are shown, as the branch's own cannot be told: ${messageOf(error)}`);
      this.failed = true;
      this.base = undefined;
    }
    this.running = undefined;
    if (state() !== before) this.onChange();
    else if (this.waiting.size) this.onChange(this.waiting);
    this.waiting.clear();
    return this.update();
  }

  dispose(): void {
    this.running?.abort();
  }

  private async read(signal: AbortSignal): Promise<void> {
    const options = { ...this.folder.jobTree, spelling: this.folder.settings.spellsClosedFiles };
    const madeWith = JSON.stringify(options);
    const knownCommit = madeWith === this.madeWith ? this.base?.commit : undefined;
    const { base, earlierPaths, fingerprints } = await runJob('baseFindings', { ...options, knownCommit }, signal);
    Object.assign(this, { base, madeWith, earlierPaths: new Map(earlierPaths) });
    if (fingerprints) this.fingerprints = new Map(fingerprints);
  }
}
