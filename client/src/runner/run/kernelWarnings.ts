// Which of the kernel's warnings count differs between versions of the runner, and a test can add to those that it
// forgives. So we do not guess, and ask igt_results about a results folder that holds one job.
import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Host, outputOf } from '../host/host';
import { formatJobList, type Job } from '../jobs';
import { KEEP_ALL_RESULTS } from '../read/metadata';
import { ResultsJsonReader } from '../read/resultsJson';
import { LocalHost } from '../targets/local/localHost';
import type { Execution } from './execution';
import type { Mirror } from './mirror';
import { runnerProgram } from './runnerCommand';

const POLL_MILLISECONDS = 10;
const CHUNK = 512 * 1024;

/** By lowercase test name. Undefined if igt_results gives no answer. */
type Counted = Map<string, string> | undefined;

/** `makeJob` is given the path of the job's folder, and that of the run's results folder on the same host. */
async function ask(
  execution: Execution,
  mirror: Mirror,
  job: Job,
  makeJob: (host: Host, path: string, results: string) => Promise<unknown>,
): Promise<Counted> {
  const { record, stopping } = execution;
  // A guest is slow at this, and may just have panicked.
  const isHere = execution.target.sharesFiles;
  const host = isHere ? new LocalHost(record.setup.runId) : execution.host;
  const folder = posix.join(isHere ? tmpdir() : await execution.scratch(), `igt-job-${randomUUID()}`);
  const file = (name: string): string => posix.join(folder, name);
  try {
    await host.files.makeFolders([folder]);
    await makeJob(host, file('0'), isHere ? execution.folder : mirror.targetFolder);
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
    return reader.end().fault ? undefined : reader.kernelWarnings;
  } finally {
    await host.files.remove(folder);
    if (isHere) await host.close();
  }
}

export function countedWarnings(execution: Execution, mirror: Mirror, index: number, job: Job): Promise<Counted> {
  return ask(execution, mirror, job, (host, path, results) =>
    outputOf(host, 'ln', '-s', posix.join(results, String(index)), path),
  );
}

/** Of some records that belong to no job. Undefined if igt_results gives no answer. */
export async function countedAmong(
  execution: Execution,
  mirror: Mirror,
  records: string[],
): Promise<string | undefined> {
  const files = {
    'dmesg.txt': `${records.join('\n')}\n`,
    'journal.txt': 'exit:0 (0.000s)\n',
    'out.txt': '',
    'err.txt': '',
  };
  const counted = await ask(execution, mirror, { binary: 'none', subtests: [] }, async (host, path) => {
    await host.files.makeFolders([path]);
    for (const [name, text] of Object.entries(files)) await host.files.write(posix.join(path, name), text);
  });
  return counted && [...counted.values()].join('');
}
