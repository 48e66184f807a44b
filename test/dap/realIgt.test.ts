import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { validateTarget } from '../../client/src/runner';
import { openResults } from '../../client/src/runner/results/openResults';
import { sourceRootOf } from '../../common/src/buildDir';
import { parseMetadata } from '../../client/src/runner/read/metadata';
import { needing } from '../support/skips.mjs';
import { ADAPTER, run, start } from './support/adapter';
import { awkwardText } from './support/awkward';
import { useSshd } from './support/sshd';
import { HAS_SUDO, IGT_BUILD, IS_ROOT, makeTree, temporaryFolder } from './support/tree';

const sshd = useSshd();
const NOBODY = 65534;
const quiet = ['--dmesg-warn-level', '0'];
const wordsOf = (results) => Object.fromEntries(results.map(({ test, result }) => [test.toLowerCase(), result]));

needing(describe, 'IGT_BUILD')('with a build of IGT', () => {
  const root = IGT_BUILD && sourceRootOf(IGT_BUILD);

  /** IGT's own binaries never run as root here. */
  function unprivileged() {
    const folder = temporaryFolder();
    chmodSync(folder, 0o777);
    copyFileSync(ADAPTER, join(folder, 'adapter.js'));
    const user = IS_ROOT ? { uid: NOBODY, gid: NOBODY } : {};
    return { script: join(folder, 'adapter.js'), cwd: folder, env: { PATH: process.env.PATH, HOME: folder }, ...user };
  }

  const metaTest = (subtests, options) => ({
    tests: subtests.map((name) => `igt@meta_test@${name}`),
    buildDir: IGT_BUILD,
    build: false,
    resultsDir: options.cwd,
    env: { IGT_CI_META_TEST: '1' },
    target: { runnerArgs: quiet },
  });

  test("meta_test's four harmless subtests", async () => {
    const options = unprivileged();
    const adapter = await run(metaTest(['pass-result', 'fail-result', 'warn', 'user-crash'], options), options);
    expect(adapter.words).toEqual(['pass-result: pass', 'fail-result: fail', 'warn: warn', 'user-crash: crash']);
    expect(adapter.result('igt@meta_test@fail-result').location.path).toBe(join(root, 'tests/meta_test.c'));
    const { results } = await openResults(adapter.summary.resultsFolder, { root, buildDir: IGT_BUILD });
    expect(wordsOf(results)).toEqual(wordsOf(adapter.bodies('igt/result')));
  });

  test("gdb stops in libigt's source, and at meta_test's assertion", async () => {
    const options = unprivileged();
    const adapter = await start({ ...metaTest(['fail-result'], options), noDebug: false }, options);
    await adapter.event('initialized');
    const path = join(root, 'lib/igt_core.c');
    const line =
      readFileSync(path, 'utf8')
        .split('\n')
        .findIndex((text) => text.startsWith('void igt_exit(')) + 1;
    await adapter.ask('setBreakpoints', { source: { path }, breakpoints: [{ line }] });
    await adapter.ask('configurationDone');
    for (const [index, file] of ['tests/meta_test.c', 'lib/igt_core.c'].entries()) {
      const { threadId } = await adapter.event('stopped', index);
      expect((await adapter.ask('stackTrace', { threadId })).stackFrames[0].source.path).toBe(join(root, file));
      await adapter.ask('continue', { threadId });
    }
    expect((await adapter.ended()).words).toEqual(['fail-result: fail']);
  });

  test("each of the runner's reference results opens with the right words, also from its folder", async () => {
    const data = join(root, 'runner/json_tests_data');
    const cases = readdirSync(data).filter((name) => existsSync(join(data, name, 'reference.json')));
    expect(cases.length).toBeGreaterThan(10);
    for (const name of cases) {
      const file = join(data, name, 'reference.json');
      const entries = Object.entries(JSON.parse(readFileSync(file, 'utf8')).tests);
      const expected = wordsOf(entries.map(([test, { result }]) => ({ test, result })));
      expect(wordsOf((await openResults(file, { root })).results), name).toEqual(expected);
      if (existsSync(join(data, name, 'SKIP_ME'))) continue;
      const copy = temporaryFolder();
      cpSync(join(data, name), copy, { recursive: true });
      expect(wordsOf((await openResults(copy, { root, buildDir: IGT_BUILD })).results), name).toEqual(expected);
      expect(existsSync(join(copy, 'results.json'))).toBe(false);
    }
  });

  test('igt_results reads the folder of a run without the runner as we do', async () => {
    const { buildDir } = makeTree();
    const tests = ['igt@simple', ...['Mixed-Case', 'warns', 'crashes', 'pipes'].map((name) => `igt@nasty@${name}`)];
    const adapter = await run({ tests, buildDir });
    const folder = adapter.summary.resultsFolder;
    rmSync(join(folder, 'results.json'));
    execFileSync(join(IGT_BUILD, 'runner/igt_results'), [folder], { stdio: 'ignore' });
    expect(wordsOf((await openResults(folder, { root })).results)).toEqual(wordsOf(adapter.bodies('igt/result')));
  });

  test.each([
    ['direct', true],
    ['runner', true],
    ['direct', false],
  ])("a hook reaches IGT's own libigt intact (%s, noDebug: %s)", async (mode, noDebug) => {
    const { root, buildDir } = makeTree({ mode });
    const hooks = [`pre-subtest:printf '%s|%s' "$IGT_HOOK_SUBTEST" 'a  $(b) \\ "\n;' > ${root}/seen`];
    const target = { ...sshd.target(), hooks, env: { LD_LIBRARY_PATH: join(IGT_BUILD, 'lib') }, runnerArgs: quiet };
    const adapter = await start({ tests: ['igt@nasty@prints'], buildDir, target, noDebug });
    await adapter.event('initialized');
    await adapter.ask('configurationDone');
    expect((await adapter.ended()).words).toEqual(['prints: pass']);
    expect(readFileSync(join(root, 'seen'), 'utf8')).toBe('prints|a  $(b) \\ "\n;');
  });

  test('extra arguments that merge or filter jobs, and a test without the socket, still give each result', async () => {
    const { buildDir } = makeTree({ mode: 'runner' });
    const tests = ['Mixed-Case', 'warns', 'prints', 'pipes', 'after-fixture'].map((name) => `igt@nasty@${name}`);
    for (const env of [{}, { IGT_RUNNER_DISABLE_SOCKET_COMMUNICATION: '1' }]) {
      const target = { runnerArgs: [...quiet, '--multiple-mode', '-x', 'prints'] };
      const adapter = await run({ tests, buildDir, env, target });
      expect(adapter.words.sort()).toEqual([
        ...['Mixed-Case: pass', 'after-fixture: skip', 'pipes: fail', 'pipes@pipe-A: pass', 'pipes@pipe-B: fail'],
        ...['pipes@pipe-C: warn', 'warns: warn'],
      ]);
      expect(adapter.result('igt@nasty@after-fixture').message).toContain('no such hardware');
    }
    const refused = await run({ tests, buildDir, target: { runnerArgs: ['--no-such-option'] } });
    expect(refused.summary.error.message).toContain("unrecognized option '--no-such-option'");
  });

  test('whatever is accepted reaches the test byte for byte, through ssh and sudo, before and after a resume', async () => {
    const isStorable = (target) => {
      try {
        validateTarget(target);
        return true;
      } catch {
        return false;
      }
    };
    const hooks = fc.array(
      awkwardText.filter((hook) => isStorable({ hooks: [hook] })),
      { minLength: 4, maxLength: 8 },
    );
    const value = awkwardText.filter((VALUE) => isStorable({ env: { VALUE } }));
    const property = fc.asyncProperty(hooks, value, awkwardText, async (hooks, VALUE, name) => {
      const seen = temporaryFolder();
      const buildDir = join(seen, `b${name}`);
      mkdirSync(join(buildDir, 'tests'), { recursive: true });
      symlinkSync(join(IGT_BUILD, 'runner'), join(buildDir, 'runner'));
      writeFileSync(join(buildDir, 'tests/test-list.txt'), 'TESTLIST\necho\nEND TESTLIST\n');
      // Each run aborts, which leaves the next subtest to igt_resume.
      const script = `#!/bin/sh\nprintf '%s\\0' "$VALUE" "$@" > ${seen}/$2\necho done\nexit 112\n`;
      writeFileSync(join(buildDir, 'tests/echo'), script, { mode: 0o755 });
      const target = { ...sshd.target(), sudo: HAS_SUDO, sync: false, hooks, runnerArgs: quiet };
      const { summary } = await run({ tests: ['igt@echo@one', 'igt@echo@two'], buildDir, target, env: { VALUE } });
      await run({ resume: summary.resultsFolder });
      for (const subtest of ['one', 'two']) {
        const words = [VALUE, '--run-subtest', subtest, ...hooks.flatMap((hook) => ['--hook', hook]), ''];
        expect(readFileSync(join(seen, subtest), 'utf8').split('\0')).toEqual(words);
      }
      const metadata = parseMetadata(readFileSync(join(summary.resultsFolder, 'metadata.txt'), 'utf8'));
      expect(metadata.get('test_root')).toBe(join(buildDir, 'tests'));
    });
    await fc.assert(property, { seed: 8, numRuns: 8, endOnFailure: true });
  });
});
