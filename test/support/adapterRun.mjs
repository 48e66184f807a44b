// One plain run through the real debug adapter, for programs that are not under Vitest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { ProtocolClient } from '@vscode/debugadapter-testsupport/lib/protocolClient.js';
import { projectRoot } from '../../scripts/lib/process.mjs';

/** Gives the `igt/result` bodies, the `igt/end` body, and the time from the adapter's start to that event. */
export async function runInAdapter(configuration, options = {}) {
  const start = performance.now();
  const script = join(projectRoot, 'dist/adapter.js');
  const adapter = spawn(process.execPath, [script], { stdio: ['pipe', 'pipe', 'inherit'], ...options });
  const exited = once(adapter, 'exit');
  const client = new ProtocolClient();
  client.connect(adapter.stdout, adapter.stdin);
  const results = [];
  client.on('igt/result', ({ body }) => results.push(body));
  const ended = Promise.race([once(client, 'igt/end'), exited.then(() => [])]);
  await client.send('initialize', { adapterID: 'igt', pathFormat: 'path' });
  client.send('launch', { noDebug: true, ...configuration }).catch(() => undefined);
  const [event] = await ended;
  const milliseconds = performance.now() - start;
  adapter.stdin.end();
  await exited;
  if (!event) throw new Error('The adapter ended before its run did');
  return { results, summary: event.body, milliseconds };
}
