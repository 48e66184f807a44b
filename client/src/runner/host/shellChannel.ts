import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { PassThrough } from 'node:stream';
import { ClippedText } from '../read/clippedText';
import type { Target } from '../target';
import { onAbort, settlesWithin } from '../wait';
import { explainRefusal, shellCommand, SSH_ENVIRONMENT } from './access';
import type { Channel } from './host';
import { sendSignal, statusOf, toolEnvironment } from './processes';
import { quote, SWEEP_FUNCTION } from './shellWords';

const LOGIN_MILLISECONDS = 45_000;
const CLOSE_MILLISECONDS = 1500;

/** Printed on standard error when the program fails while the connection stays up. */
export const PROGRAM_FAILED = 'igt-testplan: the program on the target failed';

/**
 * Runs a line of shell on the target, through ssh, sudo or both.
 *
 * We cannot signal root's or another machine's processes, so `cat` stands guard there: when our end of the pipe closes,
 * for Stop, a dropped connection or our own death, it ends the processes of the run.
 */
export async function openShellChannel(
  target: Target,
  runId: string,
  line: string,
  signal?: AbortSignal,
): Promise<Channel> {
  const [program, ...args] = shellCommand(target);
  // Detached, it has no terminal to ask for a password on.
  const child = spawn(program, args, { env: { ...toolEnvironment(), ...SSH_ENVIRONMENT }, detached: true });
  const closed = statusOf(child, 'close').then(() => undefined);
  const complaint = new ClippedText(4000);
  const noteComplaint = (chunk: Buffer): void => complaint.append(chunk.toString());
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  child.on('error', (error) => complaint.append(error.message));
  child.stdin.on('error', () => undefined);
  child.stderr.on('data', noteComplaint);

  const ready = `ready-${randomUUID()}\n`;
  // One compound command, so that the shell has read all of it before `cat` takes over the input.
  child.stdin.write(`{ ${SWEEP_FUNCTION}
    printf %s ${quote(ready)}
    { cat; exec >&-; sweep ${quote(runId)}; } | { (${line}) || echo ${quote(PROGRAM_FAILED)} >&2; }
    exit
  }\n`);

  const cutOff = (): void => {
    if (child.pid !== undefined && child.exitCode === null && !child.signalCode) sendSignal(-child.pid, 'SIGKILL');
    for (const stream of [child.stdin, child.stdout, child.stderr, stdout, stderr]) stream.destroy();
  };

  let isReady = false;
  let stopListening = (): void => undefined;
  const login = new Promise<void>((resolve) => {
    // Whatever the login scripts print comes first.
    let greeting = '';
    const look = (chunk: Buffer): void => {
      greeting = greeting.slice(-ready.length) + chunk.toString('latin1');
      const at = greeting.indexOf(ready);
      if (at < 0) return;
      isReady = true;
      stdout.write(Buffer.from(greeting.slice(at + ready.length), 'latin1'));
      child.stdout.off('data', look).pipe(stdout);
      child.stderr.off('data', noteComplaint).pipe(stderr);
      resolve();
    };
    child.stdout.on('data', look);
    void closed.then(resolve);
    stopListening = onAbort(signal, resolve);
  });
  if (!(await settlesWithin(login, LOGIN_MILLISECONDS))) complaint.append('No answer in 45 seconds.');
  stopListening();
  if (!isReady) {
    cutOff();
    signal?.throwIfAborted();
    throw explainRefusal(target, complaint.toString());
  }

  const close = async (): Promise<void> => {
    child.stdin.end();
    if (!(await settlesWithin(closed, CLOSE_MILLISECONDS))) cutOff();
  };
  return { stdin: child.stdin, stdout, stderr, closed, close };
}
