import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { Host } from '../../host/host';
import { outOfMemoryIn } from '../../kernel/outOfMemory';
import type { TargetSettings, VmSettings } from '../../launch/attributes';
import { hasFailed, type TestResult } from '../../result';
import { SharedFilesTarget } from '../sharedFiles';
import type { Target, Visit } from '../target';
import { DEFAULT_MEMORY } from './bootPlan';
import { GuestHost } from './guestHost';
import { GuestKeeper } from './guestKeeper';
import type { GuestLease, GuestRequest, GuestSource } from './guestSource';
import { findKernel } from './kernel';

/** Longer than IGT's tests suspend a machine for. */
const DEFAULT_HANG_SECONDS = 60;

let guests: GuestSource = new GuestKeeper();
/** The folder of the guest that this process used last, so that each repeat of a run does not describe it again. */
let lastUsed: string | undefined;

/** By default each run boots its own guest, and ends it. */
export function takeGuestsFrom(source: GuestSource): void {
  guests = source;
}

export function guestRequest(vm: VmSettings, cwd: string): GuestRequest {
  const kernel = vm.kernel && resolve(cwd, vm.kernel.replace(/^~(?=\/|$)/, homedir()));
  return { settings: { ...vm, kernel }, cwd };
}

/** A disposable QEMU guest that sees this machine's files, and cannot write to them. */
export class VmTarget extends SharedFilesTarget implements Target {
  readonly kind = 'vm';
  readonly label = 'the virtual machine';
  readonly place = 'a virtual machine';
  readonly explanation: string;
  readonly icon = 'vm';
  /** Every write of the guest's arrives on this machine at once. */
  readonly syncsByDefault = false;
  private lease?: GuestLease;

  constructor(
    settings: TargetSettings,
    private readonly vm: VmSettings,
  ) {
    super(settings);
    this.explanation = `A disposable virtual machine with ${vm.kernel ?? 'an installed kernel'}`;
  }

  async isRootHere(): Promise<boolean> {
    return false;
  }

  async connect({
    runId,
    paths,
    cwd = '.',
    observer,
    signal = new AbortController().signal,
  }: Visit): Promise<GuestHost> {
    this.lease = await guests.lease(guestRequest(this.vm, resolve(cwd)), observer, signal);
    const { emulation, folder } = this.lease.guest;
    if (emulation && folder !== lastUsed) observer.log(`${emulation}\n`);
    lastUsed = folder;
    return GuestHost.open(this.lease, runId, [...paths, resolve(cwd)], this.vm.hangTimeout ?? DEFAULT_HANG_SECONDS);
  }

  async reconnect(visit: Visit): Promise<Host | undefined> {
    return this.lease?.wasStopped ? undefined : this.connect(visit);
  }

  /** Some tests use up the memory on purpose, and pass with a warning at most. */
  causeToStop({ test, result, message, dmesg = '' }: TestResult): string | undefined {
    const kill = hasFailed(result) && !result.endsWith('warn') && (outOfMemoryIn(dmesg) ?? outOfMemoryIn(message));
    if (!kill) return undefined;
    const size = String(this.vm.memory ?? DEFAULT_MEMORY).replace(/\d$/, '$& MiB');
    return (
      `The virtual machine ran out of memory in ${test}, and its kernel ${kill}. ` +
      `It has ${size}: raise "memory" in the target's "vm".`
    );
  }

  kernelBuild(cwd: string): string | undefined {
    return findKernel(guestRequest(this.vm, cwd).settings.kernel).buildTree;
  }
}
