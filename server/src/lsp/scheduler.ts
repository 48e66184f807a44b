// Decides what to check next. It does one file at a time, so that requests and keystrokes get in between.
import type { Outdated } from '../engine/engine';
import { listKind } from '../engine/lists/format';
import type { LspClient } from './client';
import type { Folder } from './folder';
import { keepHeapSmall } from './heap';
import { OlderFindings } from './olderFindings';
import { Publisher } from './publisher';

/** How long typing must pause before the files that it may affect are checked. */
const SETTLE_MS = 300;
/** How long the evaluator may run before newer keystrokes get a turn. The last try has only its own budgets. */
const SLICES_MS = [60, 250, Infinity];
/** While the tree is first read under the user's typing, a closed file that takes longer waits for a pause. */
const QUICK_FILE_MS = 12;
/** So does one with more characters, as the rules cannot be cut short. */
const QUICK_FILE_LENGTH = 30_000;
/** A user who never pauses still gets the whole tree read. */
const MOST_POSTPONED_MS = 10_000;
const WORTH_PROGRESS = 20;

export class Scheduler {
  readonly older: OlderFindings;
  private readonly publisher: Publisher;
  /** Open files, each with the number of tries that were cut short. */
  private readonly urgent = new Map<string, number>();
  private readonly background = new Set<string>();
  /** Closed files that were too slow to read between keystrokes. */
  private readonly postponed = new Set<string>();
  private readonly started = performance.now();
  /** Checked once the rest is done, since they depend on every other file. */
  private readonly last = new Set<string>();
  /** How long each open file's code last took, so that a large one is not cut short on every keystroke. */
  private readonly evaluationMs = new Map<string, number>();
  /** The files with a `two-parents` finding, which an edit to any other file can bring or take away. */
  private misplaced: string[] = [];
  private mustCompareHierarchy = true;
  private treeIsRead = false;
  private running?: NodeJS.Immediate;
  private settling?: NodeJS.Timeout;
  private progress?: ReturnType<LspClient['startProgress']> & { total: number };
  private waiting: (() => void)[] = [];
  /** Undefined for all of them. */
  private changedBinaries?: Set<string>;
  private disposed = false;

  constructor(
    private readonly client: LspClient,
    private readonly folder: Folder,
    private readonly onSettled: (binaries?: string[]) => void,
  ) {
    const republish = (files = this.publisher.filtered): void => {
      for (const file of files) this.last.add(file);
      this.wake();
    };
    this.older = new OlderFindings(folder, republish, (message) => client.connection.console.info(message));
    this.publisher = new Publisher(client, folder, this.older);
  }

  checkAll(): void {
    this.older.outdate();
    this.schedule({ files: new Set(this.folder.engine.checkedPaths), wide: true });
  }

  /** `typedIn` is checked at once, and the rest when typing pauses. */
  schedule({ files, wide }: Outdated, typedIn?: string): void {
    const { engine, open } = this.folder;
    for (const file of files) {
      if (open.has(file) && !listKind(file)) this.urgent.set(file, 0);
      else (listKind(file) ? this.last : this.background).add(file);
      if (engine.testPaths.has(file)) this.changedBinaries?.add(engine.binaryOf(file));
    }
    if (wide) this.changedBinaries = undefined;
    this.mustCompareHierarchy ||= files.size > 0;
    if (files.size)
      for (const file of [...engine.layout.lists, ...open.keys()])
        if (file !== typedIn || !this.treeIsRead) this.last.add(file);
    if (typedIn) {
      if (open.has(typedIn)) this.urgent.set(typedIn, 0);
      else this.background.add(typedIn);
      if (this.treeIsRead || performance.now() - this.started < MOST_POSTPONED_MS) this.waitForPause();
    }
    this.wake();
  }

  /** Resolves once every file has been read. */
  indexed(): Promise<void> {
    return this.disposed || (this.treeIsRead && !this.progress)
      ? Promise.resolve()
      : new Promise((resolve) => this.waiting.push(resolve));
  }

  get isIndexed(): boolean {
    return this.treeIsRead;
  }

