import { posix } from 'node:path';
import { must } from '../host/connect';
import { formatJobList, type Job } from '../jobs';
import { ResultsJsonReader } from '../read/resultsJson';
import type { TestResult } from '../result';
import type { Execution } from './execution';

const CHUNK = 512 * 1024;

/**
 * Has igt_results judge one finished job while the run goes on, by lowercase name. Which kernel warnings count differs
 * between versions of the runner, and a test can add to the list, so we do not guess.
 */
export async function runnerVerdicts(
  execution: Execution,
  targetFolder: string,
  index: number,
  job: Job,
): Promise<Map<string, TestResult>> {
  const { host } = execution;
  const folder = await must(host, 'mktemp', '-d', posix.join(await execution.scratch(), 'job-XXXXXX'));
  await must(host, 'ln', '-s', posix.join(targetFolder, String(index)), posix.join(folder, '0'));
  await must(host, 'ln', '-s', posix.join(targetFolder, 'metadata.txt'), folder);
  await host.write(posix.join(folder, 'joblist.txt'), formatJobList([job]));
  await host.exec({ argv: [posix.join(execution.record.setup.layout.runnerDir ?? '', 'igt_results'), folder] });
  const file = posix.join(folder, 'results.json');
  const [size = 0] = await host.sizes([file]);
  const reader = new ResultsJsonReader();
  for (let offset = 0; offset < size && !execution.gaveUp; offset += CHUNK) {
    reader.push(await host.read(file, offset, CHUNK));
  }
  await host.exec({ argv: ['rm', '-rf', folder] });
  return new Map(reader.end().results.map((result) => [result.test.toLowerCase(), result]));
}
