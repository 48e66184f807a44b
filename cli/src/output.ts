import fs from 'node:fs';
import tty from 'node:tty';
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

/** A tree's text must not steer the terminal. In JSON the escapes mean what they replace. */
export function escapeControls(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function print(text: string): void {
  send(STDOUT, escapeControls(text));
}

/** For text that has our own colours, and no other controls. */
export function printExactly(text: string): void {
  send(STDOUT, text);
}

/** For what has to equal the output of IGT's script, unless a terminal gets it. */
export function printDocument(text: string | Buffer): void {
  send(STDOUT, tty.isatty(STDOUT) ? escapeControls(text.toString()) : text);
}

/** One line of a terminal, which the next call replaces. It is cut so that it does not wrap. */
export function showStatus(text: string): void {
  send(STDERR, `\r\x1b[K${escapeControls(text).slice(0, (process.stderr.columns || 80) - 1)}`);
}

export function warn(message: string): void {
  send(STDERR, `igt-testplan: ${escapeControls(message)}\n`);
}

export function writing(file: string, work: () => unknown): void {
  try {
    work();
  } catch (error) {
    throw new Failure(`cannot write ${file}: ${messageOf(error).replace(/^\w+: |, \w+ '.*/g, '')}`);
  }
}
