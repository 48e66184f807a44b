// An ssh server for the tests. Installing Debian's package would start a service, so it is only unpacked.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { cacheFolder, fillCacheFolder } from './cache.mjs';
import { announce, findProgram } from './process.mjs';
import { aptGet, unpackPackages } from './system.mjs';

/** As root, sshd needs an account that its package would add. nss_wrapper shows it one from a file. */
const PACKAGES = ['openssh-server', 'libnss-wrapper'];
const ACCOUNTS = 'root:*:0:0::/root:/bin/sh\nsshd:*:65534:65534::/run/sshd:/usr/sbin/nologin\n';

export const sshdHome = join(cacheFolder, 'sshd');

/** The libraries that the packages need and this machine lacks. Undefined if apt does not know the packages. */
function missingLibraries() {
  const plan = spawnSync('apt-get', ['--simulate', '--no-install-recommends', 'install', ...PACKAGES], {
    encoding: 'utf8',
  });
  return plan.status === 0 ? (plan.stdout.match(/(?<=^Inst )lib\S+/gm) ?? []) : undefined;
}

export function unpackSshd() {
  if (existsSync(sshdHome) || !findProgram('apt-get')) return;
  if (!missingLibraries()) aptGet('update');
  announce(`Unpacking openssh-server in ${sshdHome} (once)`);
  fillCacheFolder(sshdHome, (folder) => {
    unpackPackages([...new Set([...PACKAGES, ...(missingLibraries() ?? [])])], folder);
    writeFileSync(join(folder, 'passwd'), ACCOUNTS);
  });
}

/** The words that start sshd for the tests' user, or for root in a guest. Without apt, it is the machine's own. */
export function sshdCommand({ asRoot }) {
  if (!existsSync(sshdHome)) return [findProgram('sshd') ?? 'sshd'];
  const at = (...path) => join(sshdHome, ...path);
  const libraries = readdirSync(at('usr/lib')).map((name) => at('usr/lib', name));
  const accounts = [
    'LD_PRELOAD=libnss_wrapper.so',
    `NSS_WRAPPER_PASSWD=${at('passwd')}`,
    'NSS_WRAPPER_GROUP=/etc/group',
  ];
  // Since OpenSSH 9.8 it is several programs.
  const helpers = Object.entries({ SshdSessionPath: 'sshd-session', SshdAuthPath: 'sshd-auth' })
    .map(([option, name]) => [option, at('usr/lib/openssh', name)])
    .flatMap(([option, path]) => (existsSync(path) ? ['-o', `${option}=${path}`] : []));
  return [
    'env',
    `LD_LIBRARY_PATH=${libraries.join(delimiter)}`,
    ...(asRoot ? accounts : []),
    at('usr/sbin/sshd'),
    ...helpers,
  ];
}
