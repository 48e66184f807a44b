import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { sshdCommand } from '../../../scripts/lib/sshd.mjs';
import { IS_ROOT, temporaryFolder } from './tree';

async function startHere([program, ...args], home) {
  const sshd = spawn(program, [...args, '-E', join(home, 'sshd.log')]);
  return { stdin: sshd.stdin, stdout: sshd.stdout };
}

/**
 * A real sshd on loopback, with throwaway keys, a config of its own and a home folder of its own. It is started for each
 * connection, as inetd would, which leaves the wire in our hands to cut. `startSshd` can start it on another machine,
 * and gives undefined while that is down.
 */
export function useSshd({ startSshd = startHere, user = userInfo().username } = {}) {
  const home = temporaryFolder();
  const file = (name) => join(home, name);
  const connections = new Set();
  const server = createServer({ noDelay: true }, async (socket) => {
    socket.on('error', () => undefined);
    const sshd = await startSshd([...sshdCommand({ asRoot: user === 'root' }), '-i', '-f', file('sshd_config')], home);
    if (!sshd) return void socket.destroy();
    const connection = { socket, sshd };
    connections.add(connection);
    sshd.stdout.on('close', () => connections.delete(connection));
    sshd.stdin.on('error', () => undefined);
    socket.on('error', () => sshd.stdin.end()).pipe(sshd.stdin);
    sshd.stdout.pipe(socket);
  });

  const clientConfig = (name, { key = 'user_key', knownHosts = 'known_hosts' } = {}) => {
    const lines = [
      'HostName 127.0.0.1',
      `Port ${server.address().port}`,
      `User ${user}`,
      `IdentityFile ${file(key)}`,
      'IdentitiesOnly yes',
      'IdentityAgent none',
      'HostKeyAlias dut',
      `UserKnownHostsFile ${file(knownHosts)}`,
      'GlobalKnownHostsFile /dev/null',
    ];
    writeFileSync(file(name), lines.join('\n') + '\n');
    return { ssh: 'dut', sshArgs: ['-F', file(name)] };
  };

  beforeAll(async () => {
    // sshd run by root wants this empty folder, which its service would make at boot.
    if (IS_ROOT) mkdirSync('/run/sshd', { recursive: true });
    for (const key of ['host_key', 'user_key', 'other_key']) {
      execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', file(key)]);
    }
    writeFileSync(file('known_hosts'), `dut ${readFileSync(file('host_key.pub'))}`);
    const lines = [
      `HostKey ${file('host_key')}`,
      `AuthorizedKeysFile ${file('user_key.pub')}`,
      'StrictModes no',
      'UsePAM no',
      'PermitUserRC no',
      'KexAlgorithms curve25519-sha256',
      `SetEnv HOME=${home}`,
      `ForceCommand cd ${home} && eval "$SSH_ORIGINAL_COMMAND"`,
    ];
    writeFileSync(file('sshd_config'), lines.join('\n') + '\n');
    await once(server.listen(0, '127.0.0.1'), 'listening');
  });

  afterAll(() => {
    server.close();
    for (const { socket, sshd } of connections) {
      socket.destroy();
      sshd.stdin.end();
    }
  });

  return {
    home,
    clientConfig,
    target: () => clientConfig("ssh 'config'"),
    /** Both ends learn that the connection is gone. */
    cut() {
      for (const { socket, sshd } of connections) {
        socket.destroy();
        sshd.stdin.end();
      }
    },
    /** The same, and no new connection is taken until the returned function is called. */
    goDown() {
      server.maxConnections = -1;
      this.cut();
      return () => void (server.maxConnections = Infinity);
    },
    /** Nothing gets through any more, and neither end is told. Returns a function that tells the client. */
    freeze() {
      const frozen = [...connections];
      for (const { socket, sshd } of frozen) {
        socket.unpipe();
        sshd.stdout.unpipe();
      }
      return () => frozen.forEach(({ socket }) => socket.destroy());
    },
  };
}

/** Every kind of target. */
export function targetKinds(sshd) {
  return [
    { kind: 'this machine', needs: [], target: () => ({}) },
    { kind: 'sudo', needs: ['sudo'], target: () => ({ sudo: true }) },
    { kind: 'ssh', needs: [], target: () => sshd.target() },
    { kind: 'ssh and sudo', needs: ['sudo'], target: () => ({ ...sshd.target(), sudo: true }) },
  ];
}
