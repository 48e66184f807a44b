// The newest kernel that Debian has, which the tests of the virtual machine boot.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cacheFolder, fillCacheFolder } from './cache.mjs';
import { announce, findProgram } from './process.mjs';
import { aptGet, unpackPackages } from './system.mjs';

/** Each depends on the package of one release. Debian 12 has the first beside its older default. */
const LATEST = ['linux-image-6.12-amd64', 'linux-image-amd64'];

const home = join(cacheFolder, 'newest-kernel');

/** The unpacked packages, once `downloadStockKernel` has made them. */
export const stockKernel = () => (existsSync(home) ? home : undefined);

const outputOf = (program, ...args) => spawnSync(program, args, { encoding: 'utf8' }).stdout ?? '';

/** Newer releases are split into three packages, which the image's own only depends on. */
function kernelPackages(aptOptions) {
  const dependencies = (name) => outputOf('apt-cache', ...aptOptions, 'depends', name);
  const image = /Depends: (linux-image-\d\S+)/.exec(LATEST.map(dependencies).join(''))?.[1];
  return image ? [image, ...(dependencies(image).match(/linux-(base|binary|modules)-\d\S+/g) ?? [])] : [];
}

/** Options with which apt sees only the backports on its usual mirror, and keeps its state in `folder`. */
function backportsIn(folder) {
  const mirrors = () => outputOf('apt-get', 'indextargets', '--format', '$(REPO_URI)', 'Label: Debian');
  if (!mirrors()) aptGet('update');
  const [mirror] = mirrors().split('\n');
  if (!mirror) return [];
  writeFileSync(join(folder, 'list'), `deb ${mirror} stable-backports main\n`);
  mkdirSync(join(folder, 'lists/partial'), { recursive: true });
  const places = {
    'Etc::SourceList': join(folder, 'list'),
    'Etc::SourceParts': '/dev/null',
    State: folder,
    'State::status': '/dev/null',
    Cache: folder,
  };
  const options = Object.entries(places).flatMap(([name, path]) => ['-o', `Dir::${name}=${path}`]);
  spawnSync('apt-get', [...options, 'update']);
  return options;
}

/** Unpacks the packages without installing them. Does nothing where there is no Debian package to be had. */
export function downloadStockKernel() {
  if (stockKernel() || process.arch !== 'x64' || !findProgram('apt-get')) return;
  const aptFolder = mkdtempSync(join(tmpdir(), 'igt-apt-'));
  try {
    const aptOptions = [backportsIn(aptFolder), []].find((options) => kernelPackages(options).length);
    if (!aptOptions) return;
    const names = kernelPackages(aptOptions);
    announce(`Unpacking ${names[0]} in ${home} (once; about 120 MB)`);
    fillCacheFolder(home, (folder) => unpackPackages(names, folder, aptOptions));
  } finally {
    rmSync(aptFolder, { recursive: true, force: true });
  }
}
