import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { type KernelLogReader, outputOf } from '../host/host';
import { ATTACHMENTS } from '../read/jobExtras';
import { JobReader, type ReadOptions, type Conclusion } from '../read/jobReader';
import type { JobFile } from '../read/jobStreams';
import type { Job } from '../jobs';
import type { ResultWord } from '../result';
import type { Execution } from './execution';
import { explainKunitSkips } from './kunitSkips';
import type { Mirror } from './mirror';
import type { OwnFolder } from './ownFolder';

const OUTPUT_FILES: JobFile[] = ['out.txt', 'err.txt', 'dmesg.txt'];

/** A job whose binary we start ourselves, with or without gdb: its folder on the target, and the reading of it. */
export class DirectJob {
  private lazyReader?: JobReader;
  private kernelLog?: KernelLogReader;

  constructor(
    private readonly execution: Execution,
    private readonly mirror: Mirror,
    private readonly folder: OwnFolder,
    private readonly index: number,
    private readonly job: Job,
    private readonly options?: ReadOptions,
  ) {}

  /** Made on first use, since it announces the test's start. */
  get reader(): JobReader {
    return (this.lazyReader ??= new JobReader(this.job, this.execution.observer, this.options));
  }

  /** The variables that the runner would set. */
  get env(): Record<string, string> {
    return { IGT_SENTINEL_ON_STDERR: '1', IGT_RUNNER_ATTACHMENTS_DIR: this.pathOf(ATTACHMENTS) };
  }

  /** A path on the target. */
  pathOf(file: string): string {
    return this.mirror.pathOf(`${this.index}/${file}`);
  }

  async makeFolder(): Promise<void> {
    await outputOf(this.execution.host, 'mkdir', '-p', this.pathOf(ATTACHMENTS));
    this.folder.beginJob(this.index);
  }

  /** Does what the runner would, on a host that lets us. */
  async followKernelLog(): Promise<void> {
    this.kernelLog = await this.execution.kernelLog();
  }

  /** Reads what is new, and reports the results that are certain. Returns whether there was anything new. */
  async look(): Promise<boolean> {
    const { mirror, reader, index } = this;
    const files = OUTPUT_FILES.map((name) => `${index}/${name}`);
    const sizes = await mirror.sizes(files);
    const progress = await mirror.pull(
      OUTPUT_FILES.map((name, at) => ({
        file: files[at],
        size: sizes[at],
        onChunk: (bytes) => reader.push(name, bytes),
      })),
    );
    const records = await this.kernelLog?.read();
    // No result is certain until the kernel's log has been read as far.
    if (this.kernelLog && !records) return progress;
    this.takeKernelLog(records);
    const conclusions = this.keep(reader.settled());
    await this.execution.report(
      mirror,
      index,
      conclusions.map(({ result }) => result),
    );
    return progress;
  }

  /** Reports the remaining results. `ending` is the journal's last line, if the process was seen to end. */
  async finish(ending = '', unfinished?: ResultWord, amend?: (conclusion: Conclusion) => void): Promise<Conclusion[]> {
    const { execution, mirror, reader, index } = this;
    await execution.fetchAttachments(mirror, index).catch(() => undefined);
    this.takeKernelLog(await this.kernelLog?.readToNow().catch(() => undefined));
    reader.push('journal.txt', Buffer.from(ending));
    const { subtestsBegun } = reader;
    const conclusions = reader.finish(unfinished);
    if (conclusions.some(({ result }) => result.result === 'incomplete')) await execution.checkRoom(index);
    this.folder.endJob(index, subtestsBegun, ending);
    if (amend) conclusions.forEach(amend);
    const results = this.keep(conclusions).map(({ result }) => result);
    await explainKunitSkips(execution, index, results);
    execution.reports.reportEnd(index, results);
    return conclusions;
  }

  private takeKernelLog(records: Buffer | undefined): void {
    if (!records?.length) return;
    appendFileSync(join(this.folder.jobFolder(this.index), 'dmesg.txt'), records);
    this.reader.push('dmesg.txt', records);
  }

  private keep(conclusions: Conclusion[]): Conclusion[] {
    for (const conclusion of conclusions) this.folder.add(conclusion);
    return conclusions;
  }
}
