import { Disposable, EventEmitter } from 'vscode';

interface Latest {
  result: string;
  /** One line on why, such as a skip's unmet requirement. */
  reason?: string;
}

/** The latest result of each test of each project, in the runner's words, from a run or from opened results. */
export class ResultStore implements Disposable {
  // By lower-case name, because results.json loses the source's capitals.
  private readonly byRoot = new Map<string, Map<string, Latest>>();
  private readonly changed = new EventEmitter<string>();
  /** Fires with the root whose results changed. */
  readonly onDidChange = this.changed.event;

  get(root: string, test: string): string | undefined {
    return this.byRoot.get(root)?.get(test.toLowerCase())?.result;
  }

  /** The result with its reason. */
  describe(root: string, test: string): string | undefined {
    const latest = this.byRoot.get(root)?.get(test.toLowerCase());
    return latest?.reason ? `${latest.result}: ${latest.reason}` : latest?.result;
  }

  record(root: string, test: string, latest: Latest): void {
    const known = this.byRoot.get(root) ?? new Map<string, Latest>();
    this.byRoot.set(root, known.set(test.toLowerCase(), latest));
    this.changed.fire(root);
  }

  dispose(): void {
    this.changed.dispose();
  }
}
