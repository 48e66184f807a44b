// The distribution's own kernel, which the tests of the virtual machine boot.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './codeServer.mjs';
import { announce, findProgram, run } from './process.mjs';
import { aptGet } from './system.mjs';

/** Each depends on the package of one release. Debian 12 has the first beside its older default. */
const LATEST = ['linux-image-6.12-amd64', 'linux-image-amd64'];

const home = join(cacheFolder, 'stock-kernel');

/** A folder with boot/ and lib/modules/, once `downloadStockKernel` has made it. */
export const stockKernel = () => (existsSync(home) ? home : undefined);

function imagePackage() {
  const dependencies = LATEST.map((name) => spawnSync('apt-cache', ['depends', name], { encoding: 'utf8' }).stdout);
  return /Depends: (linux-image-\d\S+)/.exec(dependencies.join(''))?.[1];
}

/** Unpacks the package without installing it. Does nothing where there is no Debian package to be had. */
export function downloadStockKernel() {
  if (stockKernel() || process.arch !== 'x64' || !findProgram('apt-get')) return;
  if (!imagePackage()) aptGet('update');
  const name = imagePackage();
  if (!name) return;
  announce(`Unpacking ${name} in ${home} (once; about 110 MB)`);
  mkdirSync(cacheFolder, { recursive: true });
  const staging = mkdtempSync(`${home}-partial-`);
  try {
    chmodSync(staging, 0o755);
    run('apt-get', ['-q', 'download', name], { cwd: staging });
    run('dpkg-deb', ['-x', readdirSync(staging)[0], 'unpacked'], { cwd: staging });
    renameSync(join(staging, 'unpacked'), home);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}
