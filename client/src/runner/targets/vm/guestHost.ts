import { randomUUID } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { connect } from 'node:net';
import { join, posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { shellQuote, shellQuoteAll } from '../../../../../common/src/shellQuote';
import { type Channel, type Command, type KernelLogReader, newMark, readText, type Started } from '../../host/host';
import { Shell } from '../../host/shell';
import { ShellHost } from '../../host/shellHost';
import { commandLine } from '../../host/shellWords';
import { settlesWithin } from '../../wait';
import { GUEST_FILES } from './bootPlan';
import { GuestConsole } from './guestConsole';
import { GuestFiles } from './guestFiles';
import { followGuestLog } from './guestLog';
import { EXCHANGE } from './guestScripts';
import type { GuestLease } from './guestSource';

/** What tells a guest that a test has changed for good: a taint, or a device that is gone. */
const CONDITION = 'read -r taint </proc/sys/kernel/tainted; echo $taint /sys/class/drm/*';
const CLOSE_MILLISECONDS = 5000;

function openPort(path: string): Channel {
  const socket = connect(path).on('error', () => undefined);
  const closed = new Promise<string>((resolve) => socket.on('close', () => resolve('')));
  return { stdin: socket, stdout: socket, closed, close: async () => void socket.destroy() };
}

/** A guest, through the shell on its virtio serial port. */
export class GuestHost extends ShellHost {
  declare readonly files: GuestFiles;
  /** The connection is gone, and with it the guest. */
  isLost = false;
  private condition?: string;
  private closing?: Promise<void>;
  private watchdog?: NodeJS.Timeout;

  /** A guest that has not answered for `hangSeconds` is made to panic. */
  static async open(lease: GuestLease, runId: string, paths: string[], hangSeconds: number): Promise<GuestHost> {
    const { folder } = lease.guest;
    const guestConsole = new GuestConsole(folder);
    const shell = new Shell(openPort(join(folder, GUEST_FILES.shell)), () => {
      host.isLost = true;
      return guestConsole.describeLoss();
    });
    const host: GuestHost = new GuestHost(lease, guestConsole, shell, runId);
    try {
      if (hangSeconds) host.watch(hangSeconds);
      const folders = new Set(paths.filter(existsSync).flatMap((path) => [realpathSync(path), path]));
      const { output } = await shell.ask(`. /.guest/expose.sh; expose ${shellQuoteAll([...folders])}; ${CONDITION}`);
      host.condition = output.toString();
      return host;
    } catch (error) {
      await host.close();
      throw error;
    }
  }

  private constructor(
    private readonly lease: GuestLease,
    private readonly guestConsole: GuestConsole,
    shell: Shell,
    runId: string,
  ) {
    super(shell, new GuestFiles(join(lease.guest.folder, GUEST_FILES.exchange)), runId, newMark(runId));
  }

  /** Holds the `GUEST_FILES`. */
  get folder(): string {
    return this.lease.guest.folder;
  }

  /** There is one port for this, which is enough for gdbserver. */
  async open(command: Command): Promise<Channel> {
    const port = openPort(join(this.folder, GUEST_FILES.gdb));
    const complaints = posix.join(EXCHANGE, `igt-testplan-${randomUUID()}`);
    // The write waits until the guest knows of our connection, and gdb passes over a "+".
    const started = await this.startAfter(`exec <>/dev/igt-gdb >&0 2>${shellQuote(complaints)}; printf +`, command);
    const untilEnded = async (): Promise<void> => {
      while ((await started.status()) === undefined) await sleep(200);
    };
    const closed = untilEnded()
      .catch(() => undefined)
      .then(async () => (await readText(this.files, complaints)) ?? '');
    const close = async (): Promise<void> => {
      await port.close();
      await settlesWithin(this.killAll(), CLOSE_MILLISECONDS);
    };
    return { ...port, closed, close };
  }

  followKernelLog(): Promise<KernelLogReader> {
    return followGuestLog(this.shell, this.files);
  }

  kernelTrace(): string {
    return this.guestConsole.trace();
  }

  completeResults(folder: string): void {
    this.files.completeResults(folder, this.guestConsole.text());
  }

  /** A run's processes end with its guest. */
  override async endLeftovers(): Promise<void> {}

  override close(): Promise<void> {
    return (this.closing ??= this.giveBack());
  }

  /**
   * Spares the guest's processor, which the test needs. The exit status comes in a file, so that nobody has to ask for
   * it. Bulk output goes to the guest's memory first, as each write to this machine takes milliseconds.
   */
  protected override async startAfter(redirections: string, command: Command): Promise<Started> {
    const name = `igt-testplan-${randomUUID()}`;
    const [statusFile, inMemory] = [posix.join(EXCHANGE, name), `/.guest/${name}`];
    const bulk = command.bulkOutput && shellQuote(command.bulkOutput);
    const { output } = await this.shell.ask(`echo $( (
      ${bulk ? `/.guest/busybox ln -sf ${inMemory} ${bulk}` : ''}
      (${redirections}; ${commandLine(command, this.mark, '$signals')}) >/dev/null &
      echo $!; exec >/dev/null; wait $!; status=$?
      ${bulk ? `/.guest/busybox mv -f ${inMemory} ${bulk} || [ ! -L ${bulk} ] || /.guest/busybox rm ${bulk}` : ''}
      echo $status >${statusFile}
    ) & )`);
    const id = Number(output.toString());
    let status: number | undefined;
    const started: Started = {
      status: async () => {
        const text = status === undefined && (await readText(this.files, statusFile));
        if (text) status = Number(text);
        // This rejects, with the cause.
        if (status === undefined && this.isLost) await this.shell.ask(':');
        return status;
      },
      signal: async (signal) => {
        if ((await started.status()) === undefined) await this.shell.ask(`kill -s ${signal} ${id}`);
      },
    };
    this.ids.set(started, id);
    return started;
  }

  private async giveBack(): Promise<void> {
    clearInterval(this.watchdog);
    let isSound = false;
    const check = async (): Promise<void> => {
      const { output } = await this.shell.ask(`signal_run 0 ${shellQuote(this.mark)} && echo running; ${CONDITION}`);
      isSound = output.toString() === this.condition && !this.guestConsole.hasReport;
    };
    if (this.lease.guest.staysUp) await settlesWithin(check(), CLOSE_MILLISECONDS);
    await this.shell.close();
    // What a resume needs is restored from the results folder.
    const left = isSound ? await this.files.names(`${EXCHANGE}/`) : [];
    for (const name of left.filter((each) => each.startsWith('igt-testplan-'))) {
      await this.files.remove(posix.join(EXCHANGE, name)).catch(() => undefined);
    }
    await this.lease.release(isSound);
  }

  /** Counts seconds rather than reading the clock, so that a suspend of this machine is no hang. */
  private watch(hangSeconds: number): void {
    let [answers, silentSeconds] = [-1, 0];
    this.watchdog = setInterval(() => {
      silentSeconds = this.shell.isBusy && this.shell.answers === answers ? silentSeconds + 1 : 0;
      answers = this.shell.answers;
      if (!this.shell.isBusy) this.shell.ask(':').catch(() => undefined);
      if (silentSeconds === hangSeconds) this.guestConsole.interrupt(hangSeconds);
      // The kernel did not even answer the interrupt.
      if (silentSeconds === hangSeconds + 10) void this.shell.close();
    }, 1000);
  }
}
