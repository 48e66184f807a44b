import { Disposable, EventEmitter } from 'vscode';

/** The latest result of each test of each project, in the runner's words, from a run or from opened results. */
export class ResultStore implements Disposable {
  // By lower-case name, because results.json loses the source's capitals.
  private readonly byRoot = new Map<string, Map<string, string>>();
  private readonly changed = new EventEmitter<string>();
  /** Fires with the root whose results changed. */
  readonly onDidChange = this.changed.event;

  get(root: string, test: string): string | undefined {
    return this.byRoot.get(root)?.get(test.toLowerCase());
  }

  record(root: string, results: Iterable<readonly [test: string, result: string]>): void {
    const known = this.byRoot.get(root) ?? new Map<string, string>();
    for (const [test, result] of results) known.set(test.toLowerCase(), result);
    this.byRoot.set(root, known);
    this.changed.fire(root);
  }

  dispose(): void {
    this.changed.dispose();
  }
}
