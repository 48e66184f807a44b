import { randomUUID } from 'node:crypto';
import { RunError } from '../errors';
import { ClippedText } from '../read/clippedText';
import { describeTarget, type Target } from '../target';
import type { Channel, Command, Completed, Host, Started } from './host';
import { openShellChannel, PROGRAM_FAILED } from './shellChannel';
import { envArguments, quote, quoteAll, SWEEP_FUNCTION } from './shellWords';

interface Reply {
  status: number;
  output: Buffer;
}

/** A target behind ssh or sudo: one POSIX shell there, which is given one command at a time. */
export class ShellHost implements Host {
  readonly isLocal = false;
  /** Ends each reply, followed by three digits of status. */
  private readonly delimiter = randomUUID();
  private readonly waiting: { resolve: (reply: Reply) => void; reject: (error: Error) => void }[] = [];
  private readonly ids = new WeakMap<Started, number>();
  private readonly complaint = new ClippedText(2000);
  private chunks: Buffer[] = [];
  private recent: Buffer = Buffer.alloc(0);
  private lost?: RunError;

  static async connect(target: Target, runId: string, signal?: AbortSignal): Promise<ShellHost> {
    return new ShellHost(target, runId, await openShellChannel(target, runId, 'exec sh', signal), signal);
  }

  private constructor(
    private readonly target: Target,
    private readonly runId: string,
    private readonly channel: Channel,
    private readonly signal?: AbortSignal,
  ) {
    channel.stdout.on('data', (chunk: Buffer) => this.receive(chunk));
    channel.stderr.on('data', (chunk: Buffer) => {
      this.complaint.append(chunk.toString());
      if (chunk.includes(PROGRAM_FAILED)) void this.close();
    });
    void channel.closed.then(() => this.giveUp());
    // A shell makes its background commands deaf to SIGQUIT, with which the runner ends a test.
    channel.stdin.write(`${SWEEP_FUNCTION}
      signals=--default-signal=INT,QUIT; env $signals true 2>/dev/null || signals=\n`);
  }

  async exec(command: Command): Promise<Completed> {
    const { status, output } = await this.ask(`(${this.lineFor(command, '$signals')}) 2>&1`);
    return { status, output: output.toString() };
  }

  async start(command: Command, stdout: string, stderr: string): Promise<Started> {
    const redirections = `>>${quote(stdout)} 2>>${quote(stderr)}`;
    const reply = await this.ask(`(exec ${redirections}; ${this.lineFor(command, '$signals')}) >/dev/null & echo $!`);
    const id = Number(reply.output.toString());
    let status: number | undefined;
    const started: Started = {
      status: async () => {
        if (status !== undefined) return status;
        const { output } = await this.ask(`kill -0 ${id} || { wait ${id}; echo $?; }`);
        if (output.length) status ??= Number(output.toString());
        return status;
      },
      signal: async (name) => {
        if (status === undefined) await this.ask(`kill -s ${name} ${id}`);
      },
    };
    this.ids.set(started, id);
    return started;
  }

  open(command: Command): Promise<Channel> {
    return openShellChannel(this.target, this.runId, this.lineFor(command, ''), this.signal);
  }

  async sizes(paths: string[]): Promise<(number | undefined)[]> {
    // One process for all the files, since this is asked many times a second.
    const { output } = await this.ask(`set --
      for file in ${quoteAll(paths)}; do
        if [ -e "$file" ]; then printf y; set -- "$@" "$file"; else printf n; fi
      done
      echo; [ $# = 0 ] || stat -L -c %s -- "$@"`);
    const [found, ...sizes] = output.toString().split('\n');
    return paths.map((_, index) => (found[index] === 'y' ? Number(sizes.shift() ?? 0) : undefined));
  }

  async read(path: string, offset: number, length: number): Promise<Buffer> {
    return (await this.ask(`tail -c +${offset + 1} ${quote(path)} | head -c ${length}`)).output;
  }

  async write(path: string, text: string): Promise<void> {
    const { status, output } = await this.ask(`printf %s ${quote(text)} 2>&1 >${quote(path)}`);
    if (status) throw new RunError('failed', `Cannot write ${path} on ${describeTarget(this.target)}: ${output}`);
  }

  async killAll(spare?: Started): Promise<void> {
    await this.ask(`sweep ${quote(this.runId)} ${(spare && this.ids.get(spare)) ?? ''}`);
  }

  async close(): Promise<void> {
    await this.channel.close();
    this.giveUp();
  }

  private lineFor(command: Command, envOptions: string): string {
    const enter = command.cwd ? `cd ${quote(command.cwd)} && ` : '';
    return `${enter}exec env ${envOptions} ${quoteAll(envArguments(command, this.runId))}`;
  }

  private ask(script: string): Promise<Reply> {
    if (this.lost) return Promise.reject(this.lost);
    this.channel.stdin.write(`{ ${script}\n} </dev/null 2>/dev/null; printf '%s%03d' ${this.delimiter} $?\n`);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  private receive(chunk: Buffer): void {
    const trailer = this.delimiter.length + 3;
    this.chunks.push(chunk);
    const window = Buffer.concat([this.recent, chunk]);
    this.recent = window.subarray(-trailer);
    if (!window.includes(this.delimiter)) return;
    let bytes = Buffer.concat(this.chunks);
    for (let at; (at = bytes.indexOf(this.delimiter)) >= 0 && at + trailer <= bytes.length;) {
      const status = Number(bytes.toString('latin1', at + trailer - 3, at + trailer));
      this.waiting.shift()?.resolve({ status, output: bytes.subarray(0, at) });
      bytes = bytes.subarray(at + trailer);
    }
    this.chunks = [bytes];
    this.recent = bytes.subarray(-trailer);
  }

  private giveUp(): void {
    const message = `The connection to ${describeTarget(this.target)} was lost. ${this.complaint.toString()}`;
    this.lost ??= new RunError('connection-lost', message.trim());
    for (const { reject } of this.waiting.splice(0)) reject(this.lost);
  }
}
