import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { openResults } from '../../client/src/runner/results/openResults';
import { needing } from '../support/skips.mjs';
import { run, start } from './support/adapter';
import { makeTree, MODES, temporaryFolder } from './support/tree';

const OUTPUTS = ['outputs@pipe-A: skip', 'outputs@pipe-B: pass', 'outputs: pass'];

for (const { mode, needs, quiet } of MODES) {
  needing(describe, ...needs)(`results, ${mode}`, () => {
    let tree;
    beforeAll(() => void (tree = makeTree({ mode })));
    const launch = (tests, more = {}) => ({
      tests,
      buildDir: tree.buildDir,
      ...more,
      target: { ...quiet, ...more.target },
    });

    test('a pass: events in order, output under its test, exit status 0', async () => {
      const name = 'igt@sample_vm@unbind-all-2-vmas';
      const adapter = await run(launch([name]));
      expect(await adapter.launched).toBeUndefined();
      const order = adapter.events.map(({ event }) => event).filter((event) => event !== 'output');
      const ending = ['igt/result', 'igt/end', 'exited', 'terminated'];
      expect(order).toEqual(['initialized', 'igt/build', 'igt/run', 'igt/start', ...ending]);
      expect(adapter.result(name)).toEqual({ test: name, result: 'pass', seconds: expect.any(Number), message: '' });
      expect(adapter.output(name)).toMatch(
        /^IGT-Version: .*\nStarting subtest: .*\nUnbound 2 ranges\nSubtest .*SUCCESS.*\n$/,
      );
      expect(adapter.bodies('igt/run')[0].mode).toBe(mode);
      expect(adapter.output().includes('has no igt_runner')).toBe(mode === 'direct');
      expect(adapter.exitCode).toBe(0);
    });

    test('a failure has its assertion, line and stack, and a skip its requirement', async () => {
      const adapter = await run(launch(['igt@sample_vm@bind-partial-page', 'igt@sample_vm@bind-huge-page']));
      const [failure, skip] = adapter.bodies('igt/result');
      const location = tree.at('tests/sample_vm.c', 'igt_assert_eq(vm.pages, 2)');
      expect(failure).toMatchObject({
        result: 'fail',
        message: '1 != 2\nFailed assertion: vm.pages == 2',
        expected: '2',
        actual: '1',
        location,
      });
      expect(failure.stack[1]).toMatchObject({ function: 'bind_partial_page', location: { path: location.path } });
      expect(adapter.bodies('output')).toContainEqual(expect.objectContaining({ line: location.line }));
      expect(skip).toMatchObject({
        result: 'skip',
        message: 'The toy address space has only small pages\nTest requirement: vm->has_huge_pages',
        location: tree.at('tests/sample_vm.c', 'igt_require_f'),
      });
      expect(adapter.exitCode).toBe(1);
    });

    test('every way to end has its word, and the results folder says the same', async () => {
      const subtests = 'Mixed-Case warns crashes vanishes child-fails after-fixture pipes aborts prints'.split(' ');
      const adapter = await run(launch(subtests.map((name) => `igt@nasty@${name}`)));
      expect(adapter.words).toEqual([
        ...['Mixed-Case: pass', 'warns: warn', 'crashes: crash', 'vanishes: incomplete', 'child-fails: fail'],
        ...['after-fixture: skip', 'pipes@pipe-A: pass', 'pipes@pipe-B: fail', 'pipes@pipe-C: warn', 'pipes: fail'],
        ...['aborts: abort', 'prints: notrun'],
      ]);
      expect(adapter.output('igt@nasty@Mixed-Case')).toContain('Grüße');
      expect(adapter.result('igt@nasty@warns').message).toBe('something is off');
      expect(adapter.result('igt@nasty@crashes').message).toBe('Received signal SIGSEGV.');
      expect(adapter.result('igt@nasty@crashes').stack.length).toBeGreaterThan(2);
      expect(adapter.result('igt@nasty@child-fails').location).toEqual(tree.at('tests/nasty.c', 'in a child'));
      expect(adapter.result('igt@nasty@after-fixture').message).toContain('no such hardware');
      expect(adapter.result('igt@nasty@pipes@pipe-B').location).toEqual(tree.at('tests/nasty.c', 'in a dynamic'));
      expect(adapter.result('igt@nasty@pipes').message).toBe('Dynamic subtests: pipe-B (fail), pipe-C (warn)');
      expect(adapter.output('igt@nasty@pipes@pipe-A')).toMatch(/^Starting.*\non pipe A\nDynamic subtest.*\n$/);

      const { results } = await openResults(adapter.summary.resultsFolder, tree);
      const words = (list) => Object.fromEntries(list.map(({ test, result }) => [test, result]));
      expect(words(results)).toEqual(words(adapter.bodies('igt/result')));

      const resumed = await run({ resume: adapter.summary.resultsFolder });
      expect(resumed.words.slice(-2)).toEqual(['aborts: abort', 'prints: pass']);
      expect(resumed.output('igt@nasty@prints')).toContain('plain printf');
    });

    test('a subtest that runs out of time is killed, and the run goes on', async () => {
      const adapter = await run(launch(['igt@nasty@sleeps', 'igt@nasty@prints'], { target: { perTestTimeout: 4 } }));
      expect(adapter.words).toEqual(['sleeps: timeout', 'prints: pass']);
    });

    test('a silent test is killed, and nothing starts after the overall timeout', async () => {
      const target = { inactivityTimeout: 2, overallTimeout: 1 };
      const adapter = await run(launch(['igt@nasty@sleeps', 'igt@nasty@prints'], { target }));
      expect(adapter.words).toEqual(['sleeps: timeout', 'prints: notrun']);
      expect(adapter.summary).toMatchObject({ ok: false, resumable: true });
    });

    test('a subtest that fails for one named dynamic subtest stays failed after the next', async () => {
      const adapter = await run(launch(['igt@nasty@pipes@pipe-B', 'igt@nasty@pipes@pipe-A']));
      expect(adapter.words).toEqual(['pipes@pipe-B: fail', 'pipes: fail', 'pipes@pipe-A: pass']);
    });

    test('an unknown subtest is an error, not a skip', async () => {
      const tests = ['igt@nasty@mixed-case', 'igt@nasty@nope@pipe-A'];
      const adapter = await run(launch(tests));
      for (const name of tests)
        expect(adapter.result(name)).toMatchObject({ result: 'fail', error: 'unknown-subtest' });
      expect(adapter.result(tests[0]).message).toContain('nasty has no "mixed-case"');
      expect(adapter.exitCode).toBe(1);
    });

    test('a dynamic subtest that the target lacks is a skip that says so, and never a pass', async () => {
      const tests = ['igt@nasty@pipes@a-edp1', 'igt@nasty@prints@a-edp1'];
      const adapter = await run(launch(tests));
      const message = expect.stringContaining('The target has no dynamic subtest "a-edp1"');
      for (const test of tests) expect(adapter.result(test)).toEqual({ test, result: 'skip', seconds: 0, message });
      expect(adapter.exitCode).toBe(0);
    });

    test('a child of igt_fork that is killed is named, with its signal', async () => {
      const adapter = await run(launch(['igt@nasty@child-*']));
      expect(adapter.words).toEqual(['child-fails: fail', 'child-killed: fail']);
      expect(adapter.result('igt@nasty@child-killed').message).toBe('Child 0 of igt_fork died with signal 9, Killed.');
    });

    test('with IGT_LOG_LEVEL=warn, each dynamic subtest has its own result and reason', async () => {
      const adapter = await run(launch(['igt@nasty@[po][iu][pt]*s'], { env: { IGT_LOG_LEVEL: 'warn' } }));
      // Within one process each result comes once it is certain, so a subtest's may follow one of the next.
      const pipes = ['pipes@pipe-A: pass', 'pipes@pipe-B: fail', 'pipes@pipe-C: warn', 'pipes: fail'];
      expect(adapter.words.sort()).toEqual([...pipes, ...OUTPUTS].sort());
      expect(adapter.result('igt@nasty@outputs@pipe-A').message).toMatch(/^nothing is plugged in/);
    });

    test('what a wildcard had not got to when it was cut short runs on Resume', async () => {
      const adapter = await run(launch(['igt@nasty@[aop]*ts', 'igt@nasty@warns']));
      expect(adapter.words).toEqual(['aborts: abort', 'warns: notrun']);
      const resumed = await run({ resume: adapter.summary.resultsFolder });
      expect(resumed.words).toEqual(['aborts: abort', 'prints: pass', ...OUTPUTS, 'warns: warn']);
      expect(resumed.summary.resumable).toBe(false);
    });

    test('outputLimit cuts what is shown of each test, and not its result', async () => {
      const adapter = await run(launch(['igt@nasty@child-fails'], { outputLimit: 10 }));
      expect(adapter.output('igt@nasty@child-fails')).toMatch(/^IGT-Versio\n\[The output is cut here/);
      expect(adapter.result('igt@nasty@child-fails').message).toMatch(/^0 != 5/);
    });

    test('an argument that the binary refuses is an error, not a skip', async () => {
      // Debian's libigt is older than --hook.
      const adapter = await run(launch(['igt@nasty@prints'], { target: { hooks: ['true'] } }));
      expect(adapter.result('igt@nasty@prints')).toMatchObject({
        error: 'not-started',
        message: expect.stringContaining('--hook'),
      });
    });

    test('a dynamic subtest runs alone, and a wildcard runs what it matches', async () => {
      const adapter = await run(launch(['igt@nasty@pipes@pipe-A', 'igt@sample_vm@unbind-all-*']));
      expect(adapter.words).toEqual([
        'pipes@pipe-A: pass',
        'pipes: pass',
        'unbind-all-2-vmas: pass',
        'unbind-all-8-vmas: pass',
      ]);
      expect(adapter.result('igt@nasty@pipes').partial).toBe(true);
    });

    test('output and dynamic results arrive while the subtest still runs', async () => {
      const GATE = join(temporaryFolder(), 'gate');
      const adapter = await start(launch(['igt@nasty@slow-pipes'], { env: { GATE } }));
      await adapter.event('igt/result');
      expect(adapter.words).toEqual(['slow-pipes@first: pass']);
      expect(adapter.bodies('igt/start').at(-1)).toEqual({ test: 'igt@nasty@slow-pipes@second' });
      writeFileSync(GATE, '');
      expect((await adapter.ended()).exitCode).toBe(0);
    });

    test('a bare name runs all of a binary, on a path that no shell may see', async () => {
      const odd = makeTree({ mode, name: `a b;touch seen;$(touch seen)'"=\\ ${'long'.repeat(50)}` });
      const adapter = await run(launch(['igt@simple', 'igt@sample_exec'], { buildDir: odd.buildDir }));
      expect(adapter.words).toHaveLength(9);
      expect(adapter.result('igt@simple').result).toBe('pass');
      expect(adapter.output('igt@simple')).toContain('no subtests here');
      expect(adapter.exitCode).toBe(0);
      expect(existsSync(join(odd.buildDir, 'seen'))).toBe(false);
    });

    test('each run has a folder of its own, and IGT_TEST_ROOT does not redirect it', async () => {
      const options = { env: { ...process.env, IGT_TEST_ROOT: temporaryFolder() } };
      const runs = await Promise.all([1, 2].map(() => run(launch(['igt@nasty@Mixed-Case']), options)));
      const folders = runs.map(({ summary }) => summary.resultsFolder);
      expect(folders[0]).not.toBe(folders[1]);
      for (const folder of folders) {
        expect(readFileSync(join(folder, 'joblist.txt'), 'utf8')).toBe('nasty Mixed-Case\n');
        const { tests } = JSON.parse(readFileSync(join(folder, 'results.json'), 'utf8'));
        expect(tests['igt@nasty@mixed-case'].result).toBe('pass');
      }
    });

    test('100 MB of output fit in a small heap, and the assertion after them is found', async () => {
      const options = { env: { ...process.env, NODE_OPTIONS: '--max-old-space-size=48' } };
      const adapter = await run(launch(['igt@nasty@floods']), options);
      expect(adapter.result('igt@nasty@floods').message).toContain('after the flood');
      expect(adapter.output().length).toBeLessThan(1_100_000);
      expect(adapter.output('igt@nasty@floods').slice(-10_000)).toMatch(/output is cut here[^]*Subtest floods: FAIL/);
      const log = join(adapter.summary.resultsFolder, '0', mode === 'runner' ? 'comms' : 'out.txt');
      expect(statSync(log).size).toBeGreaterThan(100_000_000);
      const { results } = await openResults(adapter.summary.resultsFolder, tree);
      expect(results[0].message).toContain('after the flood');
    });
  });
}
