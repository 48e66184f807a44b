import { execFile, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { Decoder } from '../../client/src/runner/coverage/decoder';
import { IGT_KERNEL, vmTarget } from '../dap/support/guest';
import { useSshd } from '../dap/support/sshd';
import { IGT_BUILD, makeTree, MODES, temporaryFolder } from '../dap/support/tree';
import { CLI, write } from '../support/disk';
import { needing } from '../support/skips.mjs';
import { LAMP, lineOf, makeToyKernel } from '../support/toyKernel.mjs';
import { env, folderIn } from './runnableTree';

vi.setConfig({ testTimeout: 400_000 });

const sshd = useSshd();

const cliIn =
  (cwd) =>
  (...args) =>
    spawnSync(process.execPath, [CLI, ...args], { cwd, env, encoding: 'utf8' });

function setUp({ mode = 'direct', output = '.', on = 'local' } = {}) {
  const kernel = makeToyKernel(temporaryFolder(), { output });
  const { root } = makeTree({ mode, build: false, tests: { lamp: kernel.test } });
  const { quiet } = MODES.find((each) => each.mode === mode);
  const target = on === 'ssh' ? sshd.target() : on === 'sudo' ? { sudo: true } : {};
  const launch = { kernelSource: kernel.build, env: kernel.env, target: { ...quiet, ...target } };
  write(root, { '.vscode/settings.json': JSON.stringify({ 'igt.launch': launch }) });
  const cli = cliIn(root);
  const run = (...names) => cli('run', '--allow-disruptive', '--no-build', '--coverage', ...names);
  const covering = (text) => cli('results', 'last', '--covering', `${LAMP}:${lineOf(text)}`);
  return { kernel, root, cli, run, covering };
}

const stampsIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => !name.startsWith('.git'))
    .map((name) => `${name} ${fs.lstatSync(path.join(folder, name)).mtimeMs}`);

describe.each([
  { mode: 'direct', output: '.', needs: [], on: 'local' },
  { mode: 'runner', output: '../out', needs: ['IGT_BUILD'], on: 'local' },
  { mode: 'direct', output: '.', needs: ['sudo'], on: 'sudo' },
  { mode: 'runner', output: '.', needs: ['IGT_BUILD'], on: 'ssh' },
])('in mode $mode, built in $output, on $on', ({ needs, ...options }) => {
  needing(test, ...needs)(
    "each subtest has its own lines, the author's changes lead, and genhtml takes the sum",
    async () => {
      const { kernel, root, covering } = setUp(options);
      const before = stampsIn(kernel.source);
      // This process has to keep serving ssh meanwhile.
      const args = [CLI, 'run', '--allow-disruptive', '--no-build', '--coverage', 'lamp@o*'];
      const done = await promisify(execFile)(process.execPath, args, { cwd: root, env });
      expect(done.stdout).toContain(
        `Of your kernel changes since HEAD, 2 of 3 executable lines ran.\n${kernel.source}/${LAMP}:${lineOf('unknown')}: not run\n` +
          'Not instrumented, or in a module that was not loaded: drivers/plug.c.\n' +
          'Kernel coverage: 5 of 6 lines ran, in 1 of 1 file.\n   83%         5/6  drivers/lamp.c\n',
      );
      expect(['argv[1], "on"', 'on */', 'off */', 'unknown'].map((text) => covering(text).stdout)).toEqual([
        'igt@lamp@on\nigt@lamp@off\n',
        'igt@lamp@on\n',
        'igt@lamp@off\n',
        '',
      ]);
      const info = path.resolve(root, folderIn(done), 'coverage/lcov.info');
      const page = spawnSync('genhtml', ['--branch-coverage', '-o', temporaryFolder(), info], { encoding: 'utf8' });
      expect(page.stdout).toMatch(/5 of 6 lines[^]*3 of 4 branches/);
      expect(stampsIn(kernel.source)).toEqual(before);
    },
  );
});

test('coverage outlives the build, and says when its source has changed', () => {
  const { kernel, cli, run, covering } = setUp();
  run('lamp@on');
  expect(cli('results', 'last').stdout).not.toContain('lines may be off');
  fs.appendFileSync(path.join(kernel.source, LAMP), '\n');
  fs.rmSync(path.join(kernel.build, 'drivers/lamp.gcno'));
  expect(covering('on */')).toMatchObject({
    stdout: 'igt@lamp@on\n',
    stderr: expect.stringContaining('lines may be off'),
  });
  expect(cli('results', 'last').stdout).toMatch(/3 of 6 lines ran[^]*lines may be off in drivers\/lamp.c/);
});

