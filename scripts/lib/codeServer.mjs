import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cacheFolder, fillCacheFolder } from './cache.mjs';
import { npm } from './npm.mjs';
import { announce, findProgram, projectRoot } from './process.mjs';
import { installSystemPackages, packagesFor } from './system.mjs';

// The last line that runs on Node 20.
const version = '4.100.3';

const home = join(cacheFolder, `code-server-${version}-node${process.versions.modules}`);
const codeServerEntry = join(home, 'node_modules/code-server/out/node/entry.js');
export const pinnedCodeServer = [process.execPath, codeServerEntry];

/** Installs code-server from npm alone: its own install scripts download binaries from elsewhere. */
export function installCodeServer() {
  if (existsSync(codeServerEntry)) return;
  installSystemPackages(packagesFor.codeServer);
  announce(`Installing code-server ${version} in ${home} (once; a few minutes)`);
  fillCacheFolder(home, assemble);
}

function assemble(folder) {
  const server = join(folder, 'node_modules/code-server');
  const vscode = join(server, 'lib/vscode');
  const install = ['install', '--ignore-scripts', '--omit=dev', '--loglevel=error'];
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  announce('code-server 1/3: the server');
  npm([...install, `code-server@${version}`], { cwd: folder });
  announce('code-server 2/3: the editor');
  npm(install, { cwd: vscode });
  npm(install, { cwd: join(vscode, 'extensions') });
  announce('code-server 3/3: compiling its native modules');
  const nodeHome = dirname(dirname(process.execPath));
  const headers = existsSync(join(nodeHome, 'include/node/node.h')) ? [`--nodedir=${nodeHome}`] : [];
  // Only the compiler runs: the modules' own scripts fetch tools and prebuilt binaries.
  const compile = ['--', 'node-gyp', 'rebuild', '--silent', '--jobs=max', ...headers];
  for (const module of ['@vscode/spdlog', 'native-watchdog', 'node-pty']) {
    npm(['explore', module, ...compile], { cwd: vscode });
  }
  npm(['rebuild', '--ignore-scripts=false', '--loglevel=error', 'argon2'], { cwd: folder });
  const ripgrep = join(vscode, 'node_modules/@vscode/ripgrep/bin/rg');
  mkdirSync(dirname(ripgrep), { recursive: true });
  symlinkSync(findProgram('rg') ?? '/usr/bin/rg', ripgrep);
  symlinkSync('node_modules', join(vscode, 'node_modules.asar'));
}

/** The flags that keep all of an instance's state in one folder. */
export function stateFlags(state) {
  return [
    ...['--config', join(state, 'config.yaml')],
    ...['--user-data-dir', join(state, 'data')],
    ...['--extensions-dir', join(state, 'extensions')],
  ];
}

// With these it would listen elsewhere or, in an editor's terminal, hand over to that editor.
const overridesOfFlags = { CODE_SERVER_HOST: undefined, PORT: undefined, VSCODE_IPC_HOOK_CLI: undefined };

/** Starts code-server on loopback, by default on any free port. `stop` ends it and everything that it started. */
export async function startCodeServer({ command = pinnedCodeServer, state, port = 0, flags = [], env = {}, uid, gid }) {
  const always = [
    '--bind-addr',
    `127.0.0.1:${port}`,
    '--disable-telemetry',
    '--disable-update-check',
    '--disable-proxy',
  ];
  const [program, ...args] = [...command, ...stateFlags(state), ...always, ...flags];
  const child = spawn(program, args, {
    cwd: state,
    env: { ...process.env, ...overridesOfFlags, EXTENSIONS_GALLERY: '{}', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
    uid,
    gid,
  });
  const exited = new Promise((resolve) => child.once('exit', resolve));
  const kill = () => {
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  };
  process.once('exit', kill);
  let log = '';
  const host = await new Promise((resolve, reject) => {
    const read = (chunk) => {
      log += chunk;
      const address = /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(log);
      if (address) resolve(address[1]);
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    child.once('error', reject);
    void exited.then(() => reject(new Error(`code-server did not start:\n${log}`)));
  });
  const stop = async () => {
    process.off('exit', kill);
    kill();
    await exited;
  };
  return { host, exited, stop };
}

/** Loads this checkout as an installed extension, so that it stays when another folder is opened. */
export function linkExtension(state) {
  mkdirSync(join(state, 'extensions'), { recursive: true });
  symlinkSync(projectRoot, join(state, 'extensions/igt-testplan'));
}

export function editorAddress(host, folder, file) {
  const kind = folder.endsWith('.code-workspace') ? 'workspace' : 'folder';
  const query = new URLSearchParams({ [kind]: folder });
  if (file) query.set('payload', JSON.stringify([['openFile', `vscode-remote://${host}${encodeURI(file)}`]]));
  return `http://${host}/?${query}`.replaceAll('%2F', '/');
}
