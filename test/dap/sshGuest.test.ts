// A test machine with a kernel of its own: a guest whose sshd is reached through a port on loopback.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { checkTarget, driverToForce, targetOf } from '../../client/src/runner';
import { SILENT } from '../../client/src/runner/observer';
import { sshdHome } from '../../scripts/lib/sshd.mjs';
import { needing } from '../support/skips.mjs';
import { run } from './support/adapter';
import { vmTarget } from './support/guest';
import { useSshd } from './support/sshd';
import { makeTree, MODES, temporaryFolder } from './support/tree';

vi.setConfig({ testTimeout: 400_000, hookTimeout: 400_000 });

/** Stands in for the machine's disk, since a resume needs /var/tmp to outlast a reboot. */
const disk = temporaryFolder();
const trees = {};
let [machine, booting] = [];

async function boot() {
  await machine?.close();
  machine = undefined;
  const qemuArgs = ['-virtfs', `local,path=${disk},mount_tag=disk,security_model=mapped-file`];
  const paths = [sshd.home, sshdHome, ...Object.values(trees).map(({ root }) => root), process.env.IGT_BUILD ?? '/usr'];
  const host = await targetOf(vmTarget({ qemuArgs })).connect({ runId: randomUUID(), paths, observer: SILENT });
  const setUp = 'mkdir -p /run/sshd && mount -t 9p -o trans=virtio,version=9p2000.L disk /var/tmp';
  expect(await host.exec({ argv: ['sh', '-c', setUp] })).toMatchObject({ status: 0 });
  machine = host;
}

async function startSshd(argv) {
  const channel = await machine?.open({ argv }).catch(() => void (booting = boot()));
  if (!channel) return undefined;
  // The channel is made for gdb, and starts with a "+".
  await once(channel.stdout, 'readable');
  channel.stdout.read(1);
  return channel;
}

const sshd = useSshd({ startSshd, user: 'root' });

needing(describe, 'stock kernel')('a machine behind ssh', () => {
  beforeAll(async () => {
    for (const { mode } of MODES.slice(0, process.env.IGT_BUILD ? 2 : 1))
      trees[mode] = makeTree({ mode, forGuest: true });
    await boot();
  });
  afterAll(async () => {
    await booting;
    await machine?.close();
  });

  test('is told from this one although its address is loopback, and its virtual GPU is seen', async () => {
    expect(await targetOf(sshd.target()).isRootHere()).toBe(false);
    const { isRoot, drivers } = await checkTarget(sshd.target());
    expect([isRoot, driverToForce(drivers)]).toEqual([true, 'virtio_gpu']);
  });

  for (const { mode, needs } of MODES) {
    needing(test, ...needs)(`is waited for after a panic, and the run goes on (${mode})`, async () => {
      const tests = ['igt@nasty@Mixed-Case', 'igt@guest@panics', 'igt@nasty@prints'];
      const target = { ...sshd.target(), autoResume: 300 };
      const adapter = await run({ tests, buildDir: trees[mode].buildDir, target });
      expect(adapter.words).toEqual(['Mixed-Case: pass', 'panics: incomplete', 'prints: pass']);
      expect(adapter.bodies('igt/status')[0].message).toContain('Lost the connection');
      expect(adapter.summary.resumable).toBe(false);
    });
  }
});
