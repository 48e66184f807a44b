import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { stockKernel } from '../../../scripts/lib/stockKernel.mjs';

export const IGT_KERNEL = process.env.IGT_KERNEL && resolve(process.env.IGT_KERNEL);

/** Always emulated, so that every machine tests the same thing. */
export const vmTarget = (vm = {}, more = {}) => ({
  vm: { kernel: stockKernel(), ...vm, qemuArgs: ['-accel', 'tcg', ...(vm.qemuArgs ?? [])] },
  ...more,
});

/** The ids of the QEMU processes whose command line holds the text. */
export function qemuProcesses(text) {
  return readdirSync('/proc').filter((id) => {
    try {
      const words = readFileSync(`/proc/${id}/cmdline`, 'utf8');
      return /^[^\0]*qemu-system/.test(words) && words.includes(text);
    } catch {
      return false;
    }
  });
}
