// Starts QEMU and waits for the guest's shell, with KVM where that works.
import { accessSync, constants, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../../errors';
import type { VmSettings } from '../../launch/attributes';
import { LineSplitter } from '../../read/lines';
import { onAbort } from '../../wait';
import { type BootPlan, lacksOptions } from './bootPlan';
import { cacheFolder } from './cache';
import { CONSOLE_MARK, FAILED, READY } from './initScript';
import { QemuProcess } from './qemuProcess';

const DEFAULT_BOOT_SECONDS = 120;
/** Some nested virtual machines have a /dev/kvm that opens, and then cannot run a guest. */
const KVM_FAULT = /^KVM internal error|^KVM: entry failed|failed to initialize kvm|kvm run failed|kvm_\w+.*failed/i;

/** With KVM, the kernel's first line comes within a second. */
const KVM_SILENCE_MILLISECONDS = 5000;

export interface BootListener {
  progress(step: string): void;
  console(text: string): void;
}

export interface Booted {
  process: QemuProcess;
  isEmulated: boolean;
}

class KvmFault extends Error {}

/** KVM is not tried again until this machine has been restarted. */
function kvmFaultNote(): { path: string; bootId: string } {
  return { path: join(cacheFolder(), 'kvm-failed'), bootId: readFileSync('/proc/sys/kernel/random/boot_id', 'utf8') };
}

function mayUseKvm(): boolean {
  try {
    accessSync('/dev/kvm', constants.R_OK | constants.W_OK);
    const { path, bootId } = kvmFaultNote();
    return !existsSync(path) || readFileSync(path, 'utf8') !== bootId;
  } catch {
    return false;
  }
}

function notBooted(cause: string, { output }: QemuProcess): RunError {
  const ending = output.toString().trim().split('\n').slice(-25).join('\n');
  const silence = 'Its console is empty. Check that the kernel has CONFIG_SERIAL_8250_CONSOLE and CONFIG_PRINTK.';
  return new RunError(
    'no-boot',
    `The virtual machine ${cause}. ${ending ? `Its console ends with:\n${ending}` : silence}`,
  );
}

export class Boot {
  constructor(
    private readonly plan: BootPlan,
    private readonly settings: VmSettings,
    private readonly cwd: string,
    private readonly listener: BootListener,
    private readonly signal: AbortSignal,
  ) {}

  async run(): Promise<Booted> {
    const own = (this.settings.qemuArgs ?? []).join(' ');
    if (/-accel|accel=|-enable-kvm/.test(own)) return { process: await this.attempt(), isEmulated: !/kvm/.test(own) };
    if (!mayUseKvm()) return { process: await this.attempt('tcg'), isEmulated: true };
    try {
      return { process: await this.attempt('kvm'), isEmulated: false };
    } catch (error) {
      if (!(error instanceof KvmFault)) throw error;
    }
    this.listener.console('\nKVM does not run this guest, so it is emulated.\n');
    const process = await this.attempt('tcg');
    // Only now is it certain that the fault was KVM's and not the kernel's.
    const { path, bootId } = kvmFaultNote();
    writeFileSync(path, bootId);
    return { process, isEmulated: true };
  }

  private async attempt(accelerator?: 'kvm' | 'tcg'): Promise<QemuProcess> {
    const { plan, listener, signal } = this;
    const seconds = this.settings.bootTimeout ?? DEFAULT_BOOT_SECONDS;
    signal.throwIfAborted();
    listener.progress(`Booting Linux ${plan.kernel.release}`);
    let settle: (failure?: unknown) => void = () => undefined;
    const outcome = new Promise<unknown>((resolve) => (settle = resolve));
    let lines: LineSplitter | undefined = new LineSplitter((line) => {
      if (accelerator === 'kvm' && KVM_FAULT.test(line)) return settle(new KvmFault());
      // A line of the kernel's may have begun before it.
      const step = line.split(CONSOLE_MARK)[1]?.trim();
      if (step?.startsWith(READY)) settle();
      else if (step?.startsWith(FAILED)) settle(lacksOptions(plan.kernel, step.slice(FAILED.length)));
      else if (step) listener.progress(step);
    });
    const onOutput = (text: string): void => {
      listener.console(text);
      lines?.push(text);
    };
    const qemu = new QemuProcess((folder) => plan.argv(folder, accelerator), this.cwd, onOutput);
    void qemu.ended.then(() => settle(notBooted('ended while it was booting', qemu)));
    const late = (): void => settle(notBooted(`did not boot within ${seconds} s ("bootTimeout")`, qemu));
    const checkKvm = (): unknown => accelerator === 'kvm' && qemu.output.isEmpty && settle(new KvmFault());
    const timers = [
      setTimeout(late, Math.min(seconds * 1000, 2 ** 31 - 1)),
      setTimeout(checkKvm, KVM_SILENCE_MILLISECONDS),
    ];
    const stopListening = onAbort(signal, () => settle(signal.reason));
    const failure = await outcome;
    lines = undefined;
    timers.forEach(clearTimeout);
    stopListening();
    if (!failure) return qemu;
    await qemu.stop();
    throw failure;
  }
}
