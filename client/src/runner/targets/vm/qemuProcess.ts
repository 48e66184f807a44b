import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { statusOf, toolEnvironment } from '../../host/processes';
import { ClippedText } from '../../read/clippedText';
import { GUEST_FILES } from './bootPlan';
import { GrowingFile } from './growingFile';

const POLL_MILLISECONDS = 40;

/**
 * A shell waits beside QEMU for the end of its standard input, which comes however this process ends. It then removes
 * the guest's folder and kills its own process group. QEMU alone holds the output pipes, so their end is QEMU's.
 */
const GUARD = `folder=$1; shift
"$@" </dev/null &
exec >/dev/null 2>&1
trap '' TERM
while read -r request; do kill -s TERM 0; done
kill -s TERM 0
rm -rf -- "$folder" || { sleep 1; rm -rf -- "$folder"; }
kill -s KILL 0`;

/** One QEMU, and a private folder for its sockets, console and shared files. */
export class QemuProcess {
  readonly folder = mkdtempSync(join(tmpdir(), 'igt-vm-'));
  /** Resolves when QEMU has ended. The folder stays until `stop`. */
  readonly ended: Promise<void>;
  /** The console, and what QEMU itself says. */
  readonly output = new ClippedText(8000);
  private readonly guard: ChildProcessWithoutNullStreams;
  private readonly gone: Promise<unknown>;

  constructor(argv: (folder: string) => string[], cwd: string, onOutput: (text: string) => void) {
    mkdirSync(join(this.folder, GUEST_FILES.exchange));
    const [consoleFile, decoder] = [new GrowingFile(join(this.folder, GUEST_FILES.console)), new StringDecoder()];
    const args = ['-c', GUARD, 'igt-testplan-vm', this.folder, ...argv(this.folder)];
    this.guard = spawn('/bin/sh', args, { cwd, env: toolEnvironment(), detached: true });
    this.gone = statusOf(this.guard, 'close');
    const { stdin, stdout, stderr } = this.guard;
    stdin.on('error', () => undefined);
    const take = (chunk: string): void => {
      const text = chunk.replaceAll('\r', '');
      this.output.append(text);
      if (text) onOutput(text);
    };
    const readConsole = (): void => {
      for (let bytes; (bytes = consoleFile.read()).length;) take(decoder.write(bytes));
    };
    const poll = setInterval(readConsole, POLL_MILLISECONDS);
    const closings = [stdout, stderr].map((stream) => once(stream.setEncoding('utf8').on('data', take), 'close'));
    this.ended = Promise.allSettled(closings).then(() => {
      clearInterval(poll);
      readConsole();
      consoleFile.close();
    });
  }

  /** QEMU's own warnings do not count. */
  get isConsoleEmpty(): boolean {
    return !statSync(join(this.folder, GUEST_FILES.console), { throwIfNoEntry: false })?.size;
  }

  /** Ends QEMU, and keeps the folder. */
  powerOff(): void {
    this.guard.stdin.write('\n');
  }

  async stop(): Promise<void> {
    this.guard.stdin.end();
    await this.gone;
  }
}
