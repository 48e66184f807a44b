import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { outputOf } from '../host/host';
import { formatJobList, type Job } from '../jobs';
import { KEEP_ALL_RESULTS } from '../read/metadata';
import { ResultsJsonReader } from '../read/resultsJson';
import type { Execution } from './execution';
import type { Mirror } from './mirror';
import { runnerProgram } from './runnerCommand';

const POLL_MILLISECONDS = 10;
const CHUNK = 512 * 1024;

/**
 * Has igt_results say which kernel warnings of one finished job count, by lowercase test name. That differs between
 * versions of the runner, and a test can add to the list, so we do not guess. Undefined if it gives no answer.
 */
export async function countedWarnings(
  execution: Execution,
  mirror: Mirror,
  index: number,
  job: Job,
): Promise<Map<string, string> | undefined> {
  const { host, record, stopping } = execution;
  if (!record.setup.layout.runnerDir) return undefined;
  const folder = posix.join(await execution.scratch(), `job-${randomUUID()}`);
  const file = (name: string): string => posix.join(folder, name);
  await host.files.makeFolders([folder]);
  await outputOf(host, 'ln', '-s', mirror.pathOf(String(index)), file('0'));
  const settings = mirror.text('metadata.txt').replace(/^prune_mode : .*/m, `prune_mode : ${KEEP_ALL_RESULTS}`);
  await host.files.write(file('metadata.txt'), settings);
  await host.files.write(file('joblist.txt'), formatJobList([job]));
  // A large job takes long. In the background it does not hold up the host's shell, whose silence counts as a hang.
  const started = await host.start(runnerProgram(record.setup, 'igt_results', folder), '/dev/null', '/dev/null');
  while ((await started.status()) === undefined && !stopping.gaveUp) await sleep(POLL_MILLISECONDS);
  const path = file('results.json');
  const [size = 0] = await host.files.sizes([path]);
  const reader = new ResultsJsonReader();
  for (let offset = 0; offset < size && !stopping.gaveUp; offset += CHUNK) {
    const [bytes] = await host.files.read([{ path, offset, length: Math.min(CHUNK, size - offset) }]);
    reader.push(bytes);
  }
  await host.files.remove(folder);
  return reader.end().fault ? undefined : reader.kernelWarnings;
}
