// What a job's folder holds beside the runner's own files.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isDynamic } from '../../../../common/src/names';
import { afterColon, digest } from '../kernel/digest';
import { type TestResult, withKernelWarning } from '../result';
import { lateSentence, lateSentenceIn } from './ending';

/** The folder that hooks know as IGT_RUNNER_ATTACHMENTS_DIR. */
export const ATTACHMENTS = 'attachments';
/** Why the machine went down during the job, and the kernel's trace from its console. */
export const CONSOLE_FILE = 'console.txt';
/** The kernel's warnings from after the job's end and before the next job's start. */
export const DMESG_AFTER_FILE = 'dmesg-after.txt';

/** The number of the job that began last, from the names in a results folder. -1 if none did. */
export function lastJobAmong(names: string[]): number {
  return names.filter((name) => /^\d+$/.test(name)).reduce((highest, name) => Math.max(highest, Number(name)), -1);
}

export const lastJobIn = (resultsFolder: string): number => lastJobAmong(readdirSync(resultsFolder));

/** Empty for a file that is not there. */
export function textIn(folder: string, file: string): string {
  const path = join(folder, file);
  return statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, 'utf8') : '';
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

export function withAttachments<T extends TestResult>(jobFolder: string, results: T[]): T[] {
  const folder = join(jobFolder, ATTACHMENTS);
  const names = results.length ? filesIn(folder).sort() : [];
  return results.map((result) => {
    const attachments = names.filter((name) => isFor(result.test, name)).map((name) => join(folder, name));
    return attachments.length ? { ...result, attachments } : result;
  });
}

/** The one that answers for what came after its job. */
export function lastSubtestOf<T extends TestResult>(results: T[]): T | undefined {
  return results.findLast(({ test, result }) => !isDynamic(test) && result !== 'notrun');
}

/** The last results of a job, with the loss of the machine or the kernel's warnings that came with its end. */
export function withAftermath<T extends TestResult>(jobFolder: string, results: T[]): T[] {
  const [loss, warnings] = [CONSOLE_FILE, DMESG_AFTER_FILE].map((file) => textIn(jobFolder, file).trimEnd());
  const last = lastSubtestOf(results);
  // A dynamic subtest comes before its subtest.
  const cutShort = results.find(({ result }) => result === 'incomplete');
  return results.map((own) => {
    if (loss && (own.result === 'incomplete' || (own === last && !cutShort))) {
      const [cause, ...lines] = loss.split('\n');
      const trace = own === (cutShort ?? last) && lines.join('\n');
      const when =
        own.result === 'incomplete' ? lateSentenceIn(own.message) : lateSentence(own.result, 'the machine went down');
      const message = [cause, when, trace && digest(trace)].filter(Boolean).join('\n');
      return { ...own, result: 'incomplete', message, ...(trace && { dmesg: `${own.dmesg ?? ''}${trace}\n` }) };
    }
    if (!warnings || own !== last) return own;
    const words = [
      own.result !== 'skip' && own.message,
      `After the binary had ended, the kernel logged:${afterColon(warnings)}`,
    ];
    return { ...own, result: withKernelWarning(own.result), message: words.filter(Boolean).join('\n') };
  });
}
