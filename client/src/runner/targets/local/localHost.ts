import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { HIDDEN_VARIABLES, newMark, RUN_VARIABLE } from '../../host/host';
import type { Channel, Command, Completed, Host, Started } from '../../host/host';
import { LocalFiles } from '../../host/localFiles';
import { killRun, runTool, sendSignal, signalRun, statusOf, toolEnvironment } from '../../host/processes';
import { PROCESS_FUNCTIONS } from '../../host/shellWords';
import { ClippedText } from '../../read/clippedText';
import { settlesWithin } from '../../wait';

/** This machine as the current user. */
export class LocalHost implements Host {
  readonly isLocal = true;
  readonly files = new LocalFiles();
  private readonly mark: string;
  private guard?: ChildProcess;
  private readonly ids = new WeakMap<Started, number | undefined>();

  constructor(private readonly runId: string) {
    this.mark = newMark(runId);
  }

  exec(command: Command): Promise<Completed> {
    return runTool({ ...command, env: this.environment(command) });
  }

  async start(command: Command, stdout: string, stderr: string): Promise<Started> {
    this.standGuard();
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
    child.on('error', (error) => {
      explained = appendFile(stderr, `${error.message}\n`).catch(() => undefined);
    });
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
    this.standGuard();
    const options = { cwd: command.cwd, env: this.environment(command), detached: true };
    const child = spawn(command.argv[0], command.argv.slice(1), options);
    child.stdin.on('error', () => undefined);
    const complaint = new ClippedText(2000);
    child.stderr.setEncoding('utf8').on('data', (text: string) => complaint.append(text));
    const closed = statusOf(child, 'close').then(() => complaint.toString());
    const close = async (): Promise<void> => {
      child.stdin.end();
      await this.killAll();
      await settlesWithin(closed, 1000);
    };
    return { stdin: child.stdin, stdout: child.stdout, closed, close };
  }

  async quitAll(markSuffix = ''): Promise<void> {
    await signalRun('SIGQUIT', this.mark + markSuffix);
  }

  killAll(spare?: Started): Promise<void> {
    return killRun(this.mark, spare && this.ids.get(spare));
  }

  async endLeftovers(): Promise<void> {
    await runTool({ argv: ['sh', '-c', `${PROCESS_FUNCTIONS} end_run "$0"`, this.runId] });
  }

  async close(): Promise<void> {
    await this.killAll();
    this.guard?.kill('SIGKILL');
    this.guard = undefined;
  }

  /** If we are killed, its input closes, and it ends the tests that would otherwise go on unseen. */
  private standGuard(): void {
    const script = `${PROCESS_FUNCTIONS} read -r _; end_run "$0"`;
    this.guard ??= spawn('sh', ['-c', script, this.mark], { stdio: ['pipe', 'ignore', 'ignore'], detached: true }).on(
      'error',
      () => undefined,
    );
  }

  private environment(command: Command): NodeJS.ProcessEnv {
    const hidden = Object.fromEntries(HIDDEN_VARIABLES.map((name) => [name, undefined]));
    return { ...toolEnvironment(), ...hidden, ...command.env, [RUN_VARIABLE]: this.mark };
  }
}
