// What depends on the real runner's arguments, libraries and install layout.
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { needing } from '../support/skips.mjs';
import { run, start } from './support/adapter';
import { useSshd } from './support/sshd';
import { IGT_BUILD, makeTree, temporaryFolder } from './support/tree';

const sshd = useSshd();
const QUIET = ['--dmesg-warn-level', '0'];
const nasty = (...subtests) => subtests.map((name) => `igt@nasty@${name}`);

/** The samples with IGT's runner and libigt, laid out as `meson install` does. */
function makePrefix() {
  const { root, buildDir } = makeTree();
  const prefix = join(root, 'prefix');
  for (const folder of ['bin', 'libexec', 'lib/x86_64-linux-gnu']) mkdirSync(join(prefix, folder), { recursive: true });
  renameSync(join(buildDir, 'tests'), join(prefix, 'libexec/igt-gpu-tools'));
  for (const name of ['igt_runner', 'igt_resume', 'igt_results']) {
    cpSync(join(IGT_BUILD, 'runner', name), join(prefix, 'bin', name));
  }
  cpSync(realpathSync(join(IGT_BUILD, 'lib/libigt.so.0')), join(prefix, 'lib/x86_64-linux-gnu/libigt.so.0'));
  return prefix;
}

needing(describe, 'IGT_BUILD')('under igt_runner', () => {
  test.each([
    ['on this machine', () => ({}), ['-b', 'block.txt']],
    ['over ssh', () => sshd.target(), ['--blacklist=block.txt']],
  ])('a blocklist beside the tree is found %s, and its tests are left out', async (_, target, blocking) => {
    const { root } = makeTree({ mode: 'runner' });
    const launch = { tests: nasty('prints', 'crashes'), cwd: root };
    const attempt = () => run({ ...launch, target: { ...target(), runnerArgs: [...QUIET, ...blocking] } });
    expect((await attempt()).summary.error.message).toContain('blocklist block.txt, and there is no such file');
    writeFileSync(join(root, 'block.txt'), 'igt@nasty@crash.*\n');
    const adapter = await attempt();
    expect(adapter.words).toEqual(['prints: pass']);
    expect(adapter.exitCode).toBe(0);
  });

  test.each([
    ['on this machine', () => ({}), 'setsid sleep 600 &'],
    ['over ssh', () => sshd.target(), `(trap '' TERM; exec env -i /bin/sleep 600) &`],
  ])(
    "a hook's daemon that keeps the test's output open is ended %s, and the run goes on",
    async (_, target, daemon) => {
      const { buildDir } = makeTree({ mode: 'runner' });
      const env = { LD_LIBRARY_PATH: join(IGT_BUILD, 'lib') };
      const settings = { ...target(), env, runnerArgs: QUIET, hooks: [`pre-subtest:${daemon}`] };
      const adapter = await run({ tests: nasty('prints', 'environment'), buildDir, target: settings });
      expect(adapter.words).toEqual(['prints: pass', 'environment: pass']);
      expect(JSON.stringify(adapter.events)).toContain('which outlived a test');
    },
  );

  test('Resume under -m runs the rest of the binary that was cut short', async () => {
    const { buildDir } = makeTree({ mode: 'runner' });
    const tests = [...nasty('Mixed-Case', 'gated', 'environment', 'prints'), 'igt@simple'];
    const stopped = await start({ tests, buildDir, target: { runnerArgs: [...QUIET, '-m'] } });
    await stopped.testProcesses(1);
    await stopped.ask('terminate');
    expect((await stopped.ended()).summary.resumable).toBe(true);
    const resumed = await run({ resume: stopped.summary.resultsFolder });
    expect(resumed.words).toEqual([
      ...['Mixed-Case: pass', 'gated: notrun'],
      ...['environment: pass', 'prints: pass', 'igt@simple: pass'],
    ]);
    expect(resumed.summary.resumable).toBe(false);
  });

  test.each([
    ['here', () => ({})],
    ['after a copy over ssh', () => ({ ...sshd.target(), copy: true, buildDir: 'board' })],
  ])('an install prefix off the usual paths runs %s, with its own libigt', async (_, target) => {
    const prefix = makePrefix();
    const maps = join(temporaryFolder(), 'maps');
    const settings = { ...target(), runnerArgs: QUIET, hooks: [`pre-subtest:env | grep ^LD_LIB > ${maps}`] };
    const adapter = await run({ tests: nasty('prints'), buildDir: prefix, build: false, target: settings });
    expect(adapter.words).toEqual(['prints: pass']);
    expect(adapter.bodies('igt/run')[0].mode).toBe('runner');
    const there = settings.copy ? join(sshd.home, 'board') : prefix;
    expect(readFileSync(maps, 'utf8')).toBe(`LD_LIBRARY_PATH=${there}/lib/x86_64-linux-gnu\n`);
    expect(existsSync(join(there, 'bin/igt_resume'))).toBe(true);
  });

  test("under gdb, this libigt's warnings count, and its hooks' attachments come back", async () => {
    const { buildDir } = makeTree();
    const hooks = ['post-subtest:echo kept > "$IGT_RUNNER_ATTACHMENTS_DIR/note"'];
    const target = { ...sshd.target(), hooks, env: { LD_LIBRARY_PATH: join(IGT_BUILD, 'lib') } };
    const adapter = await start({ tests: nasty('warns'), buildDir, target, noDebug: false });
    await adapter.event('initialized');
    await adapter.ask('configurationDone');
    const [result] = (await adapter.ended()).bodies('igt/result');
    expect(result).toMatchObject({ result: 'warn', message: 'something is off' });
    expect(result.attachments.map((path) => readFileSync(path, 'utf8'))).toEqual(['kept\n']);
    expect(adapter.exitCode).toBe(1);
  });
});
