// On a full disk igt_runner goes on, and writes nothing. Each test then looks as if it had been cut short.
import { existsSync, renameSync, rmSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Host } from '../host/host';

const PROBE = 'head -c 65536 /dev/zero >"$0"; rm -f "$0"';
const SET_ASIDE =
  'n=$1; while [ -d $n ]; do rm -rf $n.cut-off; mv $n $n.cut-off; n=$((n + 1)); done; rm -f results.json';

/** Tries a write, since quotas, inodes and root's reserve do not show in the free space. */
export async function isFull(host: Host, folder: string): Promise<boolean> {
  const probe = { argv: ['sh', '-c', PROBE, posix.join(folder, 'room-probe')], env: { LC_ALL: 'C' } };
  return /No space left|quota exceeded/i.test((await host.exec(probe)).output);
}

/** Renames the folders of the jobs from one on, here and on the target. They then count as not run, and run on Resume. */
export async function setJobsAside(first: number, folder: string, host: Host, targetFolder: string): Promise<void> {
  if (!host.isLocal) await host.exec({ argv: ['sh', '-c', SET_ASIDE, 'sh', String(first)], cwd: targetFolder });
  for (let job = first; existsSync(join(folder, String(job))); job++) {
    rmSync(join(folder, `${job}.cut-off`), { recursive: true, force: true });
    renameSync(join(folder, String(job)), join(folder, `${job}.cut-off`));
  }
  rmSync(join(folder, 'results.json'), { force: true });
}
