import { settlesWithin } from '../wait';
import type { Channel, Command, Completed, Host, HostFiles, Started } from './host';
import type { Shell } from './shell';
import { commandLine, PROCESS_FUNCTIONS, quote } from './shellWords';

const CLOSE_MILLISECONDS = 2000;

/** A host whose processes are started by one POSIX shell there. */
export abstract class ShellHost implements Host {
  readonly isLocal = false;
  private readonly ids = new WeakMap<Started, number>();

  constructor(
    protected readonly shell: Shell,
    readonly files: HostFiles,
    private readonly runId: string,
    protected readonly mark: string,
  ) {
    // A shell makes its background commands deaf to SIGQUIT, with which the runner ends a test.
    const probe = '[ "$signals" ] || { signals=--default-signal=INT,QUIT; env $signals --version || signals=; }';
    shell.ask(`${PROCESS_FUNCTIONS}\n${probe}`).catch(() => undefined);
  }

  abstract open(command: Command): Promise<Channel>;

  async exec(command: Command): Promise<Completed> {
    const { status, output } = await this.shell.ask(`(${commandLine(command, this.mark, '$signals')}) 2>&1`);
    return { status, output: output.toString() };
  }

  start(command: Command, stdout: string, stderr: string): Promise<Started> {
    return this.startAfter(`exec >>${quote(stdout)} 2>>${quote(stderr)}`, command);
  }

  async quitAll(markSuffix = ''): Promise<void> {
    await this.shell.ask(`signal_run QUIT ${quote(this.mark + markSuffix)}`);
  }

  async killAll(spare?: Started): Promise<void> {
    await this.shell.ask(`kill_run ${quote(this.mark)} ${(spare && this.ids.get(spare)) ?? ''}`);
  }

  async endLeftovers(): Promise<void> {
    await this.shell.ask(`end_run ${quote(this.runId)}`);
  }

  async close(): Promise<void> {
    await settlesWithin(this.killAll(), CLOSE_MILLISECONDS);
    await this.shell.close();
  }

  /** `redirections` is a line of shell that sets up the process's streams. */
  protected async startAfter(redirections: string, command: Command): Promise<Started> {
    const line = commandLine(command, this.mark, '$signals');
    const id = Number((await this.shell.ask(`(${redirections}; ${line}) >/dev/null & echo $!`)).output.toString());
    let status: number | undefined;
    const started: Started = {
      status: async () => {
        if (status !== undefined) return status;
        const { output } = await this.shell.ask(`kill -0 ${id} || { wait ${id}; echo $?; }`);
        if (output.length) status ??= Number(output.toString());
        return status;
      },
      signal: async (name) => {
        if (status === undefined) await this.shell.ask(`kill -s ${name} ${id}`);
      },
    };
    this.ids.set(started, id);
    return started;
  }
}
