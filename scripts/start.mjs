// npm start [-- PATH]: opens examples/, or an IGT checkout, with the extension loaded.
import { randomBytes } from 'node:crypto';
import { mkdirSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { cacheFolder } from './lib/cache.mjs';
import { editorAddress, installCodeServer, linkExtension, startCodeServer } from './lib/codeServer.mjs';
import { build } from './lib/npm.mjs';
import { announce, findProgram, isRoot, main, projectRoot, run, succeeds } from './lib/process.mjs';
import { installSystemPackages, packagesFor } from './lib/system.mjs';

function checkoutAt(path) {
  const folder = resolve(process.env.INIT_CWD ?? '.', path);
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new Error(`${folder} is not a folder.`);
  return folder;
}

function buildExamples() {
  installSystemPackages(packagesFor.examples);
  announce('Building the example tests');
  if (!succeeds('make', ['--silent', '-C', 'examples'])) {
    announce('The example tests did not build, so they cannot be run. Everything else works.');
  }
  return join(projectRoot, 'examples');
}

function openDesktop(folder, file) {
  announce(`Opening ${folder} in VS Code`);
  // It refuses root without these.
  const asRoot = isRoot ? ['--no-sandbox', `--user-data-dir=${join(cacheFolder, 'desktop')}`] : [];
  run('code', [
    ...asRoot,
    '--new-window',
    `--extensionDevelopmentPath=${projectRoot}`,
    folder,
    ...(file ? [file] : []),
  ]);
}

/** The browser keeps the layout and the trusted folders for each port, so the same one is used while it is free. */
function choosePort(usual = 8190) {
  return new Promise((resolve) => {
    const probe = createServer().once('error', () => resolve(0));
    probe.listen(usual, '127.0.0.1', () => probe.close(() => resolve(usual)));
  });
}

async function serve(folder, file) {
  installCodeServer();
  const state = join(cacheFolder, 'start');
  mkdirSync(state, { recursive: true, mode: 0o700 });
  for (const stale of ['extensions', 'data/CachedProfilesData']) {
    rmSync(join(state, stale), { recursive: true, force: true });
  }
  linkExtension(state);
  const password = randomBytes(12).toString('hex');
  const env = { PASSWORD: password, HASHED_PASSWORD: undefined };
  const server = await startCodeServer({ state, port: await choosePort(), flags: ['--auth', 'password'], env });
  console.log(`\n  Open:     ${editorAddress(server.host, folder, file)}\n  Password: ${password}\n\nCtrl+C stops it.`);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, server.stop);
  await server.exited;
}

await main(async () => {
  const checkout = process.argv[2] && checkoutAt(process.argv[2]);
  build();
  const folder = checkout || buildExamples();
  const file = checkout ? undefined : join(folder, 'tests/sample_vm.c');
  if (findProgram('code')) openDesktop(folder, file);
  else await serve(folder, file);
});
