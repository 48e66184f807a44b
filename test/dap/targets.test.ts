import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { checkTarget } from '../../client/src/runner';
import { findEarlierRuns } from '../../client/src/runner/results/earlierRuns';
import { openResults } from '../../client/src/runner/results/openResults';
import { needing } from '../support/skips.mjs';
import { isAlive, run, start } from './support/adapter';
import { targetKinds, useSshd } from './support/sshd';
import { HAS_SUDO, IGT_BUILD, IS_ROOT, makeTree, MODES, temporaryFolder } from './support/tree';

const sshd = useSshd();
const AWKWARD = ` a'b"$(c) \`d\` \\n\\ é; `;
const hex = (text) => Buffer.from(text).toString('hex');
const gone = (ids) => expect.poll(() => ids.filter(isAlive), { timeout: 30_000 }).toEqual([]);
const recordOf = ({ summary }) => JSON.parse(readFileSync(join(summary.resultsFolder, 'igt-testplan.json'), 'utf8'));

/** Does what hooks and the runner's coverage script do. */
const ATTACHING_TEST = `#!/bin/sh
folder=\${IGT_RUNNER_ATTACHMENTS_DIR:?}
mkdir -p "$folder/igt@attaches@$2/deep" "$folder/../../code_cov"
echo $2 | tee "$folder/igt@attaches@$2/deep/a b\n.log" "$folder/loose" > "$folder/../../code_cov/all.info"
printf 'Starting subtest: %s\\nSubtest %s: SUCCESS (0.1s)\\n' $2 $2
`;

