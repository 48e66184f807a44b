import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { needing } from '../support/skips.mjs';
import { isAlive, run, start } from './support/adapter';
import { targetKinds, useSshd } from './support/sshd';
import { makeTree, temporaryFolder } from './support/tree';

const sshd = useSshd();
let tree;
beforeAll(() => void (tree = makeTree()));

/** Launches under gdb, with a breakpoint at each location. */
async function debug(tests, more = {}, ...locations) {
  const adapter = await start({ tests, buildDir: tree.buildDir, noDebug: false, ...more });
  await adapter.event('initialized');
  for (const { path, line } of locations) {
    const { breakpoints } = await adapter.ask('setBreakpoints', { source: { path }, breakpoints: [{ line }] });
    expect(breakpoints).toMatchObject([{ verified: true, line }]);
  }
  await adapter.ask('configurationDone');
  return adapter;
}

async function stop(adapter, index) {
  const { threadId, ...event } = await adapter.event('stopped', index);
  const { stackFrames, totalFrames } = await adapter.ask('stackTrace', { threadId });
  expect(totalFrames).toBe(stackFrames.length);
  const [{ id: frameId, name, source, line }] = stackFrames;
  return {
    ...event,
    threadId,
    frameId,
    name,
    location: { path: source?.path, line },
    functions: stackFrames.map((frame) => frame.name),
    watch: async (expression) => (await adapter.ask('evaluate', { expression, frameId, context: 'watch' })).result,
    resume: (command = 'continue') => adapter.ask(command, { threadId }),
  };
}

for (const { kind, needs, target } of targetKinds(sshd)) {
  needing(describe, ...needs)(`debugging on ${kind}`, () => {
    test('breakpoint, stack, variables, watch, stepping, and then the failed assertion', async () => {
      const name = 'igt@sample_vm@bind-partial-page';
      const call = tree.at('tests/sample_vm.c', 'toy_vm_bind(&vm, bytes)');
      const assertion = tree.at('tests/sample_vm.c', 'igt_assert_eq(vm.pages, 2)');
      const adapter = await debug([name], { target: target() }, call);

      const first = await stop(adapter, 0);
      expect(first).toMatchObject({ reason: 'breakpoint', location: call });
      expect(first.functions).toEqual(['bind_partial_page', 'test_body', 'main']);
      const { scopes } = await adapter.ask('scopes', { frameId: first.frameId });
      const { variables } = await adapter.ask('variables', { variablesReference: scopes[0].variablesReference });
      expect(variables).toContainEqual(expect.objectContaining({ name: 'bytes', value: '6144' }));
      expect(await first.watch('bytes / 2')).toBe('3072');

      await first.resume('stepIn');
      const inside = await stop(adapter, 1);
      expect(inside.location).toEqual(tree.at('lib/toy_vm.h', 'vm->vmas++'));
      await inside.resume('next');
      const next = await stop(adapter, 2);
      expect(await next.watch('vm->vmas')).toBe('1');
      await next.resume('stepOut');
      const back = await stop(adapter, 3);
      expect(back.name).toBe('bind_partial_page');

      await back.resume();
      const failed = await stop(adapter, 4);
      expect(failed).toMatchObject({ reason: 'exception', name: 'bind_partial_page', location: assertion });
      expect(await failed.watch('vm.pages')).toBe('1');
      const [locals] = (await adapter.ask('scopes', { frameId: failed.frameId })).scopes;
      expect((await adapter.ask('variables', locals)).variables.map(({ name }) => name)).toEqual(
        expect.arrayContaining(['vm', 'bytes', '__func__']),
      );
      await adapter.until(() => adapter.output(name).includes('1 != 2'));
      expect((await adapter.ask('exceptionInfo', { threadId: failed.threadId })).description).toContain(
        'vm.pages == 2',
      );

      await failed.resume('next');
      await adapter.ended();
      expect(adapter.bodies('igt/result')).toMatchObject([{ test: name, result: 'fail', location: assertion }]);
      expect(adapter.bodies('stopped')).toHaveLength(5);
      expect(adapter.exitCode).toBe(1);
    });

    test('a breakpoint stops each child of igt_fork', async () => {
      const copy = tree.at('tests/sample_exec.c', 'copy(4096, pattern)');
      const adapter = await debug(['igt@sample_exec@forked'], { target: target() }, copy);
      const patterns = [];
      for (const index of [0, 1]) {
        const child = await stop(adapter, index);
        expect(child.location).toEqual(copy);
        expect((await adapter.ask('threads')).threads.length).toBeGreaterThan(1);
        patterns.push(await child.watch('pattern'));
        await child.resume();
      }
      await adapter.ended();
      expect(patterns.sort()).toEqual(['10', '11']);
      expect(adapter.words).toEqual(['forked: pass']);
      expect(adapter.exitCode).toBe(0);
    });

    test('the environment is that of a plain run, and a second Stop ends a test that hangs', async () => {
      const VALUE = ` a'b"$(c)\\ `;
      const more = { target: { ...target(), device: 'pci:card=1' }, env: { VALUE } };
      const adapter = await debug(['igt@nasty@environment', 'igt@nasty@gated'].reverse(), {
        ...more,
        env: { VALUE, GATE: '/' },
      });
      await adapter.ended();
      const uid = more.target.sudo ? 0 : process.getuid();
      expect(adapter.output('igt@nasty@environment')).toContain(
        `uid=${uid} device=pci:card=1 value=${Buffer.from(VALUE).toString('hex')}.`,
      );

      const hanging = await debug(['igt@nasty@hangs'], more);
      const ids = await hanging.testProcesses(2);
      await hanging.ask('terminate');
      await hanging.ask('disconnect');
      expect(hanging.words).toEqual(['hangs: notrun']);
      await expect.poll(() => ids.filter(isAlive), { timeout: 30_000 }).toEqual([]);
    });
  });
}

