// The distribution's own kernel, which the tests of the virtual machine boot.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, fillCacheFolder } from './cache.mjs';
import { announce, findProgram } from './process.mjs';
import { aptGet, unpackPackages } from './system.mjs';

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
  fillCacheFolder(home, (folder) => unpackPackages([name], folder));
}
