import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { binaryOf } from '../../../../common/src/names';
import type { BuildWatch } from '../build/buildWatch';
import type { RunObserver } from '../observer';
import { lastSubtestOf, withAftermath, withAttachments } from '../read/jobExtras';
import type { TestResult } from '../result';
import { SourceMap } from '../sourceMap';
import { Ledger } from './ledger';
import type { RunRecord } from './record';

/** Reports the results of each job, with all that the results folder and the sources add to them. */
export class JobReports {
  readonly sources: SourceMap;
  readonly ledger: Ledger;
  /** The files of this job and of later ones cannot be believed, so nothing is reported of them. */
  spoiltFrom = Infinity;
  /** Of each job that is over, since more can come to light about it. */
  private readonly lastSubtests: (TestResult | undefined)[] = [];

  constructor(
    private readonly folder: string,
    private readonly record: RunRecord,
    private readonly observer: RunObserver,
    private readonly build: BuildWatch | undefined,
    private readonly onResult: (job: number, result: TestResult) => void,
  ) {
    const { root, localBuildDir, builtFrom, kernelBuild } = record.setup;
    this.sources = new SourceMap(root, localBuildDir, builtFrom, kernelBuild);
    this.ledger = new Ledger(observer);
  }

  get endedJobs(): number {
    return this.lastSubtests.length;
  }

  /** Results of a job that is still going. */
  report(job: number, results: TestResult[]): void {
    if (!results.length || job >= this.spoiltFrom) return;
    const mark = this.hasBuildChanged(job, results[0]) && { buildChanged: true as const };
    for (const result of withAttachments(this.folderOf(job), results)) {
      this.ledger.report(this.sources.apply({ ...result, ...mark }));
      this.onResult(job, result);
    }
  }

  /** The results that were left when a job ended. */
  reportEnd(job: number, results: TestResult[]): void {
    this.lastSubtests[job] = lastSubtestOf(results);
    this.report(job, withAftermath(this.folderOf(job), results));
  }

  /** Keeps what happened at a job's end or after it in its folder. If the job has been reported, that is corrected. */
  addAftermath(job: number, file: string, text: string): void {
    mkdirSync(this.folderOf(job), { recursive: true });
    writeFileSync(join(this.folderOf(job), file), `${text.trimEnd()}\n`);
    const last = this.lastSubtests[job];
    if (last) this.report(job, withAftermath(this.folderOf(job), [last]));
  }

  private folderOf(job: number): string {
    return join(this.folder, String(job));
  }

  private hasBuildChanged(job: number, { test }: TestResult): boolean {
    const { record } = this;
    const file = record.buildChangedAt === undefined && this.build?.changedFor(binaryOf(test));
    if (file) {
      record.buildChangedAt = job;
      this.observer.warn(
        `${file} was rebuilt during the run. From ${test} on, results count in no rate or comparison.`,
      );
    }
    return job >= (record.buildChangedAt ?? Infinity);
  }
}
