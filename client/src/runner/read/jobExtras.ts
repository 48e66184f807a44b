// What a job's folder holds beside the runner's own files.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isDynamic } from '../../../../common/src/names';
import type { TestResult } from '../result';

/** The folder that hooks know as IGT_RUNNER_ATTACHMENTS_DIR. */
export const ATTACHMENTS = 'attachments';
/** Why the machine went down during the job, and the kernel's trace from its console. */
export const CONSOLE_FILE = 'console.txt';

/** The number of the job that began last, or -1. */
export function lastJobIn(resultsFolder: string): number {
  const jobs = readdirSync(resultsFolder).filter((name) => /^\d+$/.test(name));
  return jobs.reduce((highest, name) => Math.max(highest, Number(name)), -1);
}

/** Links to folders are not followed, as Node's own recursive listing would: a hook may link to /sys. */
function filesIn(folder: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return filesIn(path).map((name) => join(entry.name, name));
    return statSync(path, { throwIfNoEntry: false })?.isFile() ? [entry.name] : [];
  });
}

/** Hooks name a folder after the test that its files are for. Any other file goes with each subtest of the job. */
function isFor(test: string, attachment: string): boolean {
  const [first] = attachment.split('/');
  if (!first.startsWith('igt@') || first === attachment) return !isDynamic(test);
  // A hook knows a binary without the folder that the runner names it by.
  const owners = [test, test.replace(/^igt@[^@]*\//, 'igt@'), test.replace(/^igt@(?:[^@]*\/)?([^@]*).*/, 'igt@$1')];
  return owners
    .slice(0, isDynamic(test) ? 2 : 3)
    .some((owner) => attachment.toLowerCase().startsWith(`${owner.toLowerCase()}/`));
}

/** The results of one job, with their attachments, and the kernel's trace for those that it cut short. */
export function addJobExtras<T extends TestResult>(resultsFolder: string, index: number, results: T[]): T[] {
  const folder = join(resultsFolder, String(index), ATTACHMENTS);
  const names = results.length ? filesIn(folder).sort() : [];
  const trace = join(resultsFolder, String(index), CONSOLE_FILE);
  return results.map((own) => {
    const isCutShort = own.result === 'incomplete' && existsSync(trace);
    const result = isCutShort ? { ...own, message: readFileSync(trace, 'utf8').trimEnd() } : own;
    const attachments = names.filter((name) => isFor(result.test, name)).map((name) => join(folder, name));
    return attachments.length ? { ...result, attachments } : result;
  });
}
