// Reads /dev/kmsg through any host. A shell cannot skip to its end, so each look goes through the kernel's whole buffer.
import { type Host, type KernelLogReader, succeeds } from '../host/host';
import { DEFAULT_WARN_LEVEL, KERNEL_BUG, sequenceOf } from '../read/kernelLog';

const READ = 'dd if=/dev/kmsg iflag=nonblock bs=16384';
const POLL_MILLISECONDS = 500;
/** Those of the kernel, of users, of mail and of daemons. A record's priority is 8 × its facility + its level. */
const FACILITIES = [0, 1, 2, 3];

/** The records of this level or a graver one, and libigt's own. None where the log cannot be read. */
export async function warningRecords(host: Host, warnLevel = DEFAULT_WARN_LEVEL): Promise<string[]> {
  const levels = [0, 1, 2, 3, 4, 5, 6, 7].filter((level) => level <= warnLevel);
  const priorities = FACILITIES.flatMap((facility) => levels.map((level) => 8 * facility + level));
  const pattern = `^(${priorities.join('|')}),|^[^;]*;\\[IGT\\] `;
  const { output } = await host.exec({ argv: ['sh', '-c', `${READ} 2>/dev/null | grep -aE "$0"`, pattern] });
  return output.split('\n').filter((line) => sequenceOf(line) >= 0);
}

/**
 * Gives the reports of bugs from now on, for a run without the runner, which alone knows the harmless warnings.
 * Undefined where the log cannot be read, which usually takes root.
 */
export async function pollKernelLog(host: Host): Promise<KernelLogReader | undefined> {
  if (!(await succeeds(host, 'sh', '-c', `${READ} count=1 of=/dev/null`))) return undefined;
  let [seen, lookedAt] = [-1, 0];
  const readToNow = async (): Promise<Buffer> => {
    const records = (await warningRecords(host)).filter((record) => sequenceOf(record) > seen);
    seen = records.reduce((highest, record) => Math.max(highest, sequenceOf(record)), seen);
    lookedAt = performance.now();
    const firstBug = records.findIndex((record) => KERNEL_BUG.test(record));
    const kept = records.filter((record, at) => record.includes(';[IGT] ') || (firstBug >= 0 && at >= firstBug));
    return Buffer.from(kept.map((record) => `${record}\n`).join(''));
  };
  await readToNow();
  return { readToNow, read: async () => (performance.now() - lookedAt < POLL_MILLISECONDS ? undefined : readToNow()) };
}
