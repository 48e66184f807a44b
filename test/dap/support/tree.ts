import { execFileSync, spawnSync } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';

export const IGT_BUILD = process.env.IGT_BUILD && resolve(process.env.IGT_BUILD);
export const IS_ROOT = process.getuid() === 0;
export const HAS_SUDO = spawnSync('sudo', ['-n', 'sh', '-c', 'true']).status === 0;

/** The two ways to run. Kernel warnings from the rest of the machine must not change a result. */
export const MODES = [
  { mode: 'direct', needs: [], quiet: {} },
  { mode: 'runner', needs: ['IGT_BUILD'], quiet: { runnerArgs: ['--dmesg-warn-level', '0'] } },
];

const folders = [];

afterAll(() => {
  for (const folder of folders) {
    removeScratchOfRuns(folder);
    rmSync(folder, { recursive: true, force: true });
  }
});

/** An interrupted run keeps a folder on its target, for resuming. */
function removeScratchOfRuns(folder) {
  // Node's own recursive listing follows links, and some tests link to /usr.
  const found = spawnSync('find', [folder, '-name', 'igt-testplan.json', '-print0'], { encoding: 'utf8' });
  for (const path of found.stdout.split('\0').slice(0, -1)) {
    const { scratch, setup } = JSON.parse(readFileSync(path, 'utf8'));
    const [program, ...args] = [...(setup?.target.sudo ? ['sudo', '-n'] : []), 'rm', '-rf', scratch];
    if (scratch) spawnSync(program, args);
  }
}

export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'igt-dap-')));
  chmodSync(folder, 0o755);
  folders.push(folder);
  return folder;
}

/**
 * A copy of examples/ with the nasty samples added. In mode `runner`, its build borrows IGT's runner.
 * `tests` are scripts that stand in for binaries.
 */
export function makeTree({ mode = 'direct', name = 'tree', build = true, tests = {}, forGuest = false } = {}) {
  const root = join(temporaryFolder(), name);
  const buildDir = join(root, 'build');
  cpSync('examples', root, { recursive: true, filter: (path) => !path.startsWith('examples/build') });
  cpSync('test/dap/samples', join(root, 'tests'), { recursive: true });
  if (forGuest) cpSync('test/dap/guest-samples', join(root, 'tests'), { recursive: true });
  if (build) execFileSync('make', ['-C', root]);
  for (const [binary, script] of Object.entries(tests)) {
    mkdirSync(join(buildDir, 'tests'), { recursive: true });
    writeFileSync(join(buildDir, 'tests', binary), script, { mode: 0o755 });
  }
  if (mode === 'runner') symlinkSync(join(IGT_BUILD, 'runner'), join(buildDir, 'runner'));
  const at = (file, text) => {
    const path = join(root, file);
    const lines = readFileSync(path, 'utf8').split('\n');
    return { path, line: lines.findIndex((line) => line.includes(text)) + 1 };
  };
  return { root, buildDir, at };
}
