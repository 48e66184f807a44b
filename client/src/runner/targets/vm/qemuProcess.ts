import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { statusOf, toolEnvironment } from '../../host/processes';
import { ClippedText } from '../../read/clippedText';
import { GUEST_FILES } from './bootPlan';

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
    const args = ['-c', GUARD, 'igt-testplan-vm', this.folder, ...argv(this.folder)];
    this.guard = spawn('/bin/sh', args, { cwd, env: toolEnvironment(), detached: true });
    this.gone = statusOf(this.guard, 'close');
    const { stdin, stdout, stderr } = this.guard;
    stdin.on('error', () => undefined);
    const closings = [stdout, stderr].map((stream) => new Promise((resolve) => stream.on('close', resolve)));
    this.ended = Promise.all(closings).then(() => undefined);
    for (const stream of [stdout, stderr]) {
      stream.setEncoding('utf8').on('data', (chunk: string) => {
        const text = chunk.replaceAll('\r', '');
        this.output.append(text);
        onOutput(text);
      });
    }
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
