// Runs that something other than their tests gets in the way of.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { openResults } from '../../client/src/runner/results/openResults';
import { CLI } from '../support/disk';
import { needing } from '../support/skips.mjs';
import { isAlive, run, start } from './support/adapter';
import { expectStoredAsLive } from './support/stored';
import { makeTree, MODES, temporaryFolder } from './support/tree';

const soon = (condition) => vi.waitFor(() => expect(condition()).toBe(true), { timeout: 60_000 });
const fileIn = (name) => join(temporaryFolder(), name);

for (const { mode, needs, quiet } of MODES) {
  needing(describe, ...needs)(`in mode ${mode}`, () => {
    let tree;
    beforeAll(() => void (tree = makeTree({ mode })));
    const launch = (subtests, more = {}) => ({
      tests: subtests.map((name) => `igt@nasty@${name}`),
      buildDir: tree.buildDir,
      build: false,
      target: quiet,
      ...more,
    });
    const commandLine = (...args) => [
      ...[process.execPath, CLI, 'run', '--allow-disruptive', '--no-build', '--target', JSON.stringify(quiet)],
      ...args,
    ];

    test('when we are killed, the test runs its exit handler and no other starts', async () => {
      const RESTORED = fileIn('restored');
      const adapter = await start(launch(['restores', 'prints'], { env: { RESTORED } }));
      const [id] = await adapter.testProcesses(1);
      adapter.process.kill('SIGKILL');
      await soon(() => !isAlive(id));
      expect(existsSync(RESTORED)).toBe(true);
      expect(existsSync(join(adapter.bodies('igt/run')[0].resultsFolder, '1'))).toBe(false);
    });

    test('an endless run ends when nobody reads on', async () => {
      const [program, ...args] = commandLine('--until-failure', 'igt@nasty@prints');
      const child = spawn('sh', ['-c', '"$@" | head -3', 'sh', program, ...args], { cwd: tree.root, stdio: 'ignore' });
      expect(await once(child, 'close')).toEqual([0, null]);
    });

    test('Restart is answered only once the exit handler has run', async () => {
      const RESTORED = fileIn('restored');
      const adapter = await start(launch(['restores'], { env: { RESTORED } }));
      await adapter.testProcesses(1);
      await Promise.race([adapter.ask('terminate', { restart: true }), adapter.ask('disconnect', { restart: true })]);
      expect(existsSync(RESTORED)).toBe(true);
    });

    test('a run that is still going says so, and reading it changes nothing', async () => {
      const GATE = fileIn('gate');
      const adapter = await start(launch(['prints', 'gated', 'warns'], { env: { GATE } }));
      await adapter.testProcesses(1);
      const { resultsFolder } = adapter.bodies('igt/run')[0];
      const before = readdirSync(resultsFolder);
      expect(await openResults(resultsFolder, tree)).toMatchObject({
        results: [{ test: 'igt@nasty@prints', result: 'pass' }],
        warning: expect.stringContaining('still running'),
        resumable: false,
      });
      expect(readdirSync(resultsFolder)).toEqual(before);
      writeFileSync(GATE, '');
      await adapter.ended();
    });

    test('a build waits for a run', async () => {
      const [GATE, built] = [fileIn('gate'), fileIn('built')];
      const first = await start(launch(['gated'], { env: { GATE } }));
      await first.testProcesses(1);
      const second = await start(launch(['prints'], { build: ['touch', built] }));
      expect((await second.event('igt/status')).message).toContain('Waiting for another run');
      expect(existsSync(built)).toBe(false);
      writeFileSync(GATE, '');
      expect((await second.ended()).words).toEqual(['prints: pass']);
      expect(readdirSync(tree.buildDir).filter((name) => name.startsWith('.igt'))).toEqual([]);
    });

    test('a binary that someone else rebuilds is named, and its results count for nothing', async () => {
      const GATE = fileIn('gate');
      const baseline = (await run(launch(['warns']))).summary.resultsFolder;
      const adapter = await start(launch(['gated', 'warns'], { env: { GATE }, repeat: 5, baseline }));
      await adapter.testProcesses(1);
      utimesSync(join(tree.buildDir, 'tests/nasty'), new Date(), new Date());
      writeFileSync(GATE, '');
      await adapter.ended();
      expect(adapter.bodies('igt/warning').at(-1).message).toContain('tests/nasty was rebuilt during the run');
      expect(adapter.bodies('igt/result').map(({ buildChanged, change }) => [buildChanged, change])).toEqual([
        [true, undefined],
        [true, undefined],
      ]);
      expect(adapter.output()).not.toContain('failed 1 of');
      expect(adapter.summary).toMatchObject({ ok: false, error: { message: expect.stringContaining('not repeated') } });
      const later = await run(launch(['warns'], { baseline: adapter.summary.resultsFolder }));
      expect(later.result('igt@nasty@warns').change).toBe('new');
    });

    needing(test, 'tmpfs')('a full disk stops the run with its cause, and blames no test', () => {
      const disk = temporaryFolder();
      const tests = ['prints', 'floods', 'warns', 'Mixed-Case'].map((name) => `igt@nasty@${name}`);
      const script = `mount -t tmpfs -o size=1m none "$0" && "$@"; echo "status $?" >&2; "$1" "$2" results "$0"/* >&2`;
      const args = [
        '-rm',
        'sh',
        '-c',
        script,
        disk,
        ...commandLine('--results-dir', disk, '--format', 'json', ...tests),
      ];
      const { stdout, stderr } = spawnSync('unshare', args, { cwd: tree.root, encoding: 'utf8' });
      expect(JSON.parse(stdout).map(({ result }) => result)).toEqual(['pass', 'notrun', 'notrun', 'notrun']);
      expect(stderr).toMatch(/The disk that holds .* is full[^]*status 1\n[^]*\n3 notrun, 1 pass\.\n$/);
    });

    test('a machine that went down between two tests makes the resumed run red', async () => {
      const first = await run(launch(['prints', 'Mixed-Case']));
      const folder = first.summary.resultsFolder;
      spawnSync('rm', ['-r', '1', 'results.json', 'endtime.txt'], { cwd: folder });
      const path = join(folder, 'igt-testplan.json');
      writeFileSync(
        path,
        JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), complete: false, bootId: 'earlier' }),
      );
      const resumed = await run({ resume: folder });
      expect(resumed.words).toEqual(['prints: incomplete', 'Mixed-Case: pass']);
      expect(resumed.result('igt@nasty@prints').message).toContain('went down during the run');
      await expectStoredAsLive(resumed, tree);
    });
  });
}

test("a build's scripts can write to /dev/stderr, and builds take turns", async () => {
  const tree = makeTree();
  const script = 'mkdir "$0" && echo said >/dev/stderr && sleep 1 && rmdir "$0"';
  const launch = { tests: ['igt@simple'], buildDir: tree.buildDir, build: ['sh', '-c', script, fileIn('busy')] };
  for (const adapter of await Promise.all([run(launch), run(launch)])) {
    expect(adapter.output()).toContain('\nsaid\n');
    expect(adapter.exitCode).toBe(0);
  }
});
