import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { writeLicences } from '../../scripts/lib/licences.mjs';
import { npm } from '../../scripts/lib/npm.mjs';
import { projectRoot } from '../../scripts/lib/process.mjs';
import { manifest } from '../../scripts/lib/vsix.mjs';

const scratch = mkdtempSync(join(tmpdir(), 'igt-install-'));
const examples = join(scratch, 'examples');
const fromTarball = join(scratch, 'tarball');

/** As from a user's shell: outside `npm test`, whose environment carries this project's ignore-scripts. */
function install(...args) {
  const env = { ...process.env, npm_config_ignore_scripts: undefined };
  npm(['install', '--prefer-offline', ...args], { cwd: scratch, env, stdio: 'pipe' });
}

function expectWorking(program) {
  expect(execFileSync(program, ['--version'], { encoding: 'utf8' })).toContain(manifest.version);
  const { status, stdout } = spawnSync(program, ['check'], { cwd: examples, encoding: 'utf8' });
  // Only the C evaluator can tell this name.
  expect(stdout).toMatch(/unbind-all-32-vmas.*\[undocumented-subtest\]/);
  expect(status).toBe(1);
}

beforeAll(() => {
  cpSync(join(projectRoot, 'examples'), examples, { recursive: true });
  const source = join(examples, 'tests/sample_vm.c');
  writeFileSync(source, readFileSync(source, 'utf8').replace('count <= 8', 'count <= 32'));
  writeLicences();
  npm(['pack', '--ignore-scripts', '--pack-destination', scratch], { stdio: 'pipe' });
  install('--global', '--prefix', fromTarball, join(scratch, `${manifest.name}-${manifest.version}.tgz`));
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('the command line installs from the tarball, with the manual that findings link to', () => {
  expectWorking(join(fromTarball, 'bin/igt-testplan'));
  expect(existsSync(join(fromTarball, 'lib/node_modules/igt-testplan/docs/diagnostics.md'))).toBe(true);
});

test('the command line installs from a git URL', { timeout: 900_000 }, () => {
  // A repository of the working tree, so that changes count before they are committed.
  const repository = join(scratch, 'repository.git');
  const git = (...args) => execFileSync('git', ['--git-dir', repository, ...args], { cwd: projectRoot, stdio: 'pipe' });
  git('init', '--bare');
  appendFileSync(
    join(repository, 'config'),
    '[user]\nname = test\nemail = test@localhost\n[commit]\ngpgsign = false\n',
  );
  git('--work-tree', projectRoot, 'add', '--all');
  git('--work-tree', projectRoot, 'commit', '--message', 'Snapshot');
  const prefix = join(scratch, 'git');
  install('--global', '--install-links', '--prefix', prefix, `git+file://${repository}`);
  expectWorking(join(prefix, 'bin/igt-testplan'));
});

test("the manual's Neovim set-up works beside clangd", () => {
  const [, setUp] = /```lua\n([^]*?)```/.exec(readFileSync(join(projectRoot, 'docs/other-editors.md'), 'utf8'));
  writeFileSync(join(scratch, 'init.lua'), setUp);
  writeFileSync(join(examples, 'compile_flags.txt'), '-Ilib\n');
  execFileSync('make', ['--silent', '-C', examples]);
  const probe = join(projectRoot, 'test/package/neovim.lua');
  const args = ['--headless', '-n', '-i', 'NONE', '-u', join(scratch, 'init.lua'), 'tests/sample_vm.c', '-S', probe];
  const PATH = `${join(fromTarball, 'bin')}${delimiter}${process.env.PATH}`;
  const env = { ...process.env, PATH, XDG_CACHE_HOME: scratch, XDG_STATE_HOME: scratch, XDG_DATA_HOME: scratch };
  const { stdout, stderr } = spawnSync('nvim', args, { cwd: examples, env, encoding: 'utf8', timeout: 100_000 });
  expect(stdout, stderr).toMatch(/^\{/);
  expect(JSON.parse(stdout)).toEqual({
    findings: expect.arrayContaining(['igt missing-description', 'clang undeclared_var_use']),
    hoverOnSubtest: { 'igt-testplan': expect.stringContaining('unbind-all-8-vmas') },
    hoverOnVariable: { clangd: expect.stringContaining('toy_vm') },
    definitionOfSubtest: { 'igt-testplan': expect.stringContaining('igt_subtest("bind-one-page")') },
    definitionOfVariable: { clangd: expect.stringContaining('struct toy_vm vm') },
    renameOfSubtest: { 'igt-testplan': expect.stringContaining('fast-feedback.testlist') },
    renameOfVariable: { clangd: expect.stringContaining('sample_vm.c') },
    terminal: expect.stringContaining('Subtest bind-one-page: SUCCESS'),
  });
});
