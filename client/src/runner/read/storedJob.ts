import { createReadStream, existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Job } from '../jobs';
import { JobReader, type Outcome } from './jobReader';
import { JOB_FILES } from './jobStreams';

/** The results of a job from its folder on this machine. */
export async function readStoredJob(jobFolder: string, job: Job, warnLevel?: number): Promise<Outcome[]> {
  const reader = new JobReader(job, { started: () => undefined, output: () => undefined }, warnLevel);
  for (const file of JOB_FILES) {
    const path = join(jobFolder, file);
    if (existsSync(path)) for await (const bytes of createReadStream(path)) reader.push(file, bytes);
  }
  return reader.finish();
}
