import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { must } from '../host/connect';
import type { Host, Started } from '../host/host';
import type { RunObserver } from '../observer';
import { SourceMap } from '../sourceMap';
import { onAbort } from '../wait';
import { Ledger } from './ledger';
import { Mirror } from './mirror';
import { type RunRecord, SCRATCH_TEMPLATE, writeRecord } from './resultsFolder';

/** After Stop: when what is left of the test is killed, and when we stop waiting for anything. */
const KILL_MILLISECONDS = 700;
const GIVE_UP_MILLISECONDS = 3000;

/** What the two ways to run, with igt_runner and without, have in common. */
export class Execution {
  readonly ledger: Ledger;
  /** Stop was asked for so long ago that no more is read. */
  gaveUp = false;
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly stopListening: () => void;
  private quietPolls = 0;

  constructor(
    readonly record: RunRecord,
    readonly folder: string,
    readonly host: Host,
    readonly observer: RunObserver,
    readonly signal: AbortSignal,
  ) {
    this.ledger = new Ledger(observer, new SourceMap(record.setup.root, record.setup.localBuildDir));
    this.stopListening = onAbort(signal, () =>
      this.after(GIVE_UP_MILLISECONDS, () => {
        this.gaveUp = true;
        return host.close();
      }),
    );
  }

  /** Our own folder on the target. */
  async scratch(): Promise<string> {
    if (!this.record.scratch) {
      this.record.scratch = await must(this.host, 'mktemp', '-d', SCRATCH_TEMPLATE);
      writeRecord(this.folder, this.record);
    }
    return this.record.scratch;
  }

  async mirror(): Promise<Mirror> {
    const targetFolder = this.host.isLocal ? this.folder : posix.join(await this.scratch(), 'results');
    return new Mirror(this.host, targetFolder, this.folder, async () => {
      await this.observer.drained();
      return !this.gaveUp;
    });
  }

  /** Signals a process, and soon after kills whatever of the run is left, apart from `spare`. */
  end(process: Started, signal: 'HUP' | 'QUIT', spare?: Started): NodeJS.Timeout {
    process.signal(signal).catch(() => undefined);
    return this.after(KILL_MILLISECONDS, () => this.host.killAll(spare));
  }

  /** Waits before the next look: briefly while things happen, and longer while a test is quiet. */
  async pause(sawProgress: boolean): Promise<void> {
    this.quietPolls = sawProgress ? 0 : this.quietPolls + 1;
    await sleep(Math.min(10 + 10 * this.quietPolls, this.host.isLocal ? 50 : 150));
  }

  dispose(): void {
    this.stopListening();
    this.timers.forEach(clearTimeout);
  }

  private after(milliseconds: number, action: () => Promise<void>): NodeJS.Timeout {
    // A lost connection is reported by whoever reads next.
    const timer = setTimeout(() => action().catch(() => undefined), milliseconds);
    this.timers.push(timer);
    return timer;
  }
}
