import { readableCommand } from '../../../../../common/src/shellQuote';
import { onAbort } from '../../wait';
import { Boot, type BootListener } from './boot';
import { planBoot } from './bootPlan';
import type { GuestInfo, GuestLease, GuestObserver, GuestRequest, GuestSource } from './guestSource';
import { findKernel, kernelStamp } from './kernel';
import type { QemuProcess } from './qemuProcess';

export type GuestState =
  { phase: 'stopped' } | { phase: 'booting'; step: string } | { phase: 'idle' | 'busy'; guest: GuestInfo };

export interface KeeperOptions {
  /** A sound guest stays up after its run, for the next one. */
  staysUp?: boolean;
  onState?(state: GuestState): void;
  /** Gets QEMU's command before each boot, as a line for a shell. */
  onCommand?(line: string): void;
  onConsole?(text: string): void;
}

interface Kept {
  process: QemuProcess;
  guest: GuestInfo;
  /** What it was booted from. A run that wants anything else gets a new guest. */
  origin: string;
  hasEnded: boolean;
}

const originOf = (request: GuestRequest): string =>
  JSON.stringify([request, kernelStamp(findKernel(request.settings.kernel))]);

/** Owns one guest at a time, and lends it to one run at a time. */
export class GuestKeeper implements GuestSource {
  private kept?: Kept;
  private lastInLine: Promise<void> = Promise.resolve();
  private users = 0;
  /** Aborted by `stop`, for the boot or the run that is under way. */
  private stopping = new AbortController();

  constructor(private readonly options: KeeperOptions = {}) {}

  async lease(request: GuestRequest, observer: GuestObserver, signal: AbortSignal): Promise<GuestLease> {
    const endTurn = await this.waitForTurn(observer, signal);
    const stopped = (this.stopping = new AbortController()).signal;
    try {
      const kept = await this.guestFor(request, observer, AbortSignal.any([signal, stopped]));
      this.options.onState?.({ phase: 'busy', guest: kept.guest });
      let released: Promise<void> | undefined;
      return {
        guest: kept.guest,
        get wasStopped() {
          return stopped.aborted;
        },
        release: (isSound) => (released ??= this.takeBack(kept, isSound).finally(endTurn)),
      };
    } catch (error) {
      if (!this.kept) this.options.onState?.({ phase: 'stopped' });
      endTurn();
      throw error;
    } finally {
      observer.status(undefined);
    }
  }

  /** Ends the guest, and with it the run that is using it. */
  async stop(): Promise<void> {
    this.stopping.abort(new Error('The virtual machine was stopped.'));
    await this.discard();
  }

  /** Ends the guest. A run that is using it boots another, and goes on with its next subtest. */
  async discard(): Promise<void> {
    const { kept } = this;
    this.kept = undefined;
    this.options.onState?.({ phase: 'stopped' });
    // A run still has to fetch its results from the guest's folder.
    if (this.users > 0 && kept && !kept.hasEnded) kept.process.powerOff();
    else if (this.users === 0) await kept?.process.stop();
  }

  private async waitForTurn(observer: GuestObserver, signal: AbortSignal): Promise<() => void> {
    const earlier = this.lastInLine;
    if (this.users++ > 0) observer.status('Waiting for another run in the virtual machine to end.');
    let pass = (): void => undefined;
    const own = new Promise<void>((resolve) => (pass = resolve));
    this.lastInLine = earlier.then(() => own);
    const endTurn = (): void => {
      this.users--;
      pass();
    };
    await Promise.race([earlier, new Promise<void>((resolve) => onAbort(signal, resolve))]);
    if (!signal.aborted) return endTurn;
    endTurn();
    throw signal.reason;
  }

  private async guestFor(request: GuestRequest, observer: GuestObserver, signal: AbortSignal): Promise<Kept> {
    const old = this.kept;
    if (old && !old.hasEnded && old.origin === originOf(request)) return old;
    this.kept = undefined;
    await old?.process.stop();
    const progress = (step: string): void => {
      observer.status(`Virtual machine: ${step}.`);
      this.options.onState?.({ phase: 'booting', step });
    };
    const plan = await planBoot(request.settings, progress, signal);
    const origin = originOf(request);
    for (const warning of plan.warnings) observer.warn(warning);
    const listener: BootListener = {
      progress,
      warn: (text) => observer.warn(text),
      command: (argv) => this.options.onCommand?.(readableCommand(argv)),
      console: (text) => this.options.onConsole?.(text),
    };
    const { process, emulatedBecause } = await new Boot(plan, request.settings, request.cwd, listener, signal).run();
    const guest = {
      folder: process.folder,
      release: plan.kernel.release,
      emulation: emulatedBecause && `The virtual machine is emulated, since ${emulatedBecause}`,
      staysUp: Boolean(this.options.staysUp),
    };
    const kept: Kept = (this.kept = { process, guest, origin, hasEnded: false });
    void process.ended.then(() => {
      kept.hasEnded = true;
      if (this.kept === kept && this.users === 0) void this.discard();
    });
    return kept;
  }

  private async takeBack(kept: Kept, isSound: boolean): Promise<void> {
    if (kept.guest.staysUp && isSound && this.kept === kept && !kept.hasEnded) {
      return this.options.onState?.({ phase: 'idle', guest: kept.guest });
    }
    this.kept = undefined;
    this.options.onState?.({ phase: 'stopped' });
    await kept.process.stop();
  }
}
