import { chmodSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { isRoot } from './process.mjs';

// Root's home is closed to the unprivileged user that the editor may run as.
export const cacheFolder =
  process.env.IGT_TESTPLAN_CACHE ??
  join(isRoot ? '/var/cache' : (process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache')), 'igt-testplan');

/** Fills a folder aside and then moves it into place, so that an interrupted install is never taken for a whole one. */
export function fillCacheFolder(home, fill) {
  mkdirSync(cacheFolder, { recursive: true });
  const staging = mkdtempSync(`${home}-partial-`);
  try {
    chmodSync(staging, 0o755);
    fill(staging);
    if (!existsSync(home)) renameSync(staging, home);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}
