import { GRACE_SECONDS } from '../host/host';
import type { RunObserver } from '../observer';
import type { Stop } from '../stop';
import { onAbort } from '../wait';

/** A test that ends at once needs no word about waiting. */
const ANNOUNCE_MILLISECONDS = 400;
/** After Stop, a machine that has not answered for this long is left alone. It still ends its tests if it can. */
const SILENCE_MILLISECONDS = 10_000;
/** After the kill, what has not ended by then is stuck in the kernel. */
const LAST_WAIT_MILLISECONDS = 3000;

/** How to end one process. */
export interface Endable {
  /** Signals it once. A second signal would cut its exit handlers short. */
  ask(): Promise<void>;
  kill(): Promise<void>;
}

/** Carries out Stop: asks the test to end, waits as long as the runner would, and kills it only then or on a second Stop. */
export class Stopping {
  /** So long has passed that no more is read. */
  gaveUp = false;
  private readonly cleanups: (() => void)[] = [];
  private silence?: NodeJS.Timeout;

  /** `letGo` closes the connection, which ends whatever waits for it. */
  constructor(
    private readonly stop: Stop,
    private readonly observer: RunObserver,
    private readonly machine: string,
    private readonly letGo: () => Promise<void>,
  ) {
    this.cleanups.push(
      onAbort(stop.signal, () => (this.silence = this.after(SILENCE_MILLISECONDS, () => this.giveUp()))),
      onAbort(stop.killSignal, () => this.after(LAST_WAIT_MILLISECONDS, () => this.giveUp())),
    );
  }

  /** Call whenever the target has answered. */
  heard(): void {
    this.silence?.refresh();
  }

  /** Until the returned function is called, Stop ends this process. */
  watch(process: Endable): () => void {
    const timers: NodeJS.Timeout[] = [];
    let isAnnounced = false;
    const announce = async (): Promise<void> => {
      isAnnounced = true;
      this.observer.status(
        `Stopping: waiting up to ${GRACE_SECONDS} s for the test to run its exit handlers. Stop again to kill it.`,
      );
    };
    const kill = async (): Promise<void> => {
      this.observer.warn(
        'The test was killed before it had run its exit handlers. It may have left a driver unbound, a module ' +
          `unloaded or a setting changed on ${this.machine}. Check that, or reboot it, before you trust the next result.`,
      );
      timers.push(this.after(LAST_WAIT_MILLISECONDS, () => this.giveUp()));
      await process.kill();
    };
    const listeners = [
      onAbort(this.stop.signal, () => {
        process.ask().catch(() => undefined);
        timers.push(this.after(ANNOUNCE_MILLISECONDS, announce), this.after(GRACE_SECONDS * 1000, kill));
      }),
      onAbort(this.stop.killSignal, () => timers.push(this.after(0, kill))),
    ];
    return () => {
      for (const stopListening of listeners) stopListening();
      timers.forEach(clearTimeout);
      if (isAnnounced) this.observer.status(undefined);
    };
  }

  dispose(): void {
    for (const cleanup of this.cleanups.splice(0)) cleanup();
  }

  private giveUp(): Promise<void> {
    this.gaveUp = true;
    return this.letGo();
  }

  private after(milliseconds: number, action: () => Promise<void>): NodeJS.Timeout {
    // A lost connection is reported by whoever reads next.
    const timer = setTimeout(() => void action().catch(() => undefined), milliseconds);
    this.cleanups.push(() => clearTimeout(timer));
    return timer;
  }
}
