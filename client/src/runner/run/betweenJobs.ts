// igt_runner reads the kernel's log only while a test runs. Work that a test left behind can warn just after it.
import { warningRecords } from '../kernel/kmsg';
import { DMESG_AFTER_FILE } from '../read/jobExtras';
import { DEFAULT_WARN_LEVEL, KernelLog, type KernelSpan, sequenceOf } from '../read/kernelLog';
import type { Execution } from './execution';
import { countedAmong } from './kernelWarnings';
import type { Mirror } from './mirror';

/** A talkative kernel leaves a gap after each job, and a look takes long where its buffer is large. */
const LOOK_MILLISECONDS = 10_000;

/** The records, by their numbers, that came after one job's log and before the next one's. */
interface Gap {
  job: number;
  after: number;
  before: number;
}

/** Finds the warnings that no job's log holds, and holds them against the job before them. Make one for each boot. */
export class BetweenJobs {
  private gaps: Gap[] = [];
  private open?: Gap;
  private lookedAt = -Infinity;

  constructor(
    private readonly execution: Execution,
    private readonly mirror: Mirror,
  ) {}

  async jobEnded(job: number, span: KernelSpan | undefined, warnLevel?: number): Promise<void> {
    if (!span) return;
    if (this.open && span.first > this.open.after + 1) this.gaps.push({ ...this.open, before: span.first });
    this.open = { job, after: span.last, before: Infinity };
    if (performance.now() - this.lookedAt > LOOK_MILLISECONDS) await this.look(warnLevel);
  }

  async runEnded(warnLevel?: number): Promise<void> {
    if (this.open) this.gaps.push(this.open);
    await this.look(warnLevel);
  }

  private async look(warnLevel = DEFAULT_WARN_LEVEL): Promise<void> {
    const { execution, mirror } = this;
    if (!this.gaps.length) return;
    const all = await warningRecords(execution.host, warnLevel);
    this.lookedAt = performance.now();
    for (const { job, after, before } of this.gaps.splice(0)) {
      const records = all.filter((record) => sequenceOf(record) > after && sequenceOf(record) < before);
      const log = new KernelLog(warnLevel);
      for (const record of records) log.add(record);
      const warnings = log.hasSuspects && ((await countedAmong(execution, mirror, records)) ?? log.unclaimed);
      if (warnings) execution.reports.addAftermath(job, DMESG_AFTER_FILE, warnings);
    }
  }
}
