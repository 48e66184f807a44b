import { fork } from 'node:child_process';
import path from 'node:path';
import type { CancellationToken } from 'vscode-languageserver/node';
import { LIMITS } from '../engine/limits';
import type { Jobs } from './jobs';

export interface JobOrder {
  name: keyof Jobs;
  params: unknown;
}

export type JobAnswer = { result: unknown } | { failure: string };

/** Does one of `JOBS` in a new process. Rejects with a message for the user. */
export function runJob<Name extends keyof Jobs>(
  name: Name,
  params: Parameters<Jobs[Name]>[0],
  signal: AbortSignal,
): ReturnType<Jobs[Name]> {
  const child = fork(path.join(__dirname, 'job.js'), {
    // The server's own flags may open a debugger's port, and its standard output may carry the protocol.
    execArgv: [],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    timeout: LIMITS.jobSeconds * 1000,
    signal,
  });
  child.send({ name, params } satisfies JobOrder);
  return new Promise<unknown>((resolve, reject) => {
    child.on('message', (answer: JobAnswer) =>
      'failure' in answer ? reject(new Error(answer.failure)) : resolve(answer.result),
    );
    child.on('error', reject);
    child.on('close', (status, ender) => {
      const late = `it took more than the limit of ${LIMITS.jobSeconds} seconds`;
      reject(new Error(child.killed ? late : `the analysis ended with ${ender ?? `status ${status}`}`));
    });
  }) as ReturnType<Jobs[Name]>;
}

export function signalOf(cancel: CancellationToken): AbortSignal {
  const controller = new AbortController();
  cancel.onCancellationRequested(() => controller.abort());
  return controller.signal;
}
