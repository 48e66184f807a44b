import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, readFileSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { ClippedText } from '../read/clippedText';
import { onAbort, settlesWithin } from '../wait';
import { type Command, type Completed, RUN_VARIABLE } from './host';
import { realPipe } from './realPipe';

/** Room for the longest list of subtests, which has over 400,000 names. */
const OUTPUT_LIMIT = 64_000_000;

/** The environment for tools on this machine. VS Code's own Node needs the variable that is left out; they do not. */
export function toolEnvironment(): NodeJS.ProcessEnv {
  return { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
}

/** The status as a shell would give it. */
export function statusOf(child: ChildProcess, event: 'exit' | 'close'): Promise<number> {
  return new Promise((resolve) => {
    child.on('error', (error: NodeJS.ErrnoException) => resolve(error.code === 'ENOENT' ? 127 : 126));
    child.on(event, (code: number | null, signal: NodeJS.Signals) => resolve(code ?? 128 + constants.signals[signal]));
  });
}

/** A negative id means a process group. */
export function sendSignal(id: number, signal: NodeJS.Signals): void {
  try {
    process.kill(id, signal);
  } catch {
    // Gone already, or root's.
  }
}

interface ToolOptions {
  signal?: AbortSignal;
  /** Takes both streams as they come, instead of the returned `output`. The program gets a real pipe for them. */
  onOutput?: (text: string) => void;
}

/** Runs a program on this machine, without a shell, and without a terminal that it could prompt on. */
export async function runTool(
  { argv, cwd, env }: Omit<Command, 'env'> & { env?: NodeJS.ProcessEnv },
  { signal, onOutput }: ToolOptions = {},
): Promise<Completed> {
  const pipe = onOutput && realPipe();
  const child = spawn(argv[0], argv.slice(1), {
    cwd,
    env: { ...toolEnvironment(), ...env },
    stdio: ['ignore', pipe?.writer ?? 'pipe', pipe?.writer ?? 'pipe'],
    detached: true,
  });
  if (pipe) closeSync(pipe.writer);
  const output = new ClippedText(OUTPUT_LIMIT);
  const take = onOutput ?? ((text: string) => output.append(text));
  for (const stream of [child.stdout, child.stderr, pipe?.reader]) stream?.setEncoding('utf8').on('data', take);
  child.on('error', (error) => take(`${error.message}\n`));
  const exited = statusOf(child, 'exit');
  const closed = Promise.all([statusOf(child, 'close'), pipe && once(pipe.reader, 'close')]);
  const terminate = async (): Promise<void> => {
    if (child.pid === undefined) return;
    sendSignal(-child.pid, 'SIGTERM');
    if (!(await settlesWithin(closed, 1500))) sendSignal(-child.pid, 'SIGKILL');
  };
  const stopListening = onAbort(signal, () => void terminate());
  const status = await exited;
  stopListening();
  // A daemon that the tool started may keep the pipes open.
  await settlesWithin(closed, 2000);
  pipe?.reader.unref();
  return { status, output: output.toString() };
}

async function processesOfRun(markStart: string): Promise<number[]> {
  const mark = `${RUN_VARIABLE}=${markStart}`;
  const found: number[] = [];
  const ids = (await readdir('/proc').catch(() => [])).filter((name) => /^\d+$/.test(name));
  const look = async (id: string): Promise<void> => {
    const environment = await readFile(`/proc/${id}/environ`).catch(() => undefined);
    if (environment?.includes(mark)) found.push(Number(id));
  };
  // Reading blocks for a process that hangs in the kernel with its memory locked.
  await settlesWithin(Promise.all(ids.map(look)), 1500);
  return found.sort((a, b) => a - b);
}

/** Signals the processes on this machine whose mark starts so, apart from `spare`. Returns whether there were any. */
export async function signalRun(signal: NodeJS.Signals, mark: string, spare?: number): Promise<boolean> {
  const ids = (await processesOfRun(mark)).filter((id) => id !== spare);
  for (const id of ids) sendSignal(id, signal);
  return ids.length > 0;
}

/** Gives them half a second, and kills them and whatever they start meanwhile. */
export async function killRun(mark: string, spare?: number): Promise<void> {
  if (!(await signalRun('SIGTERM', mark, spare))) return;
  await sleep(500);
  if (await signalRun('SIGKILL', mark, spare)) await signalRun('SIGKILL', mark, spare);
}

/** A name for a process that no later process with the same id shares. */
export function processIdentity(id = process.pid): string | undefined {
  try {
    const fields = readFileSync(`/proc/${id}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? undefined : `${id}:${fields[19]}`;
  } catch {
    return undefined;
  }
}

export function isAlive(identity: string): boolean {
  return processIdentity(parseInt(identity)) === identity;
}
