// What goes wrong outside of any subtest must not leave a run green.
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { cli } from '../support/disk';
import { needing } from '../support/skips.mjs';
import { run } from './support/adapter';
import { vmTarget } from './support/guest';
import { expectStoredAsLive } from './support/stored';
import { IGT_BUILD, makeTree, MODES } from './support/tree';

// An emulated boot on a busy machine can take most of a minute.
vi.setConfig({ testTimeout: 400_000 });

for (const { mode, needs, quiet } of MODES) {
  needing(describe, ...needs)(`after the subtest, ${mode}`, () => {
    let tree;
    beforeAll(() => void (tree = makeTree({ mode })));
    const launch = (subtests, env, target) => ({
      tests: subtests.map((name) => `igt@late@${name}`),
      buildDir: tree.buildDir,
      build: false,
      env,
      target,
    });

    test.each([
      ['passes', { CLOSING: 'crash' }, 'crash', /^Received signal SIGSEGV.\n.*ended as "pass".*signal 11/],
      ['passes', { AT_EXIT: 'crash' }, 'crash', /ended as "pass".*signal 11/],
      ['skips', { CLOSING: 'crash' }, 'crash', /ended as "skip"/],
      ['fails', { CLOSING: 'crash' }, 'crash', /ended as "fail"[^]*1 != 2/],
      ['passes', { CLOSING: 'fail' }, 'fail', /^in a fixture\n[^]*status 98/],
      ['passes', { AT_EXIT: 'vanish' }, 'fail', /status 3/],
      ['passes', { CLOSING: 'hang' }, 'timeout', /ran out of time/],
      ['passes', { AT_EXIT: 'hang' }, 'timeout', /ran out of time/],
    ])('a subtest that %s, and then %j, is %s', async (subtest, env, result, message) => {
      const target = { ...quiet, ...(result === 'timeout' && { perTestTimeout: 3 }) };
      const adapter = await run(launch([subtest], env, target));
      expect(adapter.bodies('igt/result')).toMatchObject([{ result, message: expect.stringMatching(message) }]);
      expect(adapter.exitCode).toBe(1);
      await expectStoredAsLive(adapter, tree);
    });

    test('a failure in the closing fixture is shown at its line', async () => {
      const adapter = await run(launch(['passes'], { CLOSING: 'fail' }, quiet));
      expect(adapter.result('igt@late@passes').location).toEqual(tree.at('tests/late.c', '/* late */'));
    });

    test("an earlier subtest's failure is not held against the last one", async () => {
      const adapter = await run({ ...launch([], {}, quiet), tests: ['igt@nasty@[cp]r*s'] });
      expect(adapter.words.sort()).toEqual(['crashes: crash', 'prints: pass']);
    });

    test("a script's /dev/stderr and /dev/stdout lose nothing", async () => {
      const adapter = await run(launch(['passes'], { CLOSING: 'script' }, quiet));
      for (const text of ['done', 'first', 'second']) expect(adapter.output()).toContain(`${text}\n`);
      await expectStoredAsLive(adapter, tree);
    });

    // Debian's libigt does not tell the kernel of results.
    const inGuest = (subtests, env) =>
      launch(subtests, { ...env, ...(mode === 'runner' && { LD_LIBRARY_PATH: join(IGT_BUILD, 'lib') }) }, vmTarget());

    needing(test, 'stock kernel')(
      'a panic in the closing fixture is red everywhere, and boots no second guest',
      async () => {
        const adapter = await run(inGuest(['passes'], { CLOSING: 'panic' }));
        expect(adapter.words).toEqual(['passes: incomplete']);
        expect(adapter.result('igt@late@passes').message).toMatch(/^The kernel panicked: sysrq[^]*sysrq_handle_crash/);
        expect(adapter.summary).toMatchObject({ ok: false, resumable: false });
        const afterPanic = adapter.events.slice(adapter.events.findIndex(({ event }) => event === 'igt/warning'));
        expect(afterPanic.filter(({ event, body }) => event === 'igt/status' && body.message)).toEqual([]);
        await expectStoredAsLive(adapter, tree);
        for (const path of ['', 'results.json']) {
          const { stdout } = cli(tree.root, 'results', join(adapter.summary.resultsFolder, path), '--format', 'junit');
          expect(stdout).toMatch(/errors="1"[^]*sysrq_handle_crash/);
        }
      },
    );

    needing(test, 'stock kernel')('a panic in the opening fixture is stored as it was reported', async () => {
      const adapter = await run(inGuest(['passes'], { OPENING: 'panic' }));
      expect(adapter.words).toEqual(['passes: incomplete']);
      await expectStoredAsLive(adapter, tree);
    });

    needing(test, 'stock kernel')("a kernel's warning in an exit handler counts, even after a skip", async () => {
      const adapter = await run(inGuest(['passes', 'skips', 'fails'], { AT_EXIT: 'warn' }));
      expect(adapter.words).toEqual(['passes: dmesg-warn', 'skips: dmesg-warn', 'fails: dmesg-fail']);
      await expectStoredAsLive(adapter, tree);
    });
  });
}

needing(
  describe,
  'IGT_BUILD',
  'stock kernel',
)('after the last binary', () => {
  /** The guest runs `script` once the real runner has ended. `$results` is its results folder there. */
  async function runThen(script) {
    const tree = makeTree();
    const runner = join(tree.buildDir, 'runner');
    mkdirSync(runner);
    symlinkSync(join(IGT_BUILD, 'runner/igt_results'), join(runner, 'igt_results'));
    const lines = ['#!/bin/sh', '[ -x /.guest/busybox ] || exit 1', `${IGT_BUILD}/runner/igt_runner "$@"`];
    writeFileSync(join(runner, 'igt_runner'), [...lines, 'for results; do :; done', script, ''].join('\n'), {
      mode: 0o755,
    });
    const tests = ['igt@late@skips', 'igt@late@passes'];
    const adapter = await run({ tests, buildDir: tree.buildDir, build: false, target: vmTarget() });
    await expectStoredAsLive(adapter, tree);
    return adapter;
  }

  test('a warning counts against the last subtest, unless the runner forgives it', async () => {
    const warnings = ['IRQ 9: no longer affine to CPU1', 'work that was left behind'];
    const adapter = await runThen(warnings.map((text) => `echo '<4>${text}' >/dev/kmsg`).join('\n'));
    const { result, message } = adapter.bodies('igt/result').at(-1);
    expect(result).toBe('dmesg-warn');
    expect(message).toMatch(/^After the binary had ended, the kernel logged:\n.* work that was left behind$/);
    expect(adapter.exitCode).toBe(1);
  });

  test('so does a panic, and nothing that the guest wrote becomes our record', async () => {
    const adapter = await runThen(`cd "$results"; mkdir -p igt-testplan.json.new repeats/a 1/console.txt
      echo forged | tee igt-testplan.json repeats/a/igt-testplan.json 1/console.txt/a igt-testplan.json.new/a >note.txt
      sync; echo c >/proc/sysrq-trigger`);
    expect(adapter.bodies('igt/result').at(-1)).toMatchObject({
      test: 'igt@late@passes',
      result: 'incomplete',
      message: expect.stringMatching(/^The kernel panicked/),
    });
    const folder = adapter.summary.resultsFolder;
    expect(readdirSync(folder).filter((name) => /^(igt-|repeats|note)/.test(name))).toEqual([
      'igt-testplan.json',
      'note.txt',
    ]);
    expect(JSON.parse(readFileSync(join(folder, 'igt-testplan.json'), 'utf8')).complete).toBe(true);
  });
});
