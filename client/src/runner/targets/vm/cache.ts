import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { isWritable } from '../../../../../common/src/buildDir';

let temporary: string | undefined;

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 16);

export function cacheFolder(): string {
  const usual = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'igt-testplan/vm');
  try {
    mkdirSync(usual, { recursive: true });
    if (isWritable(usual)) return usual;
  } catch {
    // A user without a home folder.
  }
  return (temporary ??= mkdtempSync(join(tmpdir(), 'igt-vm-cache-')));
}

/** A folder that `fill` makes once for each `stamp`. Only the latest for each `subject` is kept. */
export async function cached(subject: string, stamp: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const parent = cacheFolder();
  const folder = join(parent, `${digest(subject)}-${digest(stamp)}`);
  if (existsSync(folder)) return folder;
  for (const name of readdirSync(parent).filter((each) => each.startsWith(digest(subject)))) {
    if (join(parent, name) !== folder) rmSync(join(parent, name), { recursive: true, force: true });
  }
  const unfinished = mkdtempSync(join(parent, 'unfinished-'));
  try {
    await fill(unfinished);
    renameSync(unfinished, folder);
  } catch (error) {
    rmSync(unfinished, { recursive: true, force: true });
    // Another process may have made it meanwhile.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
