import fs from 'node:fs';
import { messageOf } from '../text/words';
import { Failure } from './failure';

let closed = false;

/** Writes at once, without the cost of setting up a stream. After `| head` has had enough, the rest is dropped. */
export function print(text: string): void {
  const bytes = Buffer.from(text);
  for (let sent = 0; sent < bytes.length && !closed;) {
    try {
      sent += fs.writeSync(1, bytes, sent);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EPIPE' || code === 'ECONNRESET') closed = true;
      // A full pipe that someone else made non-blocking.
      else if (code === 'EAGAIN') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      else throw new Failure(`cannot write the output: ${messageOf(error)}`);
    }
  }
}

export function warn(message: string): void {
  process.stderr.write(`igt-testplan: ${message}\n`);
}

export function writing(file: string, work: () => unknown): void {
  try {
    work();
  } catch (error) {
    throw new Failure(`cannot write ${file}: ${messageOf(error).replace(/^\w+: |, \w+ '.*/g, '')}`);
  }
}
