import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { announce, findProgram, isRoot, run, succeeds } from './process.mjs';

const hasProgram =
  (...names) =>
  () =>
    findProgram(...names) !== undefined;

const hasLibrary = (name) => () =>
  spawnSync(findProgram('ldconfig') ?? 'ldconfig', ['-p'], { encoding: 'utf8' }).stdout?.includes(name);

export const browsers = ['chromium', 'chromium-browser', 'google-chrome'];

/** Debian's packages, each with a check that also holds on other systems. */
const isPresent = {
  'busybox-static': () => spawnSync('ldd', [findProgram('busybox') ?? '/bin/sh']).status === 1,
  bsdutils: hasProgram('script'),
  bzip2: hasProgram('bzip2'),
  chromium: hasProgram(...browsers),
  clangd: hasProgram('clangd'),
  fish: hasProgram('fish'),
  'g++': hasProgram('g++'),
  gcc: hasProgram('gcc'),
  gdb: hasProgram('gdb'),
  gdbserver: hasProgram('gdbserver'),
  git: hasProgram('git'),
  'intel-gpu-tools': hasLibrary('libigt.so'),
  kmod: hasProgram('depmod'),
  lcov: hasProgram('genhtml'),
  make: hasProgram('make'),
  meson: hasProgram('meson'),
  neovim: hasProgram('nvim'),
  'ninja-build': hasProgram('ninja'),
  'openssh-client': hasProgram('ssh'),
  python3: hasProgram('python3'),
  'qemu-system-x86': hasProgram('qemu-system-x86_64'),
  ripgrep: hasProgram('rg'),
  rsync: hasProgram('rsync'),
  shellcheck: hasProgram('shellcheck'),
  sudo: hasProgram('sudo'),
  udev: hasProgram('udevadm'),
  xvfb: hasProgram('Xvfb'),
  'xz-utils': hasProgram('xz'),
  zsh: hasProgram('zsh'),
};

export const packagesFor = {
  examples: ['gcc', 'make', 'intel-gpu-tools', 'gdb', 'gdbserver'],
  codeServer: ['g++', 'make', 'python3', 'ripgrep'],
  virtualMachine: ['busybox-static', 'kmod', 'qemu-system-x86', 'udev', 'xz-utils'],
  headlessDesktop: ['xvfb'],
};

/** Installs those that are missing. Without the right to, it names them and returns. */
export function installSystemPackages(names) {
  const missing = () => [...new Set(names)].filter((name) => !isPresent[name]());
  if (missing().length === 0) return;
  if (findProgram('apt-get') && (isRoot || findProgram('sudo'))) {
    announce(`Installing system packages: ${missing().join(' ')}`);
    aptGet('update');
    aptGet('install', '--yes', '--no-install-recommends', ...missing());
  }
  if (missing().length > 0) {
    announce(`Going on without these system packages, which could not be installed: ${missing().join(' ')}`);
  }
}

export function aptGet(...args) {
  const sudo = isRoot ? [] : process.stdin.isTTY ? ['sudo'] : ['sudo', '-n'];
  const [program, ...rest] = [...sudo, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-q', ...args];
  succeeds(program, rest);
}

/** Puts the files of Debian packages into an empty folder. Nothing is installed, and none of their scripts runs. */
export function unpackPackages(names, folder, aptOptions = []) {
  run('apt-get', [...aptOptions, '-q', '-o', 'APT::Sandbox::User=root', 'download', ...names], { cwd: folder });
  for (const archive of readdirSync(folder)) {
    run('dpkg-deb', ['-x', archive, '.'], { cwd: folder });
    rmSync(join(folder, archive));
  }
}
