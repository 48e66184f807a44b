import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import {
  chmodSync,
  copyFileSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { GuestKeeper, serveGuests } from '../../client/src/runner';
import { SILENT } from '../../client/src/runner/observer';
import { openResults } from '../../client/src/runner/results/openResults';
import { stockKernel } from '../../scripts/lib/stockKernel.mjs';
import { needing } from '../support/skips.mjs';
import { ADAPTER, run, start } from './support/adapter';
import { qemuProcesses, vmTarget } from './support/guest';
import { IGT_BUILD, IS_ROOT, makeTree, MODES, temporaryFolder } from './support/tree';

// An emulated boot on a busy machine can take most of a minute.
vi.setConfig({ testTimeout: 400_000 });

const NOBODY = 65534;
const names = (...tests) => tests.map((name) => `igt@${name}`);

const isOpenFolder = (path) => existsSync(`${path}/.`) && !lstatSync(path).isSymbolicLink();

/** Keeps a guest up between runs, as the editor does. Gives the attributes that lead a launch to it. */
function keptGuest() {
  const keeper = new GuestKeeper({ staysUp: true });
  const server = serveGuests(keeper);
  onTestFinished(async () => {
    await keeper.stop();
    server.dispose();
  });
  return { __guestSocket: server.path };
}

for (const { mode, needs } of MODES) {
  needing(
    describe,
    'stock kernel',
    ...needs,
  )(`in the virtual machine, ${mode}`, () => {
    let tree;
    beforeAll(() => void (tree = makeTree({ mode, name: 'a tree, with blanks', forGuest: true })));
    const launch = (tests, more = {}) => ({ tests, buildDir: tree.buildDir, target: vmTarget(), ...more });

    test('an unprivileged user gets each result, and the run goes on after a panic', async () => {
      const home = join(temporaryFolder(), 'a home, too');
      const user = IS_ROOT ? { uid: NOBODY, gid: NOBODY } : {};
      chmodSync(join(home, '..'), 0o777);
      const [script, kernel] = ['adapter.js', 'the kernel, linked'].map((name) => join(home, '..', name));
      copyFileSync(ADAPTER, script);
      symlinkSync(stockKernel(), kernel);
      const tests = names(
        'nasty@environment',
        'nasty@child-fails',
        'guest@kernel-warns',
        'guest@pipes',
        'nasty@prints',
      );
      // Debian's libigt does not tell the kernel of results, so one that the runner had not written yet would be lost.
      // Without the runner, what is still in the pipe is lost, as the manual says.
      const env = mode === 'runner' ? { LD_LIBRARY_PATH: join(IGT_BUILD, 'lib') } : { PAUSE_BEFORE_PANIC: '1' };
      const adapter = await run(launch(tests, { build: false, resultsDir: home, env, target: vmTarget({ kernel }) }), {
        script,
        env: { PATH: process.env.PATH, HOME: home },
        cwd: '/',
        ...user,
      });
      expect(adapter.words).toEqual([
        ...['environment: pass', 'child-fails: fail', 'kernel-warns: dmesg-warn'],
        ...['pipes@calm: pass', 'pipes@panics: incomplete', 'pipes: incomplete', 'prints: pass'],
      ]);
      expect(adapter.bodies('igt/run')[0].mode).toBe(mode);
      expect(adapter.output(tests[0])).toContain('uid=0 ');
      expect(adapter.result(tests[1]).location).toEqual(tree.at('tests/nasty.c', 'in a child'));
      expect(adapter.result(tests[2]).message).toMatch(/^The kernel logged:\n<4> .* the sample's kernel warning$/);
      const trace = /^The kernel panicked: sysrq triggered crash\n[^]*Call Trace:[^]*sysrq_handle_crash/;
      expect(adapter.result('igt@guest@pipes@panics').message).toMatch(trace);
      expect(adapter.result('igt@guest@pipes').message).toBe('The kernel panicked: sysrq triggered crash');
      expect(adapter.summary).toMatchObject({ ok: false, resumable: false });
      if (mode === 'runner') {
        const stored = JSON.parse(readFileSync(join(adapter.summary.resultsFolder, 'results.json'), 'utf8'));
        expect(stored.tests['igt@nasty@prints'].result).toBe('pass');
      }

      const { results } = await openResults(adapter.summary.resultsFolder, tree);
      const words = (list) => Object.fromEntries(list.map(({ test, result }) => [test, result]));
      expect(words(results)).toEqual(words(adapter.bodies('igt/result')));
      expect(results.find(({ test }) => test.endsWith('@panics')).message).toMatch(trace);
    });

    test('a kept guest serves Stop and a rebuilt binary, and is replaced once it is tainted', async () => {
      const kept = keptGuest();
      const bootId = async (...more) => {
        const adapter = await run(launch(names('guest@boot-id', ...more), kept));
        return { adapter, id: /^[\da-f-]{36}$/m.exec(adapter.output())[0] };
      };
      const first = await bootId('nasty@Mixed-Case');
      expect(first.adapter.output()).toContain('Grüße');

      const stopped = await start(launch(names('nasty@gated', 'nasty@prints'), kept));
      await stopped.testProcesses(1);
      await stopped.ask('terminate');
      expect((await stopped.ended()).words).toEqual(['gated: notrun', 'prints: notrun']);

      const source = join(tree.root, 'tests/nasty.c');
      writeFileSync(source, readFileSync(source, 'utf8').replace('Grüße', 'Rebuilt'));
      const second = await bootId('nasty@Mixed-Case', 'guest@taints');
      expect(second.adapter.output()).toContain('Rebuilt');
      expect(second.id).toBe(first.id);
      expect((await bootId()).id).not.toBe(first.id);
    });

    test('a guest out of memory stops the run with the cause, and the run can be resumed', async () => {
      const tests = names('nasty@prints', 'guest@eats-memory', 'guest@shell', 'nasty@environment');
      const more = { target: vmTarget({ memory: 256 }), env: { COMMAND: 'sleep 5' } };
      const adapter = await run(launch(tests, more));
      expect(adapter.words).toEqual([
        'prints: pass',
        'eats-memory: incomplete',
        'shell: notrun',
        'environment: notrun',
      ]);
      expect(adapter.result(tests[1]).message).toMatch(
        /^The kernel ran out of memory, and killed guest \(process \d+\)/,
      );
      const message = expect.stringMatching(/in igt@guest@eats-memory, .* killed guest .* 256 MiB: raise "memory"/);
      expect(adapter.summary).toMatchObject({ ok: false, stopped: false, resumable: true, error: { message } });

      const resumed = await run({ resume: adapter.summary.resultsFolder });
      expect(resumed.words.at(-1)).toBe('environment: pass');
      expect(resumed.summary.error).toBeUndefined();
    });

    test('a guest that stops answering is made to panic, and the run goes on', async () => {
      const target = vmTarget({ hangTimeout: 20 });
      const adapter = await run(launch(names('guest@freezes', 'nasty@prints'), { target }));
      expect(adapter.words).toEqual(['freezes: incomplete', 'prints: pass']);
      expect(adapter.result('igt@guest@freezes').message).toMatch(/^The virtual machine hung[^]*Call Trace:/);
    });
  });
}

needing(describe, 'stock kernel')('the virtual machine', () => {
  let tree;
  beforeAll(() => void (tree = makeTree({ forGuest: true })));
  const launch = (tests, more = {}) => ({ tests, buildDir: tree.buildDir, target: vmTarget(), ...more });

  test('has its devices and modules, no network, and cannot write to this machine', async () => {
    const kept = keptGuest();
    const shell = async (COMMAND) => {
      const adapter = await run(launch(['igt@guest@shell'], { ...kept, env: { COMMAND } }));
      expect(adapter.words, adapter.output()).toEqual(['shell: pass']);
      return /Starting subtest: shell\n([^]*)Subtest shell/.exec(adapter.output('igt@guest@shell'))[1];
    };
    const drivers = 'cut -d" " -f1 /sys/kernel/debug/dri/[01]/name | sort';
    expect(await shell(`echo $IGT_FORCE_DRIVER; ${drivers}; ls /sys/class/net`)).toBe(
      'virtio_gpu\nvgem\nvirtio_gpu\nlo\n',
    );
    expect(await shell('modprobe -r vgem && ! ls /sys/module/vgem 2>/dev/null && modprobe vgem && echo ok')).toBe(
      'ok\n',
    );

    expect(await shell('udevadm trigger --settle --action=change /sys/class/drm/card0 && echo heard')).toBe('heard\n');
    const visible = ['/var/lib', ...readdirSync('/run').map((each) => `/run/${each}`)].filter(isOpenFolder);
    expect(
      await shell(`ls -d ${visible.map((path) => `'${path}/.'`).join(' ')} >/dev/null && touch /var/tmp/a /run/a`),
    ).toBe('');

    const name = `written-${randomUUID()}`;
    const folders = [tree.root, tree.buildDir, '/tmp', '/etc', '/usr'];
    const attempts = folders
      .flatMap((folder) => [folder, `/.host${folder}`])
      .map((folder) => `touch ${folder}/${name}`);
    await shell(
      `exec 2>&1; mount -o remount,rw /.host; mount -o remount,rw ${tree.root}; ${attempts.join('; ')}; true`,
    );
    expect(folders.filter((folder) => existsSync(join(folder, name)))).toEqual([]);

    const attach = 'echo kept > $IGT_RUNNER_ATTACHMENTS_DIR/note; ln -s /etc/passwd $IGT_RUNNER_ATTACHMENTS_DIR/link';
    const adapter = await run(launch(['igt@guest@shell'], { ...kept, env: { COMMAND: attach } }));
    const contents = adapter.result('igt@guest@shell').attachments.map((path) => readFileSync(path, 'utf8'));
    expect(contents).toEqual(['/etc/passwd', 'kept\n']);
  });

  test('hands "append" to the modules that it loads, and warns of one that refuses', async () => {
    const append = 'drm.debug=0x1e virtio-gpu.modeset=1 drm.edid_firmware="a b"';
    const COMMAND =
      'cd /sys/module; cat drm/parameters/debug virtio_gpu/parameters/modeset drm/parameters/edid_firmware';
    const adapter = await run(launch(['igt@guest@shell'], { target: vmTarget({ append }), env: { COMMAND } }));
    expect(adapter.output('igt@guest@shell')).toContain('\n30\n1\na b\n');
    const refused = await run(launch(['igt@simple'], { target: vmTarget({ append: 'virtio_gpu.modeset=never' }) }));
    expect(JSON.stringify(refused.events)).toContain('The guest could not load virtio_gpu with modeset=never.');
  });

  test('keeps the exact bytes of its console while nobody reads them', async () => {
    let shown = '';
    const keeper = new GuestKeeper({ onConsole: (text) => (shown += text) });
    const { guest, release } = await keeper.lease(
      { settings: vmTarget().vm, cwd: '/' },
      SILENT,
      new AbortController().signal,
    );
    onTestFinished(() => release(false));
    const lines = Array.from({ length: 2000 }, (_, index) => `Grüße ${index}\n`).join('');
    const script = `printf '${lines}' >/dev/console; : >/run/igt-testplan/written\n`;
    const port = connect(join(guest.folder, 'shell')).on('error', () => undefined);
    await new Promise((resolve) => port.write(script, resolve));
    // This process reads nothing until the guest is done, or has been stuck for long.
    const wait = 'for i in $(seq 200); do [ -e "$0" ] || sleep 0.1; done';
    execFileSync('sh', ['-c', wait, join(guest.folder, 'exchange/written')]);
    await expect.poll(() => shown, { timeout: 60_000 }).toContain('Grüße 1999\n');
    const own = (text) => text.slice(text.indexOf('Grüße')).replaceAll(/\[ *\d+\.\d+\] .*\n/g, '');
    expect(own(shown)).toBe(lines);
    expect(own(readFileSync(join(guest.folder, 'console.log'), 'utf8').replaceAll('\r', ''))).toBe(lines);
  });

  test('stops at a breakpoint, and ends with an adapter that is killed', async () => {
    const mark = `mark=${randomUUID()}`;
    const { path, line } = tree.at('tests/sample_vm.c', 'toy_vm_bind(&vm, bytes)');
    const more = { noDebug: false, target: vmTarget({ append: mark }) };
    const adapter = await start(launch(['igt@sample_vm@bind-partial-page'], more));
    await adapter.event('initialized');
    await adapter.ask('setBreakpoints', { source: { path }, breakpoints: [{ line }] });
    await adapter.ask('configurationDone');
    const { threadId } = await adapter.event('stopped');
    const [frame] = (await adapter.ask('stackTrace', { threadId })).stackFrames;
    expect(frame).toMatchObject({ source: { path }, line });
    const watch = { expression: 'bytes', frameId: frame.id, context: 'watch' };
    expect((await adapter.ask('evaluate', watch)).result).toBe('6144');
    await adapter.ask('continue', { threadId });
    expect(await adapter.event('stopped', 1)).toMatchObject({ reason: 'exception' });

    expect(qemuProcesses(mark)).toHaveLength(1);
    adapter.process.kill('SIGKILL');
    await expect.poll(() => qemuProcesses(mark), { timeout: 30_000 }).toEqual([]);
  });

  test('that panics in test after test is not restarted for ever', async () => {
    const script = '#!/bin/sh\n[ -x /.guest/busybox ] && echo c > /proc/sysrq-trigger\n';
    const { buildDir } = makeTree({ build: false, tests: { panics: script } });
    const tests = [...'abcdefgh'].map((name) => `igt@panics@${name}`);
    const adapter = await run(launch(tests, { buildDir, build: false }));
    expect(adapter.words.map((line) => line.slice(3))).toEqual([...Array(6).fill('incomplete'), 'notrun', 'notrun']);
    expect(adapter.summary).toMatchObject({ resumable: true, error: { message: expect.stringMatching(/6 times/) } });
  });

  test('that does not boot shows the end of its console', async () => {
    const adapter = await run(launch(['igt@simple'], { target: vmTarget({ append: 'rdinit=/nowhere' }) }));
    expect(adapter.summary.error).toMatchObject({
      code: 'no-boot',
      message: expect.stringMatching(/ended while it was booting. Its console ends with:[^]*Unable to mount root/),
    });
  });
});
