import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';

/** The test's end of the driver extension. The socket lies in a folder that only the editor's user can enter. */
export async function listenForDriver(path) {
  const server = createServer().listen(path);
  await once(server, 'listening');
  chmodSync(path, 0o666);
  const pending = new Map();
  let nextId = 0;
  let socket;
  // A reloaded window connects again.
  server.on('connection', (latest) => {
    socket = latest;
    createInterface(socket)
      .on('line', (line) => {
        const { id, value, error } = JSON.parse(line);
        if (error) pending.get(id).reject(new Error(error));
        else pending.get(id).resolve(value);
        pending.delete(id);
      })
      .on('error', () => latest.destroy());
  });
  const nextConnection = () => once(server, 'connection');
  const connected = nextConnection();

  async function evaluate(callback, ...args) {
    await connected;
    const id = nextId++;
    socket.write(`${JSON.stringify({ id, source: String(callback), args })}\n`);
    return new Promise((resolve, reject) => pending.set(id, { resolve, reject }));
  }

  return { connected, nextConnection, evaluate, close: () => server.close() };
}
