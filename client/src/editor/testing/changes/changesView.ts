// The view under the Test Explorer: the open regressions, what else changed in the last run, and what the user's changes affect.
import { basename } from 'node:path';
import { commands, Disposable, EventEmitter, ThemeColor, ThemeIcon, TreeItemCollapsibleState, window } from 'vscode';
import type { TreeItem } from 'vscode';
import { binaryOf, isBare, lastPart } from '../../../../../common/src/names';
import { andMore, count } from '../../../../../common/src/words';
import { hasFailed } from '../../../runner/result';
import { showPlace } from '../goToTest';
import type { Projects } from '../../project/projects';
import type { LaunchRequest, TestResult } from '../../../runner';
import type { AffectedSet } from '../../../runner/affected';
import { describeChange } from '../../../runner/results/compare/change';
import type { Launcher } from '../launcher';
import { reasonOf } from '../../../runner/results/wording';
import { confirmMany } from '../vetting';
import type { AffectedStore } from './affectedStore';
import { type RunChanges, namesToRerun } from './changes';
import type { OpenRegressions, Regression } from './openRegressions';

/** VS Code sends all the children of a row to the window at once. */
const MOST_CHILDREN = 1000;
/** Up to this many affected subtests show without a click. */
const FEW = 12;

interface Node extends TreeItem {
  root: string;
  /** What its Run button runs. */
  tests?: string[];
  selections?: AffectedSet['selections'];
  attributes?: LaunchRequest;
  /** What its Dismiss button takes off the list. */
  regressions?: Regression[];
  children?: () => Node[];
}

const { Collapsed, Expanded } = TreeItemCollapsibleState;

function iconOf({ result }: TestResult): ThemeIcon {
  if (hasFailed(result)) return new ThemeIcon('error', new ThemeColor('testing.iconFailed'));
  return result === 'pass'
    ? new ThemeIcon('pass', new ThemeColor('testing.iconPassed'))
    : new ThemeIcon('debug-step-over');
}

const goTo = (root: string, test: string): Node['command'] => ({
  title: 'Go to Test',
  command: 'igt.goToTest',
  arguments: [test, root],
});

function resultNode({ root, attributes }: Pick<RunChanges, 'root' | 'attributes'>, result: TestResult): Node {
  const { test, location, change } = result;
  const description = change === 'same' ? result.result : describeChange(result);
  const place = location && { path: location.path, line: location.line - 1, character: 0 };
  return {
    root,
    attributes,
    tests: [test],
    label: test.slice('igt@'.length),
    description,
    tooltip: `${test}: ${description}\n${reasonOf(result)}`.trim(),
    iconPath: iconOf(result),
    command: place ? { title: 'Go to the Failure', command: 'igt.showPlace', arguments: [place] } : goTo(root, test),
  };
}

const STILL_FAILING = 'still failing';

function regressionNodes(root: string, open: Regression[]): Node[] {
  return [...new Set(open.map(({ target }) => target))].map((target) => {
    const regressions = open.filter((each) => each.target === target);
    return {
      root,
      regressions,
      attributes: regressions.at(-1)!.attributes,
      tests: namesToRerun(regressions.map(({ result }) => result)),
      label: `${regressions.length} regressed`,
      description: `on ${target}`,
      collapsibleState: Expanded,
      children: () =>
        regressions.map((each) => ({ ...resultNode({ ...each, root }, each.result), regressions: [each] })),
    };
  });
}

/** Without what the list of regressions has, or had until it was dismissed. */
function runNodes(changes: RunChanges, open: Regression[]): Node[] {
  const { root, attributes, groups, since, stillFailing, judged } = changes;
  const listed = new Set(open.flatMap(({ target, result }) => (target === judged?.target ? result.test : [])));
  const isListed = ({ test, change }: TestResult): boolean => listed.has(test) || change === 'regressed';
  return [...groups, { title: STILL_FAILING, results: stillFailing }]
    .map(({ title, results }) => ({ title, results: judged ? results.filter((each) => !isListed(each)) : results }))
    .filter(({ results }) => results.length)
    .map(({ title, results }) => ({
      root,
      attributes,
      tests: namesToRerun(results),
      label: `${results.length} ${title}`,
      description: results[0].change === 'new' ? undefined : `since ${since}`,
      collapsibleState: title === STILL_FAILING && groups.length + open.length > 0 ? Collapsed : Expanded,
      children: () => results.map((result) => resultNode(changes, result)),
    }));
}

