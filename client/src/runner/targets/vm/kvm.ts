// Whether a guest can use KVM, and what to tell the user if it cannot.
import { accessSync, constants, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readableCommand } from '../../../../../common/src/shellQuote';
import { cacheFolder } from './cache';

/** QEMU's words for a KVM that it could not set up, which may be over soon: another hypervisor can be holding it. */
export const KVM_REFUSED = /failed to initialize kvm|kvm_\w+.*failed/i;
/** Its words for one that broke down under the guest, as it does in some nested virtual machines. */
export const KVM_BROKE = /^KVM internal error|^KVM: entry failed|kvm run failed/i;

const notePath = (): string => join(cacheFolder(), 'kvm-failed');
const bootId = (): string => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();

function rememberedFault(): string | undefined {
  const [id, words] = existsSync(notePath()) ? readFileSync(notePath(), 'utf8').split('\n') : [];
  // A note without QEMU's words may be about a boot that was only slow.
  if (id !== bootId() || !words) return undefined;
  return `KVM failed with "${words}". To try it again, run "${readableCommand(['rm', notePath()])}" or restart this machine.`;
}

/** KVM is not tried again until this machine has been restarted. Returns the reason to give. */
export function rememberKvmFault(words: string): string | undefined {
  writeFileSync(notePath(), `${bootId()}\n${words}\n`);
  return rememberedFault();
}

/** Why KVM is not worth a try, and how to change that. */
export function obstacleToKvm(): string | undefined {
  try {
    accessSync('/dev/kvm', constants.R_OK | constants.W_OK);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ENOENT'
      ? 'there is no /dev/kvm. For KVM, turn on virtualization in the firmware, and load kvm_intel or kvm_amd.'
      : 'you may not open /dev/kvm. For KVM, run "sudo usermod -aG kvm $USER", and log in again.';
  }
  return rememberedFault();
}

/** The accelerator that the user's own arguments for QEMU ask for first. */
export function acceleratorIn(qemuArgs: string[] = []): string | undefined {
  const [, named, enabled] =
    /(?:(?:^| )--?accel (?:accel=)?|[ ,]accel=)(\w+)|(?:^| )--?enable-(kvm)/.exec(qemuArgs.join(' ')) ?? [];
  return named ?? enabled;
}
