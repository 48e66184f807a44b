import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findBuildDirs } from '../../common/src/buildDir';
import { isAlive, run, start } from './support/adapter';
import { makeTree } from './support/tree';

const tests = ['igt@simple'];
const edit = (path, from, to) => writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));

describe('build first', () => {
  test('a fresh copy of the samples builds and runs with nothing but a name', async () => {
    const { root } = makeTree({ build: false });
    const adapter = await run({ tests: ['igt@sample_vm@bind-one-page'] }, { cwd: join(root, 'tests') });
    expect(adapter.words).toEqual(['bind-one-page: pass']);
    expect(readFileSync(join(root, 'build/tests/test-list.txt'), 'utf8')).toMatch(/^TESTLIST\n.*sample_vm.*\nEND/);
  });

  test('a compiler error is reported at its place, and the old binary does not run', async () => {
    const { root, buildDir, at } = makeTree();
    edit(join(root, 'tests/simple.c'), 'igt_info(', 'nonsense = igt_info(');
    const adapter = await run({ tests, buildDir });
    const place = at('tests/simple.c', 'nonsense');
    expect(adapter.bodies('igt/build')[0].ok).toBe(false);
    expect(adapter.bodies('igt/build')[0].problems[0]).toMatchObject({ ...place, severity: 'error' });
    expect(await adapter.launched).toContain(`The build failed, so nothing was run.\n${place.path}:${place.line}`);
    expect(adapter.words).toEqual([]);
    expect(adapter.exitCode).toBe(1);
  });

  test('meson: the build directory is found under any name, and only the binary is rebuilt', async () => {
    const { root } = makeTree({ build: false });
    writeFileSync(join(root, 'meson.build'), "project('sample', 'c')\nsubdir('tests')\n");
    const rule = "executable(name, name + '.c', include_directories: '../lib', link_args: '-l:libigt.so.0')";
    writeFileSync(join(root, 'tests/meson.build'), `foreach name: ['simple', 'nasty']\n${rule}\nendforeach\n`);
    expect(await (await run({ tests, cwd: root })).launched).toContain('Run "meson setup build');
    execFileSync('meson', ['setup', 'debug-out'], { cwd: root });
    expect(findBuildDirs(root)).toEqual([join(root, 'debug-out')]);

    expect((await run({ tests, cwd: root })).output()).toContain('no subtests here');
    edit(join(root, 'tests/simple.c'), 'no subtests here', 'rebuilt');
    expect((await run({ tests, cwd: root })).output('igt@simple')).toContain('rebuilt');
    expect(existsSync(join(root, 'debug-out/tests/nasty'))).toBe(false);
    expect((await run({ tests: ['igt@absent@a'], cwd: root })).summary.error.code).toBe('no-binary');

    edit(join(root, 'tests/simple.c'), 'igt_info(', 'nonsense = igt_info(');
    const mixed = await run({ tests: ['igt@absent@a', ...tests, 'igt@nasty@prints'], cwd: root });
    expect(mixed.words).toEqual(['a: notrun', 'igt@simple: notrun', 'prints: pass']);
    expect(mixed.bodies('igt/build')).toMatchObject([{ ok: false, problems: [{ severity: 'error' }] }]);
  });

  test.each([
    ['is in no build file', 'igt@absent@a', {}, 'no test binary "absent"'],
    ['does not compile', 'igt@simple', {}, 'simple does not compile.'],
    ['is missing, with build off', 'igt@simple', { build: false }, 'There is no test binary simple'],
  ])('when one of several binaries %s, the others run', async (_, unbuilt, more, reason) => {
    const { root, buildDir } = makeTree();
    edit(join(root, 'tests/simple.c'), 'igt_info(', 'nonsense = igt_info(');
    if ('build' in more) rmSync(join(buildDir, 'tests/simple'));
    else edit(join(root, 'tests/nasty.c'), 'plain printf', 'fresh printf');
    const adapter = await run({ tests: [unbuilt, 'igt@nasty@prints'], buildDir, ...more });
    const message = expect.stringContaining(reason);
    expect(adapter.result(unbuilt)).toMatchObject({ result: 'notrun', error: 'not-built', message });
    expect(adapter.output('igt@nasty@prints')).toContain('build' in more ? 'plain printf' : 'fresh printf');
    expect(adapter.summary).toMatchObject({ ok: false, resumable: false });
  });

  test('a command of the user gets the build directory and targets as separate arguments', async () => {
    const { buildDir } = makeTree({ name: 'a $& b' });
    const adapter = await run({ tests, buildDir, build: ['printf', '<%s>', '-C{buildDir}', '{targets}', ''] });
    expect(adapter.output()).toContain(`<-C${buildDir}><tests/simple><>`);
    expect(await (await run({ tests, buildDir, build: ['no-such-tool'] })).launched).toContain('not installed');
  });

  test('without a build, a stale binary runs with a warning', async () => {
    const { root, buildDir } = makeTree();
    expect((await run({ tests, buildDir, build: false })).bodies('igt/warning')).toEqual([]);
    utimesSync(join(root, 'tests/simple.c'), new Date(), new Date(Date.now() + 5000));
    const adapter = await run({ tests, buildDir, build: false });
    expect(adapter.bodies('igt/warning')[0].message).toContain('simple is stale: tests/simple.c changed');
  });

  test('Stop ends the build', async () => {
    const { buildDir } = makeTree();
    const adapter = await start({
      tests,
      buildDir,
      build: ['sh', '-c', 'trap "" TERM; echo waiting as $$; sleep 600'],
    });
    const [id] = await adapter.testProcesses(1);
    await adapter.ask('disconnect');
    expect(isAlive(id)).toBe(false);
    expect(adapter.summary).toEqual({ ok: false, stopped: true, resumable: false });
  });
});