function affectedNodes(root: string, { tests, names, base, caveat, selections }: AffectedSet): Node[] {
  const byBinary = new Map<string, AffectedSet['tests']>();
  for (const test of tests)
    if (!byBinary.get(binaryOf(test.name))?.push(test)) byBinary.set(binaryOf(test.name), [test]);
  const collapsibleState = tests.length <= FEW ? Expanded : Collapsed;
  const subtestNode = ({ name, reason }: AffectedSet['tests'][number]): Node => ({
    root,
    tests: [name],
    label: isBare(name) ? name : lastPart(name),
    description: reason,
    tooltip: `${name}\n${reason}`,
    command: goTo(root, name),
  });
  const children = (): Node[] =>
    [...byBinary].map(([label, own]) => ({
      root,
      tests: own.map(({ name }) => name),
      label,
      description: count(own.length, 'subtest'),
      collapsibleState,
      children: () => own.map(subtestNode),
    }));
  const label = `${count(tests.length, 'subtest')} affected`;
  const description = `by my changes since ${base}`;
  const untold = {
    root,
    label: 'Cannot be told',
    description: caveat,
    tooltip: caveat,
    iconPath: new ThemeIcon('question'),
  };
  const all = { root, tests: names, selections, label, description, collapsibleState: Expanded, children };
  return [...(caveat ? [untold] : []), ...(tests.length ? [all] : [])];
}

export class ChangesView implements Disposable {
  private readonly lastRuns = new Map<string, RunChanges>();
  private readonly changed = new EventEmitter<void>();
  private readonly subscriptions: Disposable;

  constructor(
    private readonly projects: Projects,
    private readonly affected: AffectedStore,
    private readonly regressions: OpenRegressions,
    launcher: Launcher,
  ) {
    const run = async ({ root, tests = [], selections, attributes }: Node): Promise<void> =>
      void launcher.launch({ root, tests: await confirmMany(tests, selections), attributes });
    this.subscriptions = Disposable.from(
      this.changed,
      affected.onDidChange(() => this.refresh()),
      projects.onDidChange(() => this.refresh()),
      commands.registerCommand('igt.runChanges', run),
      commands.registerCommand('igt.dismissRegressions', ({ root, regressions: dismissed = [] }: Node) => {
        regressions.dismiss(root, dismissed);
        this.refresh();
      }),
      commands.registerCommand('igt.showPlace', showPlace),
      window.registerTreeDataProvider<Node>('igt.changes', {
        onDidChangeTreeData: this.changed.event,
        getTreeItem: (node) => ({ ...node, contextValue: node.regressions ? 'regressions' : node.tests && 'tests' }),
        getChildren: (node) => (node ? limited(node.children?.() ?? []) : this.top()),
      }),
    );
  }

  show(changes: RunChanges): void {
    const { root, judged, attributes } = changes;
    // A baseline may be gone by the time of a rerun.
    if (judged) this.regressions.update(root, judged.target, judged.results, { ...attributes, baseline: undefined });
    this.lastRuns.set(root, changes);
    this.refresh();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private refresh(): void {
    void commands.executeCommand('setContext', 'igt.hasChanges', this.top().length > 0);
    this.changed.fire();
  }

  private top(): Node[] {
    return this.projects.all.flatMap(({ root }) => {
      const [run, affected] = [this.lastRuns.get(root), this.affected.latest(root)];
      const open = this.regressions.of(root);
      const nodes = [
        ...regressionNodes(root, open),
        ...(run ? runNodes(run, open) : []),
        ...(affected ? affectedNodes(root, affected) : []),
      ];
      if (this.projects.all.length === 1 || !nodes.length) return nodes;
      return { root, label: basename(root), collapsibleState: Expanded, children: () => nodes };
    });
  }
}

function limited(nodes: Node[]): Node[] {
  if (nodes.length <= MOST_CHILDREN) return nodes;
  return [...nodes.slice(0, MOST_CHILDREN), { root: nodes[0].root, label: andMore(nodes.length - MOST_CHILDREN) }];
}
