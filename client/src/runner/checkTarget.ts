import { randomUUID } from 'node:crypto';
import { connect, must, succeeds } from './host/connect';
import { findLayout, remoteBuildDir } from './layout';
import type { Target } from './target';
import { validateTarget } from './validate';
import { onAbort } from './wait';

export interface TargetReport {
  /** Host name, kernel release and architecture. */
  machine: string;
  isRoot: boolean;
  /** The build directory on the target, if one is known. */
  buildDir?: string;
  hasTests: boolean;
  hasRunner: boolean;
  hasGdbserver: boolean;
  hasRsync: boolean;
}

/** Connects as a run would, and runs no test. Rejects with a RunError that says how to go on. */
export async function checkTarget(target: Target, localBuildDir?: string, signal?: AbortSignal): Promise<TargetReport> {
  validateTarget(target);
  const host = await connect(target, randomUUID(), signal);
  const stopListening = onAbort(signal, () => void host.close());
  try {
    const buildDir = target.ssh
      ? await remoteBuildDir(host, target, localBuildDir)
      : (target.buildDir ?? localBuildDir);
    const layout = buildDir === undefined ? undefined : await findLayout(host, buildDir);
    return {
      machine: await must(host, 'uname', '-nrm'),
      isRoot: (await must(host, 'id', '-u')) === '0',
      buildDir,
      hasTests: layout !== undefined,
      hasRunner: layout?.runnerDir !== undefined,
      hasGdbserver: await succeeds(host, 'gdbserver', '--version'),
      hasRsync: await succeeds(host, 'rsync', '--version'),
    };
  } finally {
    stopListening();
    await host.close();
  }
}