describe('a launch that cannot run', () => {
  test('a missing build directory or binary names the fix', async () => {
    const { root, buildDir } = makeTree();
    const message = async (configuration) => (await run(configuration)).launched;
    expect(await message({ tests, buildDir: join(root, '{x}') })).toMatch(/\{x\} does not exist.*meson setup/);
    expect(await message({ tests: ['igt@absent@a'], buildDir })).toContain('no test binary "absent"');
    rmSync(join(buildDir, 'tests/simple'));
    expect(await message({ tests, buildDir, build: false })).toContain(`ninja -C ${buildDir} tests/simple`);
  });

  test.each([
    [{ tests: [] }, '"tests" must name'],
    [{ tests: 'igt@a' }, '"tests" must be an array'],
    [{ tests: ['igt@../../bin/sh'] }, 'is not a test name'],
    [{ tests: ['igt@a@b\nigt@c'] }, 'is not a test name'],
    [{ tests, env: { A: 'x\ny' } }, 'environment.txt cannot store'],
    [{ tests, target: 'dut' }, 'only the editor knows targets by name'],
    [{ tests, target: { host: 'dut' } }, '"target.host" is unknown'],
    [{ tests, traget: { ssh: 'dut' } }, '"traget" is unknown. Did you mean "target"?'],
    [{ tests, Target: 'dut' }, '"Target" is unknown'],
    [{ tests, machine: { ssh: 'dut' } }, '"machine" is unknown'],
    [{ tests, ssh: 'dut' }, '"ssh" belongs in "target"'],
    [{ tests, env: { 'A-B': 'x' } }, '"env.A-B" is not a name for a variable'],
    [{ tests, env: ['A=1'] }, '"env" must be an object'],
    [{ tests, target: { perTestTimeout: 1.5 } }, '"target.perTestTimeout" must be a whole number'],
    [{ tests, target: { ssh: '-V' } }, 'not a host or user@host'],
    [{ tests, target: { hooks: ['# note'] } }, 'would lose it on resuming'],
    [{ tests, target: { runnerArgs: [''] } }, 'metadata.txt cannot store'],
    [{ resume: 'examples' }, 'not the results folder of a run'],
  ])('%j', async (configuration, message) => {
    const adapter = await run(configuration);
    expect(await adapter.launched).toContain(message);
    expect(adapter.exitCode).toBe(1);
  });
});

test("other unknown keys only warn, and the editor's own do not", async () => {
  const own = { type: 'igt', request: 'launch', name: 'a', preLaunchTask: 'b', __sessionId: 'c' };
  const adapter = await run({ tests, buildDir: makeTree().buildDir, ...own, outputLimits: 1, hooks: [] });
  expect(adapter.bodies('igt/warning').map(({ message }) => message)).toEqual([
    'The launch attribute "outputLimits" is unknown, and has no effect. Did you mean "outputLimit"?',
    'The launch attribute "hooks" is unknown, and has no effect. It belongs in "target".',
  ]);
  expect(adapter.exitCode).toBe(0);
});

test('an install prefix and a binary in a subfolder work', async () => {
  const { root, buildDir } = makeTree();
  const folder = join(root, 'prefix/libexec/igt-gpu-tools/vendor');
  mkdirSync(folder, { recursive: true });
  renameSync(join(buildDir, 'tests/nasty'), join(folder, 'nasty'));
  const adapter = await run({ tests: ['igt@vendor/nasty@Mixed-Case'], buildDir: join(root, 'prefix') });
  expect(adapter.result('igt@vendor/nasty@Mixed-Case').result).toBe('pass');
});

test('a newline is refused where an older runner could not resume with it', async () => {
  const { buildDir } = makeTree({ name: 'two\nlines' });
  mkdirSync(join(buildDir, 'runner'));
  // Stands in for a runner that writes its settings without escapes.
  const script = '#!/bin/sh\nfor last; do :; done\nmkdir -p "$last"\necho "name : $3" > "$last/metadata.txt"\n';
  writeFileSync(join(buildDir, 'runner/igt_runner'), script, { mode: 0o755 });
  expect((await run({ tests, buildDir })).summary.error.message).toContain('This igt_runner cannot store the newline');
});

test('the adapter ends the test and itself when its client has gone', async () => {
  const adapter = await start({ tests: ['igt@nasty@gated'], buildDir: makeTree().buildDir });
  const [id] = await adapter.testProcesses(1);
  adapter.process.stdout.destroy();
  adapter.process.stdin.destroy();
  expect(await adapter.exit).toEqual([0, null]);
  expect(isAlive(id)).toBe(false);
});

test('a test that looks for ../tools/ runs where that is the built tools', async () => {
  const script = '#!/bin/sh\n[ "$1" != --list-subtests ] || exit 79\n[ -e ../tools/probe ] || exit 77\n';
  const { root, buildDir } = makeTree({ build: false, tests: { uses_tools: script } });
  writeFileSync(join(root, 'tests/uses_tools.c'), '#define TOOLS "../tools/"\n');
  mkdirSync(join(buildDir, 'tools'));
  writeFileSync(join(buildDir, 'tools/probe'), '');
  const adapter = await run({ tests: ['igt@uses_tools'], buildDir, build: false });
  expect(adapter.words).toEqual(['igt@uses_tools: pass']);
});

test('a binary that is not built is not run, and the others are', async () => {
  const { buildDir } = makeTree();
  const adapter = await run({ tests: ['igt@absent@a', 'igt@nasty@prints'], buildDir });
  expect(adapter.words).toEqual(['a: notrun', 'prints: pass']);
  expect(adapter.result('igt@absent@a').error).toBe('not-built');
  expect(adapter.exitCode).toBe(1);
});
