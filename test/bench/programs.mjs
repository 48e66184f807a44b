// Runs our command and IGT's script, for the benchmark and the conformance program.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { projectRoot } from '../../scripts/lib/process.mjs';

export const CLI = join(projectRoot, 'dist/cli.js');

/** Reading extra certificates costs Node about 40 ms at each start. */
export const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export function run(cwd, program, args, options = {}) {
  const start = performance.now();
  const result = spawnSync(program, args, { cwd, env: ENVIRONMENT, encoding: 'utf8', maxBuffer: 1 << 30, ...options });
  if (result.error && result.error.code !== 'ETIMEDOUT')
    throw new Error(`Cannot run ${program}: ${result.error.message}`);
  return { ...result, milliseconds: performance.now() - start };
}

/** Status 1 only reports mistakes in the input. */
export function finished(result, what) {
  if (![0, 1].includes(result.status) || result.stderr.includes('Traceback'))
    throw new Error(`${what} failed: ${result.stderr.trim().split('\n').at(-1) || result.signal}`);
  return result;
}

export const ours = (cwd, ...args) => run(cwd, process.execPath, [CLI, ...args]);

export function oursAsJson(cwd, ...args) {
  return JSON.parse(finished(ours(cwd, ...args, '--format', 'json'), `igt-testplan ${args[0]}`).stdout);
}

/** Also gives the peak memory. The caps are on the JavaScript heap and on the time. */
export function oursMetered(cwd, args, { heapMegabytes = 4096, seconds = 300 } = {}) {
  const flags = [`--max-old-space-size=${heapMegabytes}`, '--require', join(projectRoot, 'test/bench/reportPeak.cjs')];
  const options = { timeout: seconds * 1000, killSignal: 'SIGKILL', stdio: ['ignore', 'pipe', 'pipe', 'pipe'] };
  const result = run(cwd, process.execPath, [...flags, CLI, ...args], options);
  return { ...result, megabytes: Number(result.output[3]) / 1024 };
}

/** The paths, from the root, of the files under `tests/` with matching names. */
export function testFiles(igt, pattern) {
  const paths = readdirSync(join(igt, 'tests'), { recursive: true }).map((path) => join('tests', path));
  return paths.filter((path) => pattern.test(path) && existsSync(join(igt, path))).sort();
}

export const configsOf = (igt) => testFiles(igt, /test_config\.json$/);

export async function withScratch(use) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'igt-testplan-')));
  try {
    return await use(scratch);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

export function copySources(igt, to) {
  for (const folder of ['include', 'lib', 'tests'])
    cpSync(join(igt, folder), join(to, folder), { recursive: true, verbatimSymlinks: true });
}

export function git(cwd, ...args) {
  const { status, stderr } = run(cwd, 'git', ['-c', 'user.name=a', '-c', 'user.email=a@example.org', ...args]);
  if (status !== 0) throw new Error(`git ${args[0]} failed: ${stderr}`);
}

export function commitAll(tree) {
  for (const args of [['init'], ['add', '.'], ['commit', '--no-gpg-sign', '-m', 'Before']]) git(tree, ...args);
}

export function writeFiles(root, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
}

/** The real paths of the checkout and build on a command line, or an error that says what is wrong with them. */
export function checkedFolders(...given) {
  const [igt, build] = given.map((folder) => {
    // npm runs scripts in the package's folder.
    const path = folder?.startsWith('/') ? folder : folder && join(process.env.INIT_CWD ?? '.', folder);
    if (path && !existsSync(path)) throw new Error(`${folder} does not exist`);
    return path && realpathSync(path);
  });
  if (!existsSync(join(igt, 'scripts/igt_doc.py'))) throw new Error(`${igt} has no scripts/igt_doc.py`);
  if (build && !existsSync(join(build, 'tests/test-list.txt')))
    throw new Error(`${build} is no finished IGT build, as it has no tests/test-list.txt`);
  buildProject();
  return { igt, build };
}

/** A user who may only read the project gets the bundles that are there. */
function buildProject() {
  const { status, stderr } = run(projectRoot, process.execPath, ['esbuild.mjs']);
  if (status === 0) return;
  if (!/EACCES|EROFS/.test(stderr) || !existsSync(CLI)) throw new Error(`The project does not build: ${stderr}`);
  console.error('dist/ cannot be written, so the last build is used');
}
