// Hands a run's coverage of the kernel to VS Code, which draws it.
import { join } from 'node:path';
import { BranchCoverage, FileCoverage, Position, StatementCoverage, TestCoverageCount, Uri, version } from 'vscode';
import type { TestItem, TestRun, TestRunProfile } from 'vscode';
import { type FileCounts, tally } from '../../runner/coverage/counts';
import { type Coverage, countsByTest } from '../../runner/coverage/stored';

/** From 1.96 on, VS Code can show the coverage of one test. */
const FILTERS_BY_TEST = version.localeCompare('1.96', 'en', { numeric: true }) >= 0;

class KernelFile extends FileCoverage {
  includesTests?: TestItem[];

  constructor(
    readonly coverage: Coverage,
    readonly file: string,
  ) {
    const { lines, branches } = tally(coverage.files.get(file)!);
    super(
      Uri.file(join(coverage.source, file)),
      new TestCoverageCount(...lines),
      branches[1] ? new TestCoverageCount(...branches) : undefined,
    );
  }

  /** `ran` may lack the lines that did not run. */
  details(ran?: FileCounts): StatementCoverage[] {
    return [...this.coverage.files.get(this.file)!].map(([line, all]) => {
      const [count = 0, ...taken] = ran ? (ran.get(line) ?? []) : all;
      const branches = all.slice(1).map((_, at) => new BranchCoverage(taken[at] ?? 0));
      return new StatementCoverage(count, new Position(line - 1, 0), branches);
    });
  }
}

export function withDetails(profile: TestRunProfile): TestRunProfile {
  profile.loadDetailedCoverage = async (_, file) => (file as KernelFile).details();
  const loadDetailedCoverageForTest = async (
    _: TestRun,
    file: KernelFile,
    { id }: TestItem,
  ): Promise<StatementCoverage[]> =>
    file.details((await countsByTest(file.coverage.folder, file.file)).get(id) ?? new Map());
  return FILTERS_BY_TEST ? Object.assign(profile, { loadDetailedCoverageForTest }) : profile;
}

export function addCoverage(run: TestRun, coverage: Coverage, itemOf: (test: string) => TestItem | undefined): void {
  for (const file of coverage.files.keys()) {
    const shown = new KernelFile(coverage, file);
    if (FILTERS_BY_TEST)
      shown.includesTests = [...(coverage.testsOf.get(file) ?? [])].flatMap((test) => itemOf(test) ?? []);
    run.addCoverage(shown);
  }
}
