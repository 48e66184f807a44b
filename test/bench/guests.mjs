// Emulated guests for the benchmark of runs: a bare one, one to type commands in, and one behind ssh.
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { projectRoot } from '../../scripts/lib/process.mjs';
import { sshdCommand, sshdHome, unpackSshd } from '../../scripts/lib/sshd.mjs';
import { writeFiles } from './programs.mjs';

export const EMULATED = ['-accel', 'tcg'];

/** The parts of the client that the editor uses without the adapter. */
export function loadClient(scratch) {
  const modules = ['index', 'observer', 'targets/vm/initramfs', 'targets/vm/kernel', 'targets/vm/modules'];
  const contents = modules.map((name) => `export * from './${name}';`).join('\n');
  const outfile = join(scratch, 'client.cjs');
  const stdin = { contents, resolveDir: join(projectRoot, 'client/src/runner') };
  buildSync({
    stdin,
    bundle: true,
    platform: 'node',
    mainFields: ['module', 'main'],
    loader: { '.sh': 'text' },
    outfile,
  });
  return createRequire(import.meta.url)(outfile);
}

/** The least that the runner needs: the drivers, and this machine's files. */
const BARE_MODULES = ['virtio_pci', '9pnet_virtio', '9p', 'virtio_gpu', 'vgem'];
const BARE_INIT = `#!/.guest/busybox sh
for module in /.guest/modules/*; do /.guest/busybox insmod $module; done
/.guest/busybox mount -t 9p -o trans=virtio host /dev && echo booted && read line
`;

/** The time of a boot that does no more, on the processors and memory of our own guest. */
export async function timeBareBoot(client, kernel) {
  const found = client.findKernel(kernel);
  const { image } = found;
  const modules = await client.KernelModules.of(found, () => undefined);
  const initramfs = await client.initramfsFor(`bare ${image}`, modules.filesToLoad(BARE_MODULES), { init: BARE_INIT });
  const start = performance.now();
  const qemu = spawn('qemu-system-x86_64', [
    ...[
      ...EMULATED,
      '-machine',
      'q35',
      '-cpu',
      'max',
      '-m',
      '1024',
      '-smp',
      '1',
      '-nodefaults',
      '-display',
      'none',
      '-no-reboot',
    ],
    ...['-device', 'virtio-gpu-pci', '-serial', 'stdio', '-kernel', image, '-initrd', initramfs],
    ...['-virtfs', 'local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap'],
    ...['-append', 'console=ttyS0 quiet panic=-1'],
  ]);
  let shown = '';
  for await (const chunk of qemu.stdout) if ((shown += chunk).includes('booted')) break;
  const milliseconds = performance.now() - start;
  qemu.kill();
  if (!shown.includes('booted')) throw new Error(`The bare guest did not boot:\n${shown}`);
  return milliseconds;
}

/** Gives `use` a function that runs a shell command in a guest, and gives its output and time. */
export async function inGuest(client, vm, paths, use) {
  // The same folder as a run's, so that a kept guest serves both.
  const [cwd] = paths;
  const host = await client.targetOf({ vm }).connect({ runId: randomUUID(), paths, cwd, observer: client.SILENT });
  try {
    return await use(async (command) => {
      const start = performance.now();
      const { status, output } = await host.exec({ argv: ['sh', '-c', command] });
      if (status) throw new Error(`In the guest, "${command}" failed: ${output}`);
      return { output, milliseconds: performance.now() - start };
    });
  } finally {
    await host.close();
  }
}

async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  server.close();
  return port;
}

/** Gives `use` the arguments with which ssh reaches a guest as `guest`. The guest itself can reach nothing. */
export async function behindSsh(client, kernel, paths, scratch, use) {
  const file = (name) => join(scratch, name);
  unpackSshd();
  const port = await freePort();
  for (const key of ['host', 'user']) execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', file(key)]);
  writeFiles(scratch, {
    known_hosts: `guest ${readFileSync(file('host.pub'))}`,
    sshd_config: `HostKey ${file('host')}\nAuthorizedKeysFile ${file('user.pub')}\nStrictModes no\nUsePAM no\n`,
    ssh_config:
      `HostName 127.0.0.1\nPort ${port}\nUser root\nIdentityFile ${file('user')}\nIdentitiesOnly yes\n` +
      `HostKeyAlias guest\nUserKnownHostsFile ${file('known_hosts')}\n`,
  });
  const qemuArgs = [
    ...[...EMULATED, '-netdev', `user,id=ssh,restrict=on,hostfwd=tcp:127.0.0.1:${port}-:22`],
    ...['-device', 'virtio-net-pci,netdev=ssh,romfile='],
  ];
  return inGuest(client, { kernel, qemuArgs }, [...paths, scratch, sshdHome], async (shell) => {
    await shell('modprobe virtio_net && /.guest/busybox ifconfig eth0 10.0.2.15 up');
    await shell('mkdir -p /run/sshd');
    await shell(`${sshdCommand({ asRoot: true }).join(' ')} -f ${file('sshd_config')}`);
    return use(['-F', file('ssh_config')]);
  });
}