describe('debugging', () => {
  test.each([
    ['at a breakpoint', ['with an exit handler']],
    ['while it runs', []],
  ])('Stop %s lets the exit handlers run', async (_, marks) => {
    const RESTORED = join(temporaryFolder(), 'restored');
    const places = marks.map((mark) => tree.at('tests/nasty.c', mark));
    const adapter = await debug(['igt@nasty@restores'], { env: { RESTORED } }, ...places);
    await (marks.length ? adapter.event('stopped') : adapter.testProcesses(1));
    await adapter.ask('terminate');
    expect((await adapter.ended()).words).toEqual(['restores: notrun']);
    expect(existsSync(RESTORED)).toBe(true);
    expect(adapter.bodies('stopped')).toHaveLength(marks.length);
  });

  test("with IGT_LOG_LEVEL=warn every dynamic subtest has a result, and only libigt's lines are warnings", async () => {
    const tests = ['igt@nasty@warns', 'igt@nasty@plain-stderr', 'igt@nasty@outputs'];
    const adapter = await debug(tests, { env: { IGT_LOG_LEVEL: 'warn' } });
    expect((await adapter.ended()).words).toEqual([
      ...['warns: warn', 'plain-stderr: pass'],
      ...['outputs@pipe-A: skip', 'outputs@pipe-B: pass', 'outputs: pass'],
    ]);
  });

  test('gdbCommands run, those about files before gdb reads any, and a wrong one is a warning', async () => {
    // Only a sysroot that is set in time is where gdb finds the loader.
    const sysroot = temporaryFolder();
    for (const name of ['lib', 'lib64', 'usr']) symlinkSync(`/${name}`, join(sysroot, name));
    const gdbCommands = ['info sharedlibrary libigt', 'print 6 * 7', `set sysroot ${sysroot}`, 'nonsense'];
    const adapter = await (await debug(['igt@simple'], { gdbCommands, target: sshd.target() })).ended();
    expect(adapter.output()).toContain(`${sysroot}/lib/`);
    expect(adapter.output()).toContain('$1 = 42');
    expect(adapter.bodies('igt/warning')).toEqual([{ message: expect.stringContaining('gdb: "nonsense"') }]);
  });

  test('a build of another checkout breaks and fails in the open tree, with a warning if they differ', async () => {
    const open = makeTree({ build: false });
    const call = open.at('tests/sample_vm.c', 'toy_vm_bind(&vm, bytes)');
    const adapter = await debug(['igt@sample_vm@bind-partial-page'], { cwd: open.root }, call);
    const first = await stop(adapter, 0);
    expect(first.location).toEqual(call);
    await first.resume();
    await (await stop(adapter, 1)).resume();
    const [result] = (await adapter.ended()).bodies('igt/result');
    expect(result.location).toEqual(open.at('tests/sample_vm.c', 'igt_assert_eq(vm.pages, 2)'));
    expect(adapter.bodies('igt/warning')).toEqual([]);

    appendFileSync(call.path, '/* edited */\n');
    const edited = await run({ tests: ['igt@sample_vm@bind-one-page'], cwd: open.root, buildDir: tree.buildDir });
    expect(edited.bodies('igt/warning')[0].message).toContain("differ from the open tree's: tests/sample_vm.c.");
  });

  test('signals, system() and exiting children do not stop; a thread does', async () => {
    const adapter = await debug(['igt@nasty@busy'], {}, tree.at('tests/nasty.c', 'in a thread'));
    const thread = await stop(adapter, 0);
    expect(await thread.watch('seen')).toBe('42');
    expect((await adapter.ask('threads')).threads).toHaveLength(2);
    await thread.resume();
    expect((await adapter.ended()).words).toEqual(['busy: pass']);
    expect(adapter.bodies('stopped')).toHaveLength(1);
  });

  test.each([
    ['child-fails', 'in a child', ['child-fails: fail']],
    ['pipes', 'in a dynamic', ['pipes@pipe-A: pass', 'pipes@pipe-B: fail', 'pipes@pipe-C: warn', 'pipes: fail']],
  ])('the assertion in %s stops once, and the results are those of a plain run', async (subtest, mark, words) => {
    const adapter = await debug([`igt@nasty@${subtest}`]);
    const failed = await stop(adapter, 0);
    expect(failed.location).toEqual(tree.at('tests/nasty.c', mark));
    await failed.resume();
    expect((await adapter.ended()).words).toEqual(words);
    expect(adapter.bodies('stopped')).toHaveLength(1);
  });

  test('breakpoints work in a library, and can be changed while children exist', async () => {
    const copy = tree.at('tests/sample_exec.c', 'copy(4096, pattern)');
    const adapter = await debug(['igt@sample_exec@forked'], {}, copy);
    // gdb cannot take a breakpoint out of a child whose fork it has not seen yet, so this waits for the second child.
    await (await stop(adapter, 0)).resume();
    const child = await stop(adapter, 1);
    expect((await adapter.ask('threads')).threads[0].name).toMatch(/^Process \d+$/);
    await adapter.ask('evaluate', { expression: '>print pattern > 9', context: 'repl', frameId: child.frameId });
    await adapter.until(() => adapter.output().includes('$1 = 1'));
    const done = tree.at('tests/sample_exec.c', 'is done');
    for (const breakpoints of [[{ line: done.line }], []]) {
      expect((await adapter.ask('setBreakpoints', { source: done, breakpoints })).breakpoints).toMatchObject(
        breakpoints,
      );
    }
    await adapter.ask('setFunctionBreakpoints', { breakpoints: [{ name: 'igt_log' }] });
    await child.resume();
    expect((await stop(adapter, 2)).name).toBe('igt_log');
  });

  test('Stop at a failed assertion still reports the failure', async () => {
    const adapter = await debug(['igt@sample_vm@bind-partial-page']);
    await adapter.event('stopped');
    await adapter.ask('disconnect');
    expect(adapter.words).toEqual(['bind-partial-page: fail']);
  });

  test('a crash stops at its signal, and a death by signal ends the session', async () => {
    const adapter = await debug(['igt@nasty@crashes']);
    const crash = await stop(adapter, 0);
    expect(crash.reason).toBe('SIGSEGV');
    await crash.resume();
    expect((await adapter.ended()).words).toEqual(['crashes: crash']);

    const killed = await debug(['igt@nasty@gated']);
    process.kill((await killed.testProcesses(1))[0], 'SIGKILL');
    expect((await killed.ended()).words).toEqual(['gated: incomplete']);
    expect(killed.bodies('stopped')).toEqual([]);
  });

  test('a running test can be paused, and given a breakpoint', async () => {
    const adapter = await debug(['igt@nasty@gated']);
    await adapter.testProcesses(1);
    await adapter.ask('pause', { threadId: 1 });
    const paused = await stop(adapter, 0);
    expect(paused.reason).toBe('pause');
    await paused.resume();
    await adapter.event('continued', 1);
    const { path, line } = tree.at('tests/nasty.c', 'usleep(10000)');
    await adapter.ask('setBreakpoints', { source: { path }, breakpoints: [{ line }] });
    expect((await stop(adapter, 1)).location).toEqual({ path, line });
  });

  test('the exit status decides for a test without subtests, and for an unknown one', async () => {
    expect((await (await debug(['igt@simple'])).ended()).result('igt@simple').result).toBe('pass');
    expect((await (await debug(['igt@nasty@nope'])).ended()).result('igt@nasty@nope').error).toBe('unknown-subtest');
  });

  test('a binary that was built elsewhere, in a tree with an odd name, breaks in the local source', async () => {
    const elsewhere = makeTree({ name: `other tree's $HOME`, build: false });
    execFileSync('make', ['-C', elsewhere.root, 'CFLAGS=-g -O0 -fstack-protector-all']);
    rmSync(`${elsewhere.root}/tests`, { recursive: true });
    const call = tree.at('tests/sample_vm.c', 'toy_vm_bind(&vm, bytes)');
    const target = { ...sshd.target(), buildDir: elsewhere.buildDir };
    const adapter = await debug(['igt@sample_vm@bind-partial-page'], { target }, call);
    expect((await stop(adapter, 0)).location).toEqual(call);
    expect(adapter.bodies('igt/warning')[0].message).toContain('may be stale: tests/sample_vm');
  });

  test('a tree that was copied with its build breaks in the copy, although meson names the original', async () => {
    const copy = makeTree({ build: false });
    cpSync(tree.buildDir, copy.buildDir, { recursive: true });
    mkdirSync(`${copy.buildDir}/meson-info`);
    writeFileSync(
      `${copy.buildDir}/meson-info/meson-info.json`,
      JSON.stringify({ directories: { source: tree.root, build: tree.buildDir } }),
    );
    const call = copy.at('tests/sample_vm.c', 'toy_vm_bind(&vm, bytes)');
    const adapter = await debug(['igt@sample_vm@bind-partial-page'], { buildDir: copy.buildDir, build: false }, call);
    expect((await stop(adapter, 0)).location).toEqual(call);
  });

  test('a dropped connection leaves the test incomplete', async () => {
    const adapter = await debug(['igt@nasty@gated'], { target: sshd.target() });
    const ids = await adapter.testProcesses(1);
    sshd.cut();
    expect((await adapter.ended()).words).toEqual(['gated: incomplete']);
    expect(adapter.summary.error.code).toBe('connection-lost');
    await expect.poll(() => ids.filter(isAlive), { timeout: 30_000 }).toEqual([]);
  });

  test.each([
    [{ tests: ['igt@nasty@prints', 'igt@simple'] }, 'Debug one binary at a time'],
    [{ gdb: 'no-such-gdb' }, 'Debugging needs no-such-gdb on this machine'],
    [{ gdbserver: 'no-such-server' }, 'Debugging needs no-such-server'],
  ])('%j is refused', async (more, message) => {
    const adapter = await run({ tests: ['igt@simple'], buildDir: tree.buildDir, noDebug: false, ...more });
    expect(await adapter.launched).toContain(message);
  });
});
