// libigt skips a KUnit suite that the kernel cannot run without saying why, so the target is asked.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { binaryOf } from '../../../../common/src/names';
import { TreeSources } from '../build/sources';
import { succeeds } from '../host/host';
import type { TestResult } from '../result';
import type { Execution } from './execution';

const NO_CASES = 'No dynamic tests executed';
const NOT_LOADED = 'Test requirement: !(modprobe(';

async function causeOf({ message }: TestResult, { host, folder }: Execution, job: number): Promise<string | undefined> {
  if (!(await succeeds(host, 'sh', '-c', '[ "$(id -u)" = 0 ]'))) return 'KUnit suites can only be run as root.';
  if (!(await succeeds(host, 'test', '-d', '/sys/module/kunit'))) {
    return 'The kernel has no KUnit. Build it with CONFIG_KUNIT=m and CONFIG_KUNIT_DEBUGFS=y.';
  }
  if (!(await succeeds(host, 'test', '-d', '/sys/kernel/debug/kunit'))) {
    return 'KUnit cannot report its results. Build the kernel with CONFIG_KUNIT_DEBUGFS=y.';
  }
  if (message.includes(NOT_LOADED)) {
    return (
      "The suite's kernel module is missing, or cannot be loaded. Build it as a module: " +
      "CONFIG_DRM_KUNIT_TEST=m for DRM's suites, or the driver's own option, such as CONFIG_DRM_XE_KUNIT_TEST=m."
    );
  }
  const dmesg = join(folder, String(job), 'dmesg.txt');
  if (!existsSync(dmesg) || !readFileSync(dmesg, 'latin1').includes('kunit: disabled')) return undefined;
  return 'KUnit is disabled. Boot the kernel with kunit.enable=1, or build it with CONFIG_KUNIT_DEFAULT_ENABLED=y.';
}

/** Puts the cause before the message of each KUnit suite in a finished job that skipped as a whole. */
export async function explainKunitSkips(execution: Execution, job: number, results: TestResult[]): Promise<void> {
  for (const result of results) {
    const isUnexplained = [NO_CASES, NOT_LOADED].some((words) => result.message.includes(words));
    if (result.result !== 'skip' || !isUnexplained) continue;
    if (!new TreeSources(execution.record.setup.root).runsKunit(binaryOf(result.test))) continue;
    const cause = await causeOf(result, execution, job).catch(() => undefined);
    if (cause) result.message = `${cause}\n${result.message}`;
  }
}
