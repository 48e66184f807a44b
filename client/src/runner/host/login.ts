// Hosts that are reached through a program which gives a shell: ssh, sudo or both.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { PassThrough } from 'node:stream';
import { shellQuote } from '../../../../common/src/shellQuote';
import type { RunError } from '../errors';
import { ClippedText } from '../read/clippedText';
import { onAbort, settlesWithin } from '../wait';
import { type Channel, type Command, type Host, newMark } from './host';
import { sendSignal, statusOf, toolEnvironment } from './processes';
import { Shell } from './shell';
import { ShellFiles } from './shellFiles';
import { ShellHost } from './shellHost';
import { commandLine, PROCESS_FUNCTIONS } from './shellWords';

const LOGIN_MILLISECONDS = 45_000;
const CLOSE_MILLISECONDS = 1500;

/** Printed on standard error once the program has ended. The connection itself may last for longer. */
const PROGRAM_ENDED = 'igt-testplan: the program on the target has ended\n';

export interface Login {
  /** Gives a POSIX shell that reads its standard input. */
  argv: string[];
  env?: Record<string, string>;
  /** Names the machine in a sentence. */
  label: string;
  /** Turns what the program said on failing into the way on. */
  explain(complaint: string): RunError;
  /** Called when the far side has stopped answering. */
  onSilence?(): Promise<void>;
}

/**
 * Runs a line of shell on the target.
 *
 * We cannot signal root's or another machine's processes, so `cat` stands guard there. When our end of the pipe closes,
 * for a dropped connection or our own death, it ends the processes of the run.
 */
async function openChannel(login: Login, mark: string, line: string, signal?: AbortSignal): Promise<Channel> {
  const [program, ...args] = login.argv;
  // Detached, it has no terminal to ask for a password on.
  const child = spawn(program, args, { env: { ...toolEnvironment(), ...login.env }, detached: true });
  const complaint = new ClippedText(4000);
  const lastWords = (): string => complaint.toString().replace(PROGRAM_ENDED, '').trim();
  const closed = new Promise<void>((resolve) => {
    void statusOf(child, 'close').then(() => resolve());
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      complaint.append(text);
      if (complaint.toString().includes(PROGRAM_ENDED)) resolve();
    });
  }).then(lastWords);
  const stdout = new PassThrough();
  child.on('error', (error) => complaint.append(error.message));
  child.stdin.on('error', () => undefined);

  const ready = `ready-${randomUUID()}\n`;
  // One compound command, so that the shell has read all of it before `cat` takes over the input.
  child.stdin.write(`{ ${PROCESS_FUNCTIONS}
    printf %s ${shellQuote(ready)}
    { cat; exec >&-; end_run ${shellQuote(mark)}; } | { (${line}); printf %s ${shellQuote(PROGRAM_ENDED)} >&2; }
    exit
  }\n`);

  const cutOff = async (): Promise<void> => {
    if (child.pid !== undefined && child.exitCode === null && !child.signalCode) sendSignal(-child.pid, 'SIGKILL');
    for (const stream of [child.stdin, child.stdout, child.stderr, stdout]) stream.destroy();
    await login.onSilence?.();
  };

  let isReady = false;
  let stopListening = (): void => undefined;
  const answered = new Promise<unknown>((resolve) => {
    // Whatever the login scripts print comes first.
    let greeting = '';
    const look = (chunk: Buffer): void => {
      greeting = greeting.slice(-ready.length) + chunk.toString('latin1');
      const at = greeting.indexOf(ready);
      if (at < 0) return;
      isReady = true;
      stdout.write(Buffer.from(greeting.slice(at + ready.length), 'latin1'));
      child.stdout.off('data', look).pipe(stdout);
      resolve(undefined);
    };
    child.stdout.on('data', look);
    void closed.then(resolve);
    stopListening = onAbort(signal, () => resolve(undefined));
  });
  if (!(await settlesWithin(answered, LOGIN_MILLISECONDS))) complaint.append('No answer in 45 seconds.');
  stopListening();
  if (!isReady) {
    await cutOff();
    signal?.throwIfAborted();
    throw login.explain(lastWords());
  }

  const close = async (): Promise<void> => {
    child.stdin.end();
    if (!(await settlesWithin(closed, CLOSE_MILLISECONDS))) await cutOff();
  };
  return { stdin: child.stdin, stdout, closed, close };
}

class LoginHost extends ShellHost {
  constructor(
    private readonly login: Login,
    shell: Shell,
    runId: string,
    mark: string,
  ) {
    super(shell, new ShellFiles(shell), runId, mark);
  }

  open(command: Command): Promise<Channel> {
    return openChannel(this.login, this.mark, commandLine(command, this.mark));
  }
}

export async function connectThroughLogin(login: Login, runId: string, signal?: AbortSignal): Promise<Host> {
  const mark = newMark(runId);
  const channel = await openChannel(login, mark, 'exec sh', signal);
  const shell = new Shell(channel, (lastWords) => `The connection to ${login.label} was lost. ${lastWords}`);
  return new LoginHost(login, shell, runId, mark);
}
