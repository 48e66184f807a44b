import { createReadStream, existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Job, JobProgress } from '../jobs';
import { SILENT } from '../observer';
import { JobReader, type Conclusion } from './jobReader';
import { JOB_FILES } from './jobStreams';

/** The results of a job from its folder on this machine. */
export async function readStoredJob(
  jobFolder: string,
  job: Job,
  warnLevel?: number,
): Promise<{ conclusions: Conclusion[]; progress: JobProgress }> {
  const reader = new JobReader(job, SILENT, { warnLevel });
  for (const file of JOB_FILES) {
    const path = join(jobFolder, file);
    if (existsSync(path)) for await (const bytes of createReadStream(path)) reader.push(file, bytes);
  }
  return { conclusions: reader.finish(), progress: reader.progress };
}
