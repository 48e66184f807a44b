import { TestMessage } from 'vscode';
import type { Location, TestItem, TestRun } from 'vscode';
import { isClean, type SourceLocation, type TestResult } from '../../runner';
import { hasCoverage, readCoverage } from '../../runner/coverage/stored';
import { describeCoverage, describeKernelChanges, describeOutdated } from '../../runner/coverage/wording';
import { describeRate, type FailureRate, FailureRates } from '../../runner/results/compare/failureRates';
import { addCoverage } from './coverage';
import { locate, messageOn, messagesOf } from './messages';
import type { ResultStore } from './results';
import { reasonOf, STATES, UNMET_REQUIREMENT } from '../../runner/results/wording';
import type { TestTree } from './testTree';

/** VS Code keeps all of a run's output in memory. The adapter limits that of each test, and this that of a run. */
const MOST_OUTPUT = 16_000_000;
/** In a larger run, tests get their items as they start. */
const MOST_ENQUEUED = 5000;

/** Shows one run, live or stored, in the Test Explorer. Each call has to wait for the one before. */
export class Report {
  private printed = 0;
  private readonly due = new Set<string>();
  private readonly rates = new FailureRates();
  private readonly faults = new Set<string>();
  /** libigt's text on an unmet requirement, by test. If the test skips, the readable form takes its place. */
  private readonly heldBack = new Map<string, string>();

  constructor(
    readonly run: TestRun,
    private readonly root: string,
    private readonly tree: TestTree,
    private readonly results: ResultStore,
  ) {}

  async enqueue(tests: string[]): Promise<void> {
    await this.tree.inventory.learn(tests);
    for (const test of tests.length <= MOST_ENQUEUED ? tests : []) {
      const item = this.tree.item(test);
      if (!item || item.canResolveChildren) continue;
      this.due.add(item.id);
      this.run.enqueued(item);
    }
  }

  async start(test: string): Promise<void> {
    const item = await this.itemFor(test);
    if (!item || this.rates.of(test)?.failures) return;
    this.due.add(item.id);
    this.run.started(item);
  }

  /** Shows the coverage that a results folder has, if any. Gives what a notification should say of it. */
  async coverage(folder: string): Promise<string | undefined> {
    if (!hasCoverage(folder)) return undefined;
    const coverage = await readCoverage(folder);
    addCoverage(this.run, coverage, (test) => this.tree.existingItem(test));
    this.write(`${describeCoverage(coverage).join('\n')}\n`);
    return [describeKernelChanges(coverage)[0], describeOutdated(coverage)].filter(Boolean).join(' ');
  }

  print(text: string, test?: string): void {
    if (this.printed > MOST_OUTPUT) return;
    this.printed += text.length;
    const requirement = test === undefined ? undefined : UNMET_REQUIREMENT.exec(text)?.[0];
    if (test !== undefined && requirement) this.heldBack.set(test, (this.heldBack.get(test) ?? '') + requirement);
    this.write(
      requirement ? text.replace(requirement, '') : text,
      test === undefined ? undefined : this.tree.existingItem(test),
    );
    if (this.printed > MOST_OUTPUT) this.write('\n[The rest of the output is only in the results folder.]\n');
  }

  async result(outcome: TestResult): Promise<void> {
    const { test, result, seconds, partial, attachments, message } = outcome;
    const place = result === 'skip' ? locate(outcome.location) : undefined;
    const held = this.heldBack.get(test);
    this.heldBack.delete(test);
    if (held && !place) this.write(held, this.tree.existingItem(test));
    if (result === 'notrun')
      return (outcome.repeat ?? 1) > 1 ? undefined : this.passOver(test, outcome.error && message);
    const item = await this.itemFor(test);
    if (outcome.repeat) this.rates.add(outcome);
    const rate = this.rates.of(test);
    if (rate?.firstFailure) return this.showRate(rate, outcome, item);
    // Some dynamic subtests that went well say nothing of the others.
    if (!partial || !isClean(result)) {
      const reason = result === 'skip' ? reasonOf(outcome).replace(/^Test requirement: /, 'needs ') : undefined;
      this.results.record(this.root, test, { result, reason, location: place && outcome.location, attachments });
    }
    if (!item) return;
    this.due.delete(item.id);
    this.tree.annotate(item);
    const state = STATES[result];
    if (state === 'passed') return this.run.passed(item, seconds * 1000);
    if (state !== 'skipped') return this.run[state](item, messagesOf(item, outcome, this.root), seconds * 1000);
    // A skip can carry no message, but output can have a place.
    if (place) this.write(`${message}\n`, item, place);
    this.run.skipped(item);
  }

  /** The tests that are still due will not run. */
  abandon(reason: string, location?: SourceLocation): void {
    for (const test of [...this.due]) this.passOver(test, reason, location);
  }

  /** A repeated test keeps its first failure, whatever the later repeats give. */
  private showRate(rate: FailureRate, latest: TestResult, item: TestItem | undefined): void {
    const { test, result, seconds, attachments } = rate.firstFailure!;
    this.results.record(this.root, test, { result, reason: describeRate(rate), attachments });
    if (!item) return;
    this.due.delete(item.id);
    this.tree.annotate(item);
    if (latest !== rate.firstFailure) return;
    this.run[STATES[result] === 'errored' ? 'errored' : 'failed'](
      item,
      messagesOf(item, latest, this.root),
      seconds * 1000,
    );
  }

  /** A test that did not run keeps its earlier result, shown as outdated. Without one, a fault is its error. */
  private passOver(test: string, fault?: string, location?: SourceLocation): void {
    this.results.record(this.root, test, { result: 'notrun' });
    // Stop can leave tens of thousands of these, so none gets an item for it.
    const item = this.tree.existingItem(test);
    if (!item) return;
    this.due.delete(item.id);
    this.tree.annotate(item);
    if (this.results.latest(this.root, test)?.notRerun) return this.tree.markOutdated(item);
    if (!fault) return this.run.skipped(item);
    // Only the first has a place, or the same words would show on every subtest's line.
    this.run.errored(item, this.faults.has(fault) ? new TestMessage(fault) : messageOn(item, fault, location));
    this.faults.add(fault);
  }

  private async itemFor(test: string): Promise<TestItem | undefined> {
    const known = this.tree.item(test);
    if (!known) await this.tree.inventory.learn([test]);
    return known ?? this.tree.item(test);
  }

  private write(text: string, item?: TestItem, place?: Location): void {
    this.run.appendOutput(text.replace(/\r?\n/g, '\r\n'), place, item);
  }
}
