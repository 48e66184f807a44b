import { existsSync } from 'node:fs';
import { Location, Position, TestMessage, Uri } from 'vscode';
import type { TestItem, TestRun } from 'vscode';
import { isClean, type SourceLocation, type TestResult } from '../runner';
import type { ResultStore } from './results';
import { explain, reasonOf, STATES } from './summary';
import type { TestTree } from './testTree';

/** VS Code keeps all of a run's output in memory. The adapter limits that of each test, and this that of a run. */
const MOST_OUTPUT = 16_000_000;
/** In a larger run, tests get their items as they start. */
const MOST_ENQUEUED = 5000;

/** Shows one run, live or stored, in the Test Explorer. Each call has to wait for the one before. */
export class Report {
  private printed = 0;
  private readonly due = new Set<string>();

  constructor(
    readonly run: TestRun,
    private readonly root: string,
    private readonly tree: TestTree,
    private readonly results: ResultStore,
  ) {}

  async enqueue(tests: string[]): Promise<void> {
    await this.tree.catalogue.learn(tests);
    for (const test of tests.length <= MOST_ENQUEUED ? tests : []) {
      const item = this.tree.item(test);
      if (!item || item.canResolveChildren) continue;
      this.due.add(item.id);
      this.run.enqueued(item);
    }
  }

  async start(test: string): Promise<void> {
    const item = await this.itemFor(test);
    if (!item) return;
    this.due.add(item.id);
    this.run.started(item);
  }

  print(text: string, test?: string): void {
    if (this.printed > MOST_OUTPUT) return;
    this.printed += text.length;
    this.write(text, test === undefined ? undefined : this.tree.existingItem(test));
    if (this.printed > MOST_OUTPUT) this.write('\n[The rest of the output is only in the results folder.]\n');
  }

  async result(outcome: TestResult): Promise<void> {
    const { test, result, seconds, partial } = outcome;
    // Stop can leave tens of thousands of these.
    const item = result === 'notrun' ? this.tree.existingItem(test) : await this.itemFor(test);
    // Some dynamic subtests that went well say nothing of the others.
    if (!partial || !isClean(result)) {
      const reason = result === 'skip' ? reasonOf(outcome).replace(/^Test requirement: /, 'needs ') : undefined;
      this.results.record(this.root, test, { result, reason });
    }
    if (!item) return;
    this.due.delete(item.id);
    this.tree.annotate(item);
    const state = STATES[result];
    if (state === 'passed') return this.run.passed(item, seconds * 1000);
    if (state !== 'skipped')
      return this.run[state](item, messageOn(item, explain(outcome, this.root), outcome.location), seconds * 1000);
    // A skip can carry no message, but output can have a place.
    const place = locate(outcome.location);
    if (place) this.write(`skip: ${reasonOf(outcome)}\n`, item, place);
    this.run.skipped(item);
  }

  /** The tests that are still due will not run. An earlier pass must not stand for them. */
  abandon(reason: string, location?: SourceLocation): void {
    let message: TestMessage | undefined;
    for (const test of this.due) {
      const item = this.tree.existingItem(test);
      if (!item) continue;
      this.results.record(this.root, test, { result: 'notrun' });
      this.tree.annotate(item);
      // Only the first has a place, or the same words would show on every subtest's line.
      message = message ? new TestMessage(reason) : messageOn(item, reason, location);
      this.run.errored(item, message);
    }
    this.due.clear();
  }

  private async itemFor(test: string): Promise<TestItem | undefined> {
    const known = this.tree.item(test);
    if (!known) await this.tree.catalogue.learn([test]);
    return known ?? this.tree.item(test);
  }

  private write(text: string, item?: TestItem, place?: Location): void {
    this.run.appendOutput(text.replace(/\r?\n/g, '\r\n'), place, item);
  }
}

function locate(location: SourceLocation | undefined): Location | undefined {
  if (!location || !existsSync(location.path)) return undefined;
  return new Location(Uri.file(location.path), new Position(Math.max(0, location.line - 1), 0));
}

function messageOn(item: TestItem, text: string, location: SourceLocation | undefined): TestMessage {
  const { uri, range } = item.uri ? item : (item.parent ?? item);
  return Object.assign(new TestMessage(text), {
    location: locate(location) ?? (uri && range && new Location(uri, range)),
  });
}
