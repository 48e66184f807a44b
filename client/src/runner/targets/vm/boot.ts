// Starts QEMU and waits for the guest's shell, with KVM where that works.
import { RunError } from '../../errors';
import type { VmSettings } from '../../launch/attributes';
import { LineSplitter } from '../../read/lines';
import { onAbort } from '../../wait';
import { type Accelerator, type BootPlan, lacksOptions } from './bootPlan';
import { acceleratorIn, KVM_BROKE, KVM_REFUSED, obstacleToKvm, rememberKvmFault } from './kvm';
import { QemuProcess } from './qemuProcess';

const DEFAULT_BOOT_SECONDS = 120;
/** With KVM, the kernel's first line comes within a second, unless this machine is very busy. */
const KVM_SILENCE_SECONDS = 5;
/** A line of init.sh's. One of the kernel's may have begun before it. */
const SAID = /igt-testplan: (?:(Ready|Failed|Warning):? ?)?(.*)/;
const TOO_LITTLE_MEMORY = /out of memory|deadlocked on memory|Initramfs unpacking failed|initrd is too large/i;

export interface BootListener {
  progress(step: string): void;
  warn(text: string): void;
  command(argv: string[]): void;
  console(text: string): void;
}

export interface Booted {
  process: QemuProcess;
  /** Set if the guest is emulated: why, and how to get KVM. It continues a sentence. */
  emulatedBecause?: string;
}

/** Its message is QEMU's, and empty if the guest was only silent. */
class KvmFault extends Error {}

function notBooted(cause: string, { output }: QemuProcess): RunError {
  const text = output.toString().trim();
  const ending = text.split('\n').slice(-25).join('\n');
  const silence =
    'Its console is empty. Check that it has enough "memory", and that the kernel has CONFIG_SERIAL_8250_CONSOLE and CONFIG_PRINTK.';
  const remedy = TOO_LITTLE_MEMORY.test(text) ? 'It ran out of memory: raise "memory". ' : '';
  return new RunError(
    'no-boot',
    `The virtual machine ${cause}. ${remedy}${ending ? `Its console ends with:\n${ending}` : silence}`,
  );
}

/** Call once emulation has booted the same kernel. Only then is a breakdown surely KVM's fault. */
function explainFault({ message }: KvmFault): string | undefined {
  if (KVM_BROKE.test(message)) return rememberKvmFault(message);
  if (message) return `KVM failed with "${message}". The next boot tries it again.`;
  return (
    `it printed nothing for ${KVM_SILENCE_SECONDS} s with KVM. The next boot tries KVM again. ` +
    'Set "qemuArgs" to ["-accel", "kvm"] to wait for KVM, or to ["-accel", "tcg"] to skip it.'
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
    const own = acceleratorIn(this.settings.qemuArgs);
    const asked = own === 'tcg' ? '"qemuArgs" ask for tcg. Take that out to try KVM.' : undefined;
    if (own) return { process: await this.attempt(), emulatedBecause: asked };
    const obstacle = obstacleToKvm();
    if (obstacle) return { process: await this.attempt('tcg'), emulatedBecause: obstacle };
    try {
      return { process: await this.attempt('kvm') };
    } catch (error) {
      if (!(error instanceof KvmFault)) throw error;
      const process = await this.attempt('tcg');
      return { process, emulatedBecause: explainFault(error) };
    }
  }

  private async attempt(accelerator?: Accelerator): Promise<QemuProcess> {
    const { plan, listener, signal } = this;
    const seconds = this.settings.bootTimeout ?? DEFAULT_BOOT_SECONDS;
    signal.throwIfAborted();
    listener.progress(`Booting Linux ${plan.kernel.release}${accelerator === 'kvm' ? ' with KVM' : ''}`);
    let settle: (failure?: unknown) => void = () => undefined;
    const outcome = new Promise<unknown>((resolve) => (settle = resolve));
    let lines: LineSplitter | undefined = new LineSplitter((line) => {
      // The guest's kernel has functions named kvm_ too, and its lines start with a time.
      const isKvmFault = !line.startsWith('[') && (KVM_BROKE.test(line) || KVM_REFUSED.test(line));
      if (accelerator === 'kvm' && isKvmFault) return settle(new KvmFault(line.trim()));
      const [, kind, words] = SAID.exec(line) ?? [];
      if (kind === 'Ready') settle();
      else if (kind === 'Failed') settle(lacksOptions(plan.kernel, words));
      else if (kind === 'Warning') listener.warn(words);
      else if (words) listener.progress(words);
    });
    const onOutput = (text: string): void => {
      listener.console(text);
      lines?.push(text);
    };
    const argvFor = (folder: string): string[] => {
      const argv = plan.argv(folder, accelerator);
      listener.command(argv);
      return argv;
    };
    const qemu = new QemuProcess(argvFor, this.cwd, onOutput);
    void qemu.ended.then(() => settle(notBooted('ended while it was booting', qemu)));
    const late = (): void => settle(notBooted(`did not boot within ${seconds} s ("bootTimeout")`, qemu));
    const checkKvm = (): unknown => accelerator === 'kvm' && qemu.isConsoleEmpty && settle(new KvmFault());
    const timers = [
      setTimeout(late, Math.min(seconds * 1000, 2 ** 31 - 1)),
      setTimeout(checkKvm, KVM_SILENCE_SECONDS * 1000),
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
