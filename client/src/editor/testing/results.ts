import { Disposable, EventEmitter } from 'vscode';
import type { Memento } from 'vscode';
import type { ResultWord } from '../../runner/result';
import { describeLatest, type Latest, nextLatest } from './latest';

const SAVE_DELAY = 200;
/** The editor sends its whole saved state at each change. */
const MOST_SAVED = 20_000;

/**
 * The latest result of each test of each project, in the runner's words, from a run or from opened results.
 * They outlast the window.
 */
export class ResultStore implements Disposable {
  // By lower-case name, because results.json loses the source's capitals. The newest come last.
  private readonly byRoot = new Map<string, Map<string, Latest>>();
  private readonly changed = new EventEmitter<string>();
  private readonly unsaved = new Set<string>();
  private timer?: NodeJS.Timeout;
  /** Fires with the root whose results changed. */
  readonly onDidChange = this.changed.event;

  constructor(private readonly memory: Memento) {}

  latest(root: string, test: string): Latest | undefined {
    return this.of(root).get(test.toLowerCase());
  }

  get(root: string, test: string): ResultWord | undefined {
    return this.latest(root, test)?.result;
  }

  /** The result with its reason. */
  describe(root: string, test: string): string | undefined {
    const latest = this.latest(root, test);
    return latest && describeLatest(latest);
  }

  record(root: string, test: string, latest: Latest): void {
    const [known, key] = [this.of(root), test.toLowerCase()];
    const next = nextLatest(known.get(key), latest);
    known.delete(key);
    known.set(key, next);
    this.unsaved.add(root);
    this.timer ??= setTimeout(() => this.save(), SAVE_DELAY + known.size / 10);
    this.changed.fire(root);
  }

  dispose(): void {
    this.save();
    this.changed.dispose();
  }

  private of(root: string): Map<string, Latest> {
    const known = this.byRoot.get(root) ?? new Map(this.memory.get<[string, Latest][]>(`results:${root}`));
    this.byRoot.set(root, known);
    return known;
  }

  private save(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const root of this.unsaved) void this.memory.update(`results:${root}`, [...this.of(root)].slice(-MOST_SAVED));
    this.unsaved.clear();
  }
}