  dispose(): void {
    this.disposed = true;
    clearImmediate(this.running);
    clearTimeout(this.settling);
    this.release();
    this.older.dispose();
    this.publisher.clear();
  }

  private waitForPause(): void {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.settling = undefined;
      for (const file of this.postponed) this.background.add(file);
      this.postponed.clear();
      this.wake();
    }, SETTLE_MS);
  }

  private wake(): void {
    if (this.disposed) return;
    this.running ??= setImmediate(() => {
      this.running = undefined;
      keepHeapSmall();
      if (this.step()) this.wake();
    });
  }

  /** Says whether it found work. */
  private step(): boolean {
    const [urgent] = this.urgent;
    if (urgent) this.attempt(urgent[0], () => this.checkOpen(...urgent));
    // The first reading of the tree goes on under the typing.
    else if (this.settling && (this.treeIsRead || !this.background.size)) return false;
    else if (this.background.size) this.checkInBackground();
    else if (this.mustCompareHierarchy) this.compareHierarchy();
    else if (this.last.size) {
      this.treeIsRead = true;
      const [file] = this.last;
      this.last.delete(file);
      this.attempt(file, () => this.check(file));
    } else {
      this.treeIsRead = true;
      this.release();
      if (this.changedBinaries?.size !== 0) this.onSettled(this.changedBinaries && [...this.changedBinaries]);
      this.changedBinaries = new Set();
      this.publisher.announceOlderWarnings();
      void this.older.update();
      return false;
    }
    return true;
  }

  private compareHierarchy(): void {
    this.mustCompareHierarchy = false;
    const before = this.misplaced;
    this.misplaced = this.folder.engine.misplacedFiles();
    for (const file of [...before, ...this.misplaced]) this.last.add(file);
  }

  private checkOpen(file: string, tries: number): void {
    const { engine } = this.folder;
    this.urgent.delete(file);
    // A list is judged against the whole tree, which would hold up everything else.
    if (listKind(file) && !this.treeIsRead) return void this.last.add(file);
    if (engine.test(file) && engine.wasCodeRead(file)) {
      const start = performance.now();
      const deadline = start + Math.max(SLICES_MS[tries], 2 * (this.evaluationMs.get(file) ?? 0));
      if (!engine.readCode(file, () => performance.now() > deadline)) {
        if (SLICES_MS[tries + 1] === Infinity)
          this.publisher.publish(file, engine.findingsIn(file, { code: false, hierarchy: this.treeIsRead }));
        return void this.urgent.set(file, tries + 1);
      }
      // An edit in a comment takes no time, and says nothing about the code.
      const took = performance.now() - start;
      if (took > SLICES_MS[0] / 2) this.evaluationMs.set(file, took);
    }
    this.check(file);
  }

  private checkInBackground(): void {
    const left = this.background.size;
    if (left >= WORTH_PROGRESS)
      this.progress ??= { ...this.client.startProgress('Checking the IGT testplan'), total: left };
    this.progress?.report(Math.max(Math.round(100 - (100 * left) / this.progress.total), 0));
    const [file] = this.background;
    this.background.delete(file);
    this.attempt(file, () => {
      if (this.settling && !this.readQuickly(file)) return void this.postponed.add(file);
      this.check(file);
      this.folder.engine.countValues(file);
    });
  }

  private readQuickly(file: string): boolean {
    const { engine } = this.folder;
    const test = engine.test(file);
    if (!test) return true;
    const deadline = performance.now() + QUICK_FILE_MS;
    return test.source.text.length <= QUICK_FILE_LENGTH && engine.readCode(file, () => performance.now() > deadline);
  }

  private check(file: string): void {
    const { engine, open, settings } = this.folder;
    const spelling =
      settings.spellsClosedFiles || (settings.rules['value-spelling'] !== 'off' && this.treeIsRead && open.has(file));
    this.publisher.publish(file, engine.findingsIn(file, { spelling, hierarchy: this.treeIsRead, withoutFixes: true }));
  }

  /** A fault of ours costs one file. */
  private attempt(file: string, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.client.logFault(file, error);
      this.publisher.publish(file, []);
    }
  }

  private release(): void {
    this.progress?.done();
    this.progress = undefined;
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}
