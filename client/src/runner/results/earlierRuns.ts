// The results folders that earlier runs left.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type RecordedRun, recordedRun } from './openResults';

export interface EarlierRun {
  folder: string;
  began: Date;
  /** The kernel's release, as `uname -r` gives it. */
  kernel?: string;
  /** Absent for a folder that igt_runner made by itself. */
  record?: RecordedRun;
}

/** Our folders are named after the time at which they began. */
export function timeInName(folder: string): Date | undefined {
  const [, day, hour, minute, second] = /(\d{4}-\d\d-\d\d)T(\d\d)-(\d\d)-(\d\d-\d{3})Z/.exec(basename(folder)) ?? [];
  const named = new Date(`${day}T${hour}:${minute}:${second?.replace('-', '.')}Z`);
  return isNaN(named.getTime()) ? undefined : named;
}

function kernelOf(folder: string): string | undefined {
  try {
    return readFileSync(join(folder, 'uname.txt'), 'utf8').split(/\s+/)[2];
  } catch {
    return undefined;
  }
}

/** The newest first, and at most `most`. */
export function findEarlierRuns(resultsDirs: string[], most = Infinity): EarlierRun[] {
  return resultsDirs
    .filter(existsSync)
    .flatMap((parent) => readdirSync(parent).map((name) => join(parent, name)))
    .filter((folder) => existsSync(join(folder, 'joblist.txt')))
    .map((folder) => ({ folder, began: timeInName(folder) ?? statSync(join(folder, 'joblist.txt')).mtime }))
    .sort((a, b) => b.began.getTime() - a.began.getTime())
    .slice(0, most)
    .map((run) => ({ ...run, kernel: kernelOf(run.folder), record: recordedRun(run.folder) }));
}
