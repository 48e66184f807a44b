import { spawn } from 'node:child_process';
import { closeSync, openSync, statSync } from 'node:fs';
import { appendFile, open, writeFile } from 'node:fs/promises';
import { settlesWithin } from '../wait';
import { type Channel, type Command, type Completed, HIDDEN_VARIABLES, type Host, RUN_VARIABLE } from './host';
import type { Started } from './host';
import { endProcessesOfRun, runTool, sendSignal, statusOf, toolEnvironment } from './processes';

/** This machine as the current user. No shell is involved. */
export class LocalHost implements Host {
  readonly isLocal = true;
  private readonly ids = new WeakMap<Started, number | undefined>();

  constructor(private readonly runId: string) {}

  exec(command: Command): Promise<Completed> {
    return runTool({ ...command, env: this.environment(command) });
  }

  async start(command: Command, stdout: string, stderr: string): Promise<Started> {
    const files = [openSync(stdout, 'a'), openSync(stderr, 'a')];
    const child = spawn(command.argv[0], command.argv.slice(1), {
      cwd: command.cwd,
      env: this.environment(command),
      stdio: ['ignore', ...files],
      detached: true,
    });
    files.forEach((file) => closeSync(file));
    let status: number | undefined;
    let explained: Promise<unknown> | undefined;
    child.on('error', (error) => (explained = appendFile(stderr, `${error.message}\n`).catch(() => undefined)));
    void statusOf(child, 'exit').then(async (value) => {
      await explained;
      status = value;
    });
    const started: Started = {
      status: async () => status,
      signal: async (name) => {
        if (child.pid !== undefined && status === undefined) sendSignal(child.pid, `SIG${name}`);
      },
    };
    this.ids.set(started, child.pid);
    return started;
  }

  async open(command: Command): Promise<Channel> {
    const options = { cwd: command.cwd, env: this.environment(command), detached: true };
    const child = spawn(command.argv[0], command.argv.slice(1), options);
    child.stdin.on('error', () => undefined);
    const closed = statusOf(child, 'close').then(() => undefined);
    const close = async (): Promise<void> => {
      child.stdin.end();
      await this.killAll();
      await settlesWithin(closed, 1000);
    };
    return { stdin: child.stdin, stdout: child.stdout, stderr: child.stderr, closed, close };
  }

  async sizes(paths: string[]): Promise<(number | undefined)[]> {
    return paths.map((path) => {
      try {
        return statSync(path, { throwIfNoEntry: false })?.size;
      } catch {
        return undefined;
      }
    });
  }

  async read(path: string, offset: number, length: number): Promise<Buffer> {
    const file = await open(path);
    try {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, offset);
      return buffer.subarray(0, bytesRead);
    } finally {
      await file.close();
    }
  }

  write(path: string, text: string): Promise<void> {
    return writeFile(path, text);
  }

  killAll(spare?: Started): Promise<void> {
    return endProcessesOfRun(this.runId, spare && this.ids.get(spare));
  }

  close(): Promise<void> {
    return this.killAll();
  }

  private environment(command: Command): NodeJS.ProcessEnv {
    const hidden = Object.fromEntries(HIDDEN_VARIABLES.map((name) => [name, undefined]));
    return { ...toolEnvironment(), ...hidden, ...command.env, [RUN_VARIABLE]: this.runId };
  }
}