test('a line that was not counted is not said to be uncovered', () => {
  const { cli, run, covering } = setUp();
  cli('run', '--allow-disruptive', '--no-build', 'lamp@on');
  expect(covering('on */')).toMatchObject({ status: 2, stderr: expect.stringContaining('has no coverage') });
  run('lamp@on');
  expect(covering('#include')).toMatchObject({ status: 2, stderr: expect.stringContaining('has no code') });
  for (const [place, words] of [
    ['lamp.c:5', 'was not counted'],
    [LAMP, 'write FILE:LINE'],
  ])
    expect(cli('results', 'last', '--covering', place)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(words),
    });
});

const configure =
  (from, to) =>
  ({ build }) =>
    write(build, { '.config': fs.readFileSync(`${build}/.config`, 'utf8').replace(from, to) });

test.each([
  ['no gcov in the kernel', configure('GCOV_KERNEL=y', 'GCOV_KERNEL=n'), 'coverage-kernel.config'],
  ['clang', configure(/^/, 'CONFIG_CC_IS_CLANG=y\n'), 'Build it with gcc'],
  ['another gcc', configure(/VERSION=\d+/, 'VERSION=990100'), 'no gcov 99 is on the PATH'],
  ['no build tree', ({ build }) => fs.rmSync(`${build}/.config`), 'has no .config'],
  ['no counters on the target', ({ counters }) => fs.rmSync(`${counters}/reset`), 'have to run as root'],
  ['nothing instrumented', ({ build }) => fs.rmSync(`${build}/drivers/lamp.gcno`), 'GCOV_PROFILE := y'],
  [
    'another build',
    (kernel) => (spawnSync(kernel.env.LAMP, ['on'], { env: { GCOV_PREFIX: kernel.counters } }), kernel.compile()),
    'drivers/lamp.gcno does not fit',
  ],
])('with %s, the remedy comes before any test runs', (_, spoil, remedy) => {
  const { kernel, run } = setUp();
  spoil(kernel);
  expect(run('lamp@on')).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(remedy) });
});

test("a target's counters are bounded, and lead nowhere outside the tree", () => {
  const build = path.join(temporaryFolder(), 'build');
  write(build, { 'a.gcno': '123456789abc', '../outside.gcno': '123456789abc' });
  const decoder = new Decoder({ build, source: build, gcov: 'gcov' });
  const archive = (...names) => gzipSync(names.map((name) => `==> ./${name}.gcda <==\n123456789abc`).join('\n'));
  expect(
    decoder.countersIn(archive('x/../../outside', '../outside', 'built/there/a')).map(({ notes }) => notes),
  ).toEqual([`${build}/a.gcno`]);
  expect(() => decoder.countersIn(gzipSync(Buffer.alloc(257 * 1024 * 1024), { level: 1 }))).toThrow('too large');
  expect(() => decoder.countersIn(Buffer.from('junk'))).toThrow('cannot be unpacked');
});

test('stored coverage leads nowhere outside the tree either', () => {
  const folder = temporaryFolder();
  write(folder, { 'coverage/subtests.jsonl': JSON.stringify({ source: '/src', hashes: { '../etc/passwd': '' } }) });
  expect(cliIn(folder)('results', '.', '--covering', 'a.c:1').stderr).toContain('is damaged');
});

needing(
  test,
  'IGT_KERNEL',
  'IGT_BUILD',
)('in the guest, a panic loses only its own subtest, and an unloaded module counts', () => {
  const { root } = makeTree({ mode: 'runner', forGuest: true });
  for (const name of ['core_auth', 'kms_prop_blob'])
    fs.symlinkSync(path.join(IGT_BUILD, 'tests', name), path.join(root, 'build/tests', name));
  const cli = cliIn(root);
  const target = JSON.stringify(vmTarget({ kernel: IGT_KERNEL }, { env: { COMMAND: 'rmmod vkms' } }));
  const tests = ['core_auth@basic-auth', 'guest@panics', 'kms_prop_blob@basic', 'guest@shell'];
  expect(cli('run', '--no-build', '--coverage', '--target', target, ...tests).stdout).toContain('3 pass, 1 incomplete');
  const covering = (file, text) => {
    const line =
      fs
        .readFileSync(path.join(IGT_KERNEL, file), 'utf8')
        .split('\n')
        .findIndex((each) => each.includes(text)) + 1;
    return cli('results', 'last', '--covering', `${file}:${line}`).stdout;
  };
  expect(covering('drivers/gpu/drm/drm_auth.c', 'int drm_authmagic(')).toBe('igt@core_auth@basic-auth\n');
  expect(covering('drivers/gpu/drm/drm_property.c', 'int drm_mode_createblob_ioctl(')).toBe(
    'igt@kms_prop_blob@basic\n',
  );
  expect(covering('drivers/gpu/drm/vkms/vkms_drv.c', '__exit vkms_exit(')).toBe('igt@guest@shell\n');
});
