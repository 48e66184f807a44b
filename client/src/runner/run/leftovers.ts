// With --multiple-mode or a wildcard, one job holds several subtests. If it is cut short, igt_resume drops the rest.
import { hasDynamicPart } from '../../../../common/src/names';
import type { Host } from '../host/host';
import { isPattern, type Job, type JobProgress } from '../jobs';
import { listSubtests } from '../listSubtests';
import type { Setup } from '../setup';

/** Whether subtests of the job may still be due. */
export function hasLeftovers({ subtests }: Job, { subtestsJudged, ranToEnd }: JobProgress): boolean {
  if (ranToEnd || subtests.some(hasDynamicPart)) return false;
  const judged = new Set(subtestsJudged);
  return subtests.some((name) => !judged.has(name));
}

/**
 * A job list in which those subtests have jobs of their own, next in line. `progress` is that of each job that began.
 * The job that was cut short keeps only what it got through, so that nothing runs twice.
 */
export async function withLeftovers(host: Host, setup: Setup, jobs: Job[], progress: JobProgress[]): Promise<Job[]> {
  const begun = jobs.slice(0, progress.length);
  const added: Job[] = [];
  for (const [index, job] of begun.entries()) {
    if (!hasLeftovers(job, progress[index])) continue;
    const judged = new Set(progress[index].subtestsJudged);
    const selected = job.subtests.some(isPattern) ? await listSubtests(host, setup, job) : job.subtests;
    const due = selected.filter((name) => !judged.has(name));
    begun[index] = { ...job, subtests: [...judged] };
    if (due.length) added.push({ ...job, subtests: due });
  }
  return [...begun, ...added, ...jobs.slice(progress.length)];
}
