import { shellQuote } from '../../../../common/src/shellQuote';
import { settlesWithin } from '../wait';
import type { Channel, Command, Completed, Host, HostFiles, Started } from './host';
import type { Shell } from './shell';
import { commandLine, PROCESS_FUNCTIONS } from './shellWords';

const CLOSE_MILLISECONDS = 2000;
/** After asking whether a process has ended, we wait this many times as long. On an emulated machine, asking slows the test. */
const QUIET_FACTOR = 10;
const MOST_QUIET_MILLISECONDS = 200;
/** Sets `$signals` to an option for env. A shell makes its background commands deaf to SIGQUIT, with which the runner ends a test. */
const SIGNALS_PROBE =
  '[ "$signals" ] || { signals=--default-signal=INT,QUIT; env $signals --version >/dev/null 2>&1 || signals=; }';

/** A host whose processes are started by one POSIX shell there. */
export abstract class ShellHost implements Host {
  readonly isLocal = false;
  protected readonly ids = new WeakMap<Started, number>();

  constructor(
    protected readonly shell: Shell,
    readonly files: HostFiles,
    private readonly runId: string,
    protected readonly mark: string,
  ) {
    shell.ask(`${PROCESS_FUNCTIONS}\n${SIGNALS_PROBE}`).catch(() => undefined);
  }

  abstract open(command: Command): Promise<Channel>;

  async exec(command: Command): Promise<Completed> {
    const { status, output } = await this.shell.ask(`(${commandLine(command, this.mark, '$signals')}) 2>&1`);
    return { status, output: output.toString() };
  }

  start(command: Command, stdout: string, stderr: string): Promise<Started> {
    return this.startAfter(`exec >>${shellQuote(stdout)} 2>>${shellQuote(stderr)}`, command);
  }

  async quitAll(markSuffix = ''): Promise<void> {
    await this.shell.ask(`signal_run QUIT ${shellQuote(this.mark + markSuffix)}`);
  }

  async killAll(spare?: Started): Promise<void> {
    await this.shell.ask(`kill_run ${shellQuote(this.mark)} ${(spare && this.ids.get(spare)) ?? ''}`);
  }

  async endLeftovers(): Promise<void> {
    await this.shell.ask(`end_run ${shellQuote(this.runId)}`);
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
    let quietUntil = 0;
    const started: Started = {
      status: async () => {
        const asked = performance.now();
        if (status !== undefined || asked < quietUntil) return status;
        const { output } = await this.shell.ask(`kill -0 ${id} || { wait ${id}; echo $?; }`);
        quietUntil = performance.now() + Math.min((performance.now() - asked) * QUIET_FACTOR, MOST_QUIET_MILLISECONDS);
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
