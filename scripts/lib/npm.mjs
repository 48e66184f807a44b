import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { announce, projectRoot, run } from './process.mjs';

/** An outer `npm install --global` or `--omit=dev` hands its flags down to scripts; ours must not take them. */
export function npm(args, options = {}) {
  const inherited = /^npm_config_(global|location|prefix|local_prefix|omit|dry_run|json)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
  run('npm', ['--no-audit', '--no-fund', ...args], { stdio: ['ignore', 2, 2], env, ...options });
}

const versionIn = (folder) => {
  const manifest = join(projectRoot, folder, 'package.json');
  return existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')).version : undefined;
};

export function installNpmPackages() {
  const { packages } = JSON.parse(readFileSync(join(projectRoot, 'package-lock.json'), 'utf8'));
  const needed = Object.entries(packages).filter(([folder, entry]) => folder && !entry.optional);
  if (needed.every(([folder, entry]) => versionIn(folder) === entry.version)) return;
  announce('Installing npm packages');
  npm(['ci', '--include=dev', '--ignore-scripts']);
}

export function build() {
  installNpmPackages();
  announce('Building');
  run(process.execPath, ['esbuild.mjs']);
}