for (const { mode, needs, quiet } of MODES) {
  needing(describe, ...needs)(mode, () => {
    let tree;
    beforeAll(() => void (tree = makeTree({ mode, name: `t${AWKWARD}\n=` })));
    const launch = (subtests, target, more = {}) => ({
      tests: subtests.map((name) => `igt@nasty@${name}`),
      buildDir: tree.buildDir,
      target: { ...quiet, ...target },
      ...more,
    });

    for (const { kind, needs, target } of targetKinds(sshd)) {
      needing(describe, ...needs)(kind, () => {
        test('user, device, environment and source lines are right, and the results are here', async () => {
          const settings = { ...target(), device: 'pci:card=1', env: { VALUE: 'overruled' } };
          const adapter = await run(launch(['environment', 'child-fails'], settings, { env: { VALUE: AWKWARD } }));
          expect(adapter.words).toEqual(['environment: pass', 'child-fails: fail']);
          const uid = settings.sudo ? 0 : process.getuid();
          expect(adapter.output('igt@nasty@environment')).toContain(
            `uid=${uid} device=pci:card=1 value=${hex(AWKWARD)}.`,
          );
          expect(adapter.result('igt@nasty@child-fails').location).toEqual(tree.at('tests/nasty.c', 'in a child'));
          expect(adapter.bodies('igt/warning')).toEqual([]);
          const { tests } = JSON.parse(readFileSync(join(adapter.summary.resultsFolder, 'results.json'), 'utf8'));
          expect(tests['igt@nasty@child-fails'].result).toBe('fail');
          expect(existsSync(recordOf(adapter).scratch ?? '')).toBe(false);
        });

        test('Stop lets a slow exit handler finish, and says that it waits', async () => {
          const RESTORED = join(temporaryFolder(), 'restored');
          const adapter = await start(launch(['restores'], target(), { env: { RESTORED } }));
          await adapter.testProcesses(1);
          await adapter.ask('terminate');
          await adapter.ended();
          expect(existsSync(RESTORED)).toBe(true);
          expect(adapter.words).toEqual(['restores: notrun']);
          expect(adapter.bodies('igt/status')).toEqual([{ message: expect.stringContaining('exit handlers') }, {}]);
          expect(adapter.bodies('igt/warning')).toEqual([]);
        });

        test('a second Stop kills a test that ignores signals and its stray child, and warns', async () => {
          const adapter = await start(launch(['prints', 'hangs', 'warns'], target()));
          const ids = await adapter.testProcesses(2);
          await adapter.ask('terminate');
          await adapter.event('igt/status');
          expect(ids.filter(isAlive)).toEqual(ids);
          await adapter.ask('terminate');
          await adapter.ended();
          expect(adapter.words).toEqual(['prints: pass', 'hangs: notrun', 'warns: notrun']);
          expect(adapter.summary).toMatchObject({ ok: false, stopped: true });
          expect(adapter.bodies('igt/warning')).toEqual([{ message: expect.stringContaining('driver unbound') }]);
          await gone(ids);
        });

        test('the tests end with the adapter, after their exit handlers', async () => {
          const RESTORED = join(temporaryFolder(), 'restored');
          const adapter = await start(launch(['restores'], target(), { env: { RESTORED } }));
          const ids = await adapter.testProcesses(1);
          adapter.process.kill(kind === 'this machine' ? 'SIGTERM' : 'SIGKILL');
          await gone(ids);
          expect(existsSync(RESTORED)).toBe(true);
        });

        test('attachments come back with their result, and so does all else in the results folder', async () => {
          const { buildDir } = makeTree({ mode, build: false, tests: { attaches: ATTACHING_TEST } });
          const tests = ['igt@attaches@One', 'igt@attaches@two'];
          const adapter = await run({ tests, buildDir, build: false, target: { ...quiet, ...target() } });
          const { resultsFolder } = adapter.summary;
          const paths = ['igt@attaches@One/deep/a b\n.log', 'loose'].map((name) =>
            join(resultsFolder, '0/attachments', name),
          );
          expect(adapter.result(tests[0]).attachments).toEqual(paths);
          expect(readFileSync(paths[0], 'utf8')).toBe('One\n');
          expect(adapter.result(tests[1]).attachments[0]).toContain('1/attachments/igt@attaches@two/');
          expect(readFileSync(join(resultsFolder, 'code_cov/all.info'), 'utf8')).toBe('two\n');
          expect((await openResults(resultsFolder, tree)).results[0].attachments).toEqual(paths);
        });
      });
    }

    test.each([
      ['cut', { sudo: HAS_SUDO }],
      ['frozen', {}],
    ])('after a %s connection the results stay, and a new adapter resumes', async (fault, more) => {
      const env = { VALUE: AWKWARD, GATE: join(temporaryFolder(), 'never') };
      const adapter = await start(
        launch(['Mixed-Case', 'gated', 'environment'], { ...sshd.target(), ...more }, { env }),
      );
      const ids = await adapter.testProcesses(1);
      const { resultsFolder } = await adapter.event('igt/run');
      expect(await (await run({ resume: resultsFolder })).launched).toContain('still running');
      if (fault === 'cut') sshd.cut();
      else sshd.freeze()();
      await adapter.ended();
      const words = ['Mixed-Case: pass', 'gated: incomplete', 'environment: notrun'];
      expect(adapter.words).toEqual(words);
      expect(adapter.summary).toMatchObject({ resumable: true, error: { code: 'connection-lost' } });
      expect(adapter.exitCode).toBe(1);

      const stored = await openResults(resultsFolder, tree);
      expect(stored.results.map(({ test, result }) => `${test.split('@')[2]}: ${result}`)).toEqual(words);
      const resumable = () =>
        findEarlierRuns([join(tree.buildDir, 'results')]).flatMap(({ folder, record }) =>
          record?.state === 'resumable' ? folder : [],
        );
      expect(resumable()).toContain(resultsFolder);

      const resumed = await run({ resume: resultsFolder });
      expect(resumed.words).toEqual(['Mixed-Case: pass', 'gated: incomplete', 'environment: pass']);
      expect(resumed.output('igt@nasty@environment')).toContain(`value=${hex(AWKWARD)}.`);
      expect(resumed.output('igt@nasty@Mixed-Case')).toBe('');
      expect((await openResults(resultsFolder, tree)).results.at(-1).result).toBe('pass');
      expect(resumable()).not.toContain(resultsFolder);
      await gone(ids);
    });

    test('autoResume waits for the machine, says so, and goes on with the next subtest', async () => {
      const adapter = await start(launch(['gated', 'prints'], { ...sshd.target(), autoResume: 100 }));
      const ids = await adapter.testProcesses(1);
      const comeBack = sshd.goDown();
      expect((await adapter.event('igt/status')).message).toContain('Waiting up to 100 s');
      comeBack();
      expect((await adapter.ended()).words).toEqual(['gated: incomplete', 'prints: pass']);
      expect(adapter.summary.resumable).toBe(false);
      await gone(ids);
    });

    test('autoResume gives up on a machine that stays away, and the run can be resumed', async () => {
      const adapter = await start(launch(['gated', 'prints'], { ...sshd.target(), autoResume: 1 }));
      await adapter.testProcesses(1);
      onTestFinished(sshd.goDown());
      expect((await adapter.ended()).words).toEqual(['gated: incomplete', 'prints: notrun']);
      expect(adapter.summary).toMatchObject({
        resumable: true,
        error: { message: expect.stringContaining('did not come back within 1 s') },
      });
    });

    test('Stop does not wait for a machine that no longer answers', async () => {
      const adapter = await start(launch(['gated'], sshd.target()));
      const ids = await adapter.testProcesses(1);
      sshd.freeze();
      await adapter.ask('disconnect');
      expect(adapter.words).toEqual(['gated: notrun']);
      sshd.cut();
      await gone(ids);
    });

    test('100 MB of output come through ssh in a small heap', async () => {
      const options = { env: { ...process.env, NODE_OPTIONS: '--max-old-space-size=48' } };
      const adapter = await run(launch(['floods'], { ...sshd.target(), sync: false }), options);
      expect(adapter.result('igt@nasty@floods').message).toContain('after the flood');
    });

    test('copy brings the fresh build to the target, and without it a stale one is named', async () => {
      const local = makeTree({ mode });
      const buildDir = `far ${AWKWARD}*`;
      const settings = { buildDir: local.buildDir };
      const target = { ...sshd.target(), buildDir: `~/${mode}/${buildDir}` };
      expect(await (await run(launch(['prints'], target, settings))).launched).toContain('"copy": true');

      // The runner finds its libigt in ../lib.
      if (mode === 'runner') symlinkSync(join(IGT_BUILD, 'lib'), join(local.buildDir, 'lib'));
      const copied = await run(launch(['prints'], { ...target, copy: true }, settings));
      expect(copied.words).toEqual(['prints: pass']);
      expect(copied.bodies('igt/run')[0].mode).toBe(mode);
      expect(existsSync(join(sshd.home, mode, buildDir, 'tests/nasty'))).toBe(true);

      const source = join(local.root, 'tests/nasty.c');
      writeFileSync(source, readFileSync(source, 'utf8').replace('plain printf', 'fresh printf'));
      const stale = await run(launch(['prints'], target, settings));
      expect(stale.output()).toContain('plain printf');
      expect(stale.bodies('igt/warning')[0].message).toContain('may be stale: tests/nasty');
      expect((await run(launch(['prints'], { ...target, copy: true }, settings))).output()).toContain('fresh printf');
    });
  });
}

