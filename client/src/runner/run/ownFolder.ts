import { appendFileSync, existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { formatJobList, isPattern, type Job, testNames } from '../jobs';
import type { Conclusion } from '../read/jobReader';
import { JOB_FILES } from '../read/jobStreams';
import { formatMetadata, KEEP_ALL_RESULTS } from '../read/metadata';

const now = (): string => `${(Date.now() / 1000).toFixed(6)}\n`;

/** Writes a results folder in igt_runner's format for a run without the runner. */
export class OwnFolder {
  private readonly unfinishedJson: string;
  private readonly written = new Set<string>();

  constructor(
    private readonly folder: string,
    private jobs: Job[],
    testRoot: string,
  ) {
    const name = basename(folder);
    const settings = {
      abort_mask: 0,
      name,
      log_level: 0,
      prune_mode: KEEP_ALL_RESULTS,
      test_root: testRoot,
      results_path: folder,
    };
    writeFileSync(join(folder, 'metadata.txt'), formatMetadata(settings));
    this.setJobs(jobs);
    if (!existsSync(join(folder, 'starttime.txt'))) writeFileSync(join(folder, 'starttime.txt'), now());
    this.unfinishedJson = join(folder, 'results.json.part');
    const heading = JSON.stringify({ __type__: 'TestrunResult', results_version: 10, name });
    writeFileSync(this.unfinishedJson, `${heading.slice(0, -1)},"tests":{`);
  }

  setJobs(jobs: Job[]): void {
    this.jobs = jobs;
    writeFileSync(join(this.folder, 'joblist.txt'), formatJobList(jobs));
  }

  jobFolder(index: number): string {
    return join(this.folder, String(index));
  }

  beginJob(index: number): void {
    mkdirSync(this.jobFolder(index), { recursive: true });
    for (const file of JOB_FILES) writeFileSync(join(this.jobFolder(index), file), '', { flag: 'a' });
  }

  /** `ending` is the journal's last line, if the process was seen to end. */
  endJob(index: number, subtestsBegun: string[], ending = ''): void {
    const names = subtestsBegun.map((name) => `${name}\n`).join('');
    writeFileSync(join(this.jobFolder(index), 'journal.txt'), names + ending);
  }

  add({ result, evidence }: Conclusion): void {
    const time = { __type__: 'TimeAttribute', start: 0, end: result.seconds };
    const [out, err] = [evidence.text.stdout.toString(), evidence.text.stderr.toString()];
    this.addEntry(result.test, { out, err, dmesg: result.dmesg ?? '', result: result.result, time });
  }

  close(complete: boolean): void {
    if (!existsSync(this.unfinishedJson)) return;
    for (const test of this.jobs.flatMap(testNames)) {
      const isMissing = !isPattern(test) && !this.written.has(test.toLowerCase());
      if (isMissing) this.addEntry(test, { out: '', err: '', dmesg: '', result: 'notrun' });
    }
    appendFileSync(this.unfinishedJson, '\n}}\n');
    if (complete) writeFileSync(join(this.folder, 'endtime.txt'), now());
    renameSync(this.unfinishedJson, join(this.folder, 'results.json'));
  }

  private addEntry(test: string, entry: object): void {
    const name = test.toLowerCase();
    appendFileSync(
      this.unfinishedJson,
      `${this.written.size ? ',' : ''}\n${JSON.stringify(name)}:${JSON.stringify(entry)}`,
    );
    this.written.add(name);
  }
}

/** The journal's line for a process that ended. The runner writes death by signal n as -n. */
export function journalEnding(kind: 'exit' | 'timeout', status: number, seconds: number): string {
  return `${kind}:${status > 128 ? 128 - status : status} (${seconds.toFixed(3)}s)\n`;
}

/** The line for a process that Stop ended: the runner's own sign for `notrun`. */
export const JOURNAL_STOPPED = journalEnding('exit', -1, 0);
