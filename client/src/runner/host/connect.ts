import { RunError } from '../errors';
import type { Target } from '../target';
import type { Host } from './host';
import { LocalHost } from './localHost';
import { ShellHost } from './shellHost';

export async function connect(target: Target, runId: string, signal?: AbortSignal): Promise<Host> {
  return target.ssh || target.sudo ? ShellHost.connect(target, runId, signal) : new LocalHost(runId);
}

/** Runs a helper such as mkdir on the host, and returns its output less the final newline. */
export async function must(host: Host, ...argv: string[]): Promise<string> {
  const { status, output } = await host.exec({ argv });
  if (status) throw new RunError('failed', `"${argv.join(' ')}" failed on the target: ${output.trim()}`);
  return output.replace(/\n$/, '');
}

export async function succeeds(host: Host, ...argv: string[]): Promise<boolean> {
  return (await host.exec({ argv })).status === 0;
}

/** The whole of a small file, if it exists. */
export async function readText(host: Host, path: string): Promise<string | undefined> {
  const [size] = await host.sizes([path]);
  return size === undefined ? undefined : (await host.read(path, 0, size)).toString();
}
