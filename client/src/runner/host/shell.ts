import { randomUUID } from 'node:crypto';
import { RunError } from '../errors';
import type { Channel } from './host';

export interface Reply {
  status: number;
  output: Buffer;
}

/** A POSIX shell on the target. Scripts may be sent without waiting; it answers them in order. */
export class Shell {
  /** How many scripts it has answered. */
  answers = 0;
  /** Ends each reply, followed by three digits of status. */
  private readonly delimiter = randomUUID();
  private readonly waiting: { resolve: (reply: Reply) => void; reject: (error: Error) => void }[] = [];
  private chunks: Buffer[] = [];
  private recent: Buffer = Buffer.alloc(0);
  private lost?: RunError;

  /** `describeLoss` gives the message for a connection that is gone, from the channel's last words. */
  constructor(
    private readonly channel: Channel,
    private readonly describeLoss: (lastWords: string) => string,
  ) {
    channel.stdout.on('data', (chunk: Buffer) => this.receive(chunk));
    void channel.closed.then((lastWords) => this.giveUp(lastWords));
  }

  /** Whether a script is still to be answered. */
  get isBusy(): boolean {
    return this.waiting.length > 0;
  }

  ask(script: string): Promise<Reply> {
    if (this.lost) return Promise.reject(this.lost);
    this.channel.stdin.write(`{ ${script}\n} </dev/null 2>/dev/null; printf '%s%03d' ${this.delimiter} $?\n`);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  async close(): Promise<void> {
    await this.channel.close();
    this.giveUp('');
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
      this.answers++;
      this.waiting.shift()?.resolve({ status, output: bytes.subarray(0, at) });
      bytes = bytes.subarray(at + trailer);
    }
    this.chunks = [bytes];
    this.recent = bytes.subarray(-trailer);
  }

  private giveUp(lastWords: string): void {
    this.lost ??= new RunError('connection-lost', this.describeLoss(lastWords).trim());
    for (const { reject } of this.waiting.splice(0)) reject(this.lost);
  }
}
