import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Job } from '../jobs';
import { SILENT } from '../observer';
import { JobReader } from './jobReader';
import { JOB_FILES } from './jobStreams';

const CHUNK = 256 * 1024;

/** A reader that has been given all of a job's folder on this machine. */
export async function readStoredJob(jobFolder: string, job: Job, warnLevel?: number): Promise<JobReader> {
  const reader = new JobReader(job, SILENT, { warnLevel });
  for (const file of JOB_FILES) {
    const path = join(jobFolder, file);
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile() || !stats.size) continue;
    // A stream for each of thousands of small files would take ten times as long.
    const descriptor = openSync(path, 'r');
    try {
      for (let offset = 0; offset < stats.size; offset += CHUNK) {
        const bytes = Buffer.allocUnsafe(Math.min(CHUNK, stats.size - offset));
        reader.push(file, bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, offset)));
        await setImmediate();
      }
    } finally {
      closeSync(descriptor);
    }
  }
  return reader;
}