describe('reaching a target', () => {
  let tree;
  beforeAll(() => void (tree = makeTree()));
  const attempt = (target, options?) => run({ tests: ['igt@simple'], buildDir: tree.buildDir, target }, options);

  test('a connection test describes the machine and its build', async () => {
    expect(await checkTarget({ ...sshd.target(), buildDir: tree.buildDir })).toMatchObject({
      machine: expect.stringMatching(/^\S+ \S+ \S+$/),
      isRoot: IS_ROOT,
      hasTests: true,
      hasRunner: false,
      hasGdbserver: true,
    });
  });

  test('ssh that wants a password is told of, and no password dialog opens', async () => {
    const asked = join(temporaryFolder(), 'asked');
    writeFileSync(`${asked}.sh`, `#!/bin/sh\ntouch ${asked}\n`, { mode: 0o755 });
    const env = { ...process.env, SSH_ASKPASS: `${asked}.sh`, SSH_ASKPASS_REQUIRE: 'force' };
    const adapter = await attempt(sshd.clientConfig('wrong_key', { key: 'other_key' }), { env });
    expect(adapter.summary.error).toMatchObject({
      code: 'password',
      message: expect.stringContaining('ssh-copy-id dut'),
    });
    expect(existsSync(asked)).toBe(false);
  });

  test('an unknown host key is neither accepted nor stored', async () => {
    const adapter = await attempt(sshd.clientConfig('stranger', { knownHosts: 'no_hosts' }));
    expect(adapter.summary.error.code).toBe('host-key');
    expect(existsSync(join(sshd.home, 'no_hosts'))).toBe(false);
  });

  test('sudo that wants a password is told of', async () => {
    const bin = temporaryFolder();
    writeFileSync(join(bin, 'sudo'), '#!/bin/sh\n[ "$1" = -n ] && echo "sudo: a password is required" >&2\nexit 1\n', {
      mode: 0o755,
    });
    const adapter = await attempt({ sudo: true }, { env: { ...process.env, PATH: `${bin}:${process.env.PATH}` } });
    expect(adapter.summary.error.code).toBe('password');
    expect(await adapter.launched).toContain('NOPASSWD');
  });

  test('what a login script prints does no harm', async () => {
    const scripts = ['.bashrc', '.zshenv'].map((name) => join(sshd.home, name));
    for (const script of scripts) writeFileSync(script, 'echo Welcome; echo warning >&2\n');
    expect((await attempt(sshd.target())).exitCode).toBe(0);
    for (const script of scripts) rmSync(script);
  });
});
