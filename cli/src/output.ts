import fs from 'node:fs';
import { messageOf } from '../../common/src/messageOf';
import { Failure } from './failure';

const STDOUT = 1;
const STDERR = 2;
const closed = new Set<number>();

/** Writes at once, without the cost of setting up a stream. After `| head` has had enough, the rest is dropped. */
function send(descriptor: number, text: string | Buffer): void {
  const bytes = typeof text === 'string' ? Buffer.from(text) : text;
  for (let sent = 0; sent < bytes.length && !closed.has(descriptor);) {
    try {
      sent += fs.writeSync(descriptor, bytes, sent);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // A full pipe that someone else made non-blocking.
      if (code === 'EAGAIN') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      else if (code === 'EPIPE' || code === 'ECONNRESET' || descriptor === STDERR) closed.add(descriptor);
      else throw new Failure(`cannot write the output: ${messageOf(error)}`);
    }
  }
}

export function print(text: string | Buffer): void {
  send(STDOUT, text);
}

export function warn(message: string): void {
  send(STDERR, `igt-testplan: ${message}\n`);
}

export function writing(file: string, work: () => unknown): void {
  try {
    work();
  } catch (error) {
    throw new Failure(`cannot write ${file}: ${messageOf(error).replace(/^\w+: |, \w+ '.*/g, '')}`);
  }
}
