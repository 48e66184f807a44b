// Joins a command in the guest to this process's terminal or standard streams. guest/session.sh is the other half.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { join, posix } from 'node:path';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command, Started } from '../../host/host';
import { settlesWithin } from '../../wait';
import { GUEST_FILES } from './bootPlan';
import type { GuestHost } from './guestHost';
import { EXCHANGE } from './guestScripts';
import { GrowingFile } from './growingFile';

const POLL_MILLISECONDS = 20;
/** How long output is waited for once the command has ended. A daemon that it started can keep the pipes open. */
const LAST_OUTPUT_MILLISECONDS = 2000;
/** Ctrl+], the way out when nothing in the guest takes a key. */
const ESCAPE = 0x1d;

/** Without `argv` it is a shell. Each way to run gives its exit status, or undefined if it was left running. */
export class GuestSession {
  constructor(
    private readonly host: GuestHost,
    private readonly command: Command,
    private readonly signal: AbortSignal,
  ) {}

  async inTerminal(): Promise<number | undefined> {
    const { stdin, stdout } = process;
    let hasEscaped = false;
    const port = this.connect(GUEST_FILES.terminal, (first) => {
      stdout.write(first);
      port.pipe(stdout);
      stdin.setRawMode(true).on('data', (keys) => (hasEscaped ||= keys.includes(ESCAPE)));
    });
    const resize = (): void => {
      const argv = ['stty', '-F', '/dev/ttyS1', 'rows', String(stdout.rows), 'cols', String(stdout.columns)];
      // The loop below tells of a guest that is gone.
      this.host.exec({ argv }).catch(() => undefined);
    };
    try {
      const started = await this.start('terminal', String(stdout.rows), String(stdout.columns));
      stdout.on('resize', resize);
      while (!hasEscaped && !this.signal.aborted && (await started.status()) === undefined)
        await sleep(POLL_MILLISECONDS);
      // QEMU answers by closing its side, after all that it has sent.
      stdin.unpipe(port);
      await settlesWithin(once(port.end(), 'close'), LAST_OUTPUT_MILLISECONDS);
      return await started.status();
    } finally {
      stdout.off('resize', resize);
      stdin.setRawMode(false).destroy();
      port.destroy();
    }
  }

  async withStreams(): Promise<number | undefined> {
    const names = ['stdout', 'stderr', 'status'];
    const paths = names.map((name) => join(this.host.folder, GUEST_FILES.exchange, name));
    const files = paths.map((path) => new GrowingFile(path));
    const copy = async (file: GrowingFile, to: Writable): Promise<boolean> => {
      const bytes = file.read();
      if (bytes.length) await new Promise((resolve) => to.write(bytes, resolve));
      return bytes.length > 0;
    };
    const copyBoth = async (): Promise<boolean> =>
      (await Promise.all([copy(files[0], process.stdout), copy(files[1], process.stderr)])).includes(true);
    const port = this.connect(GUEST_FILES.gdb);
    try {
      const started = await this.start('streams', ...names.map((name) => posix.join(EXCHANGE, name)));
      for (let deadline = Infinity; !this.signal.aborted;) {
        const hasFailed = (await started.status()) !== undefined;
        // The status is on the first line. An empty second one says that all output has been written.
        const [status, ...more] = readFileSync(paths[2], 'utf8').split('\n');
        if (more.length) deadline = Math.min(deadline, performance.now() + LAST_OUTPUT_MILLISECONDS);
        if (await copyBoth()) continue;
        if (more.length > 1 || performance.now() > deadline) return Number(status);
        if (hasFailed && !more.length) return await started.status();
        await sleep(POLL_MILLISECONDS);
      }
      return undefined;
    } finally {
      // What was printed before a panic.
      while (!this.signal.aborted && this.host.isLost && (await copyBoth()));
      for (const file of files) file.close();
      process.stdin.destroy();
      port.destroy();
    }
  }

  /** The guest sends a "+" once it has opened the port. Input that came earlier would be lost. */
  private connect(name: string, onOpen?: (first: Buffer) => void): Socket {
    const port = connect(join(this.host.folder, name)).on('error', () => undefined);
    return port.once('data', (bytes: Buffer) => {
      onOpen?.(bytes.subarray(1));
      process.stdin.pipe(port);
    });
  }

  private start(...words: string[]): Promise<Started> {
    const argv = ['/.guest/busybox', 'setsid', '/bin/sh', '/.guest/session.sh', ...words, ...this.command.argv];
    return this.host.start({ ...this.command, argv }, '/dev/console', '/dev/console');
  }
}
