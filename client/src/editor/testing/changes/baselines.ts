import type { Memento } from 'vscode';
import type { ResultWord, TestResult } from '../../../runner';
import { hasFailed } from '../../../runner/result';
import { type Baseline, baselineOf, wordsToCompareWith } from '../../../runner/results/compare/baseline';

/** The editor sends its whole saved state at each change. */
const MOST_SAVED = 20_000;

/** What the runs on each target are compared with: a pinned baseline, or else each test's previous result there. */
export class Baselines {
  constructor(private readonly memory: Memento) {}

  /** The path of each target's baseline, by the target's name. */
  pinned(root: string): Map<string, string> {
    return new Map(this.memory.get<[string, string][]>(`baselines:${root}`));
  }

  /** Without a path, unpins. */
  async pin(root: string, target: string, path?: string): Promise<void> {
    const others = [...this.pinned(root)].filter(([name]) => name !== target);
    await this.memory.update(`baselines:${root}`, path ? [...others, [target, path]] : others);
  }

  previous(root: string, target: string): Baseline {
    return baselineOf(this.history(root, target));
  }

  /** Makes one run's results the previous ones. */
  async remember(root: string, target: string, results: TestResult[]): Promise<void> {
    const now = wordsToCompareWith(
      results.filter(({ result, partial }) => result !== 'notrun' && (!partial || hasFailed(result))),
    );
    const older = [...this.history(root, target)].filter(([test]) => !now.has(test));
    await this.memory.update(`history:${root}:${target}`, [...older, ...now].slice(-MOST_SAVED));
  }

  private history(root: string, target: string): Map<string, ResultWord> {
    return new Map(this.memory.get<[string, ResultWord][]>(`history:${root}:${target}`));
  }
}
