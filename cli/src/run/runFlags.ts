// From the flags of `run` to a launch. Paths in flags start at the current folder, and those in settings at the tree's root.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { messageOf, RunError } from '../../../client/src/runner/errors';
import type { LaunchArguments, TargetSettings } from '../../../client/src/runner/launch/attributes';
import type { RunSettings } from '../../../client/src/runner/launch/settings';
import { validateTarget } from '../../../client/src/runner/launch/validate';
import type { Setup } from '../../../client/src/runner/setup';
import { nearest } from '../../../server/src/engine/text/nearest';
import { resultsPath } from './lastRun';
import { storedSettings, treeRoot } from './storedSettings';
import type { Format } from './terminal';

export interface RunOptions {
  testlist?: string;
  blocklist?: string[];
  since?: string;
  direct?: boolean;
  failed?: boolean;
  /** True without a folder. */
  resume?: string | true;
  target?: string;
  kernel?: string;
  buildDir?: string;
  /** False with `--no-build`. */
  rebuilds: boolean;
  env?: string[];
  device?: string;
  repeat?: string;
  untilFailure?: boolean;
  failFast?: boolean;
  coverage?: boolean;
  timeout?: string;
  baseline?: string;
  resultsDir?: string;
  allowDisruptive?: boolean;
  verbose?: boolean;
  format: Format;
  /** What follows `--`. */
  args: string[];
}

function variableOf(flag: string): [name: string, value: string] {
  const at = flag.indexOf('=');
  if (at < 1) throw new RunError('bad-launch', `--env ${flag}: write NAME=VALUE.`);
  return [flag.slice(0, at), flag.slice(at + 1)];
}

function givenTarget(settings: RunSettings, flag: string): TargetSettings {
  if (!flag.trimStart().startsWith('{')) return settings.target(flag);
  let target: unknown;
  try {
    target = JSON.parse(flag);
  } catch (error) {
    throw new RunError('bad-launch', `--target is not valid JSON: ${messageOf(error)}`);
  }
  validateTarget(target);
  return target;
}

function existingKernel(given: string): string {
  if (existsSync(given)) return resolve(given);
  const near = existsSync(dirname(given)) && nearest(basename(given), readdirSync(dirname(given)), 3);
  const hint = near ? `Did you mean ${join(dirname(given), near)}?` : "Name your kernel's build tree or its image.";
  throw new RunError('no-kernel', `--kernel ${given}: there is no such file or folder. ${hint}`);
}

/** The target that `--target` and `--kernel` make of the usual one. With `needsGuest` it is a virtual machine. */
export function chosenTarget(
  settings: RunSettings,
  { target: flag, kernel }: Pick<RunOptions, 'target' | 'kernel'>,
  { usual, needsGuest = kernel !== undefined }: { usual?: TargetSettings; needsGuest?: boolean },
): TargetSettings {
  const chosen = flag === undefined ? (usual ?? settings.target(settings.defaultTarget)) : givenTarget(settings, flag);
  if (!needsGuest) return chosen;
  if (flag !== undefined && !chosen.vm) throw new RunError('bad-launch', `--target ${flag} is no virtual machine.`);
  // The name "vm" may have been given to a machine that ssh reaches.
  const guest = [chosen, settings.target('vm')].find(({ vm }) => vm) ?? { vm: {} };
  return kernel === undefined ? guest : { ...guest, vm: { ...guest.vm, kernel: existingKernel(kernel) } };
}

/** What the run itself was given, without what its target added. */
function ownEnvironment({ env, target }: Setup): Record<string, string> {
  const added: Record<string, string | undefined> = { ...target.env, IGT_DEVICE: target.device };
  return Object.fromEntries(Object.entries(env).filter(([name, value]) => added[name] !== value));
}

/** A launch that has no tests yet. With `earlier`, it runs where and how that did, unless a flag says otherwise. */
export function launchOf(options: RunOptions, earlier?: Setup): LaunchArguments {
  const cwd = treeRoot();
  const settings = storedSettings(cwd);
  const { blocklists = [], args = [] } = settings.common;
  const pathOf = (given?: string): string | undefined => given && resolve(given);
  const flags = [...(options.env ?? []), ...(options.device ? [`IGT_DEVICE=${options.device}`] : [])];
  const env = { ...(earlier && ownEnvironment(earlier)), ...Object.fromEntries(flags.map(variableOf)) };
  const target = chosenTarget(settings, options, { usual: earlier?.target });
  return settings.launch({
    cwd,
    noDebug: true,
    blocklists: [blocklists, (options.blocklist ?? []).map((path) => resolve(path))].flat(),
    target: options.timeout === undefined ? target : { ...target, perTestTimeout: Number(options.timeout) },
    buildDir: pathOf(options.buildDir) ?? earlier?.localBuildDir,
    build: options.rebuilds ? undefined : false,
    env: Object.keys(env).length ? env : undefined,
    args: earlier && !options.args.length ? earlier.args : [args, options.args].flat(),
    repeat: options.repeat === undefined ? undefined : Number(options.repeat),
    untilFailure: options.untilFailure,
    failFast: options.failFast,
    coverage: options.coverage,
    baseline: pathOf(options.baseline && resultsPath(options.baseline)),
    resultsDir: pathOf(options.resultsDir),
  });
}
