// Lends the editor's guest to a debug adapter, which is another process. Each connection is one lease, in lines of JSON.
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { messageOf, RunError, type RunErrorCode } from '../../errors';
import { onAbort } from '../../wait';
import type { GuestInfo, GuestLease, GuestRequest, GuestSource } from './guestSource';

type ToKeeper = { request: GuestRequest } | { isSound: boolean };
type FromKeeper =
  | { status: string | null }
  | { warning: string }
  | { guest: GuestInfo }
  | { error: { code: RunErrorCode; message: string } }
  | { wasStopped: boolean };

function talk<Out, In>(socket: Socket, receive: (message: In) => void): (message: Out) => void {
  socket.on('error', () => undefined);
  createInterface(socket)
    .on('line', (line) => receive(JSON.parse(line)))
    .on('error', () => undefined);
  return (message) => void (socket.writable && socket.write(`${JSON.stringify(message)}\n`));
}

function serveLease(source: GuestSource, socket: Socket): void {
  const gone = new AbortController();
  let lease: Promise<GuestLease | undefined> | undefined;
  // The adapter takes a closed socket for a keeper that failed, so it does not wait for an answer that never comes.
  const send = talk<FromKeeper, ToKeeper>(socket, (message) => void answer(message).catch(() => socket.destroy()));
  const answer = async (message: ToKeeper): Promise<void> => {
    if ('isSound' in message) {
      const held = await lease;
      await held?.release(message.isSound);
      send({ wasStopped: held?.wasStopped ?? false });
      return void socket.end();
    }
    const observer = {
      status: (text?: string) => send({ status: text ?? null }),
      warn: (warning: string) => send({ warning }),
    };
    lease = source.lease(message.request, observer, gone.signal).catch((error) => {
      send({ error: { code: error instanceof RunError ? error.code : 'failed', message: messageOf(error) } });
      return undefined;
    });
    const held = await lease;
    if (held) send({ guest: held.guest });
  };
  // An adapter that was killed may have left a test running.
  socket.on('close', () => {
    gone.abort();
    // Nobody is left to tell if that fails.
    lease?.then((held) => held?.release(false)).catch(() => undefined);
  });
}

/** Listens in a folder that only this user can enter. */
export function serveGuests(source: GuestSource): { path: string; dispose(): void } {
  const folder = mkdtempSync(join(tmpdir(), 'igt-keeper-'));
  const path = join(folder, 'socket');
  const server = createServer((socket) => serveLease(source, socket)).listen(path);
  const dispose = (): void => {
    server.close();
    rmSync(folder, { recursive: true, force: true });
  };
  return { path, dispose };
}

export function guestsBehind(path: string): GuestSource {
  return {
    lease: (request, observer, signal) =>
      new Promise((resolve, reject) => {
        const socket = connect(path);
        const closed = new Promise<void>((done) => socket.on('close', () => done()));
        const stopListening = onAbort(signal, () => socket.destroy());
        void closed.then(() => reject(new RunError('failed', 'The editor no longer keeps the virtual machine.')));
        // Without the editor's word, its window has closed.
        let wasStopped = true;
        const release = (isSound: boolean): Promise<void> => {
          send({ isSound });
          return closed;
        };
        const send = talk<ToKeeper, FromKeeper>(socket, (message) => {
          if ('status' in message) observer.status(message.status ?? undefined);
          else if ('warning' in message) observer.warn(message.warning);
          else if ('wasStopped' in message) ({ wasStopped } = message);
          else if ('error' in message) {
            reject(new RunError(message.error.code, message.error.message));
            socket.destroy();
          } else {
            stopListening();
            resolve({
              guest: message.guest,
              get wasStopped() {
                return wasStopped;
              },
              release,
            });
          }
        });
        send({ request });
      }),
  };
}
