// `igt-testplan shell`: a root shell or one command in the guest that tests run in.
import { randomUUID } from 'node:crypto';
import { constants } from 'node:os';
import { resolve } from 'node:path';
import { enclosingTree, findBuildDirs } from '../../../common/src/buildDir';
import type { GuestHost } from '../../../client/src/runner/targets/vm/guestHost';
import { GuestKeeper } from '../../../client/src/runner/targets/vm/guestKeeper';
import { GuestSession } from '../../../client/src/runner/targets/vm/guestSession';
import { takeGuestsFrom, VmTarget } from '../../../client/src/runner/targets/vm/vmTarget';
import { chosenTarget } from './runFlags';
import { storedSettings } from './storedSettings';
import { printLines, printWarning } from './terminal';

export interface ShellOptions {
  kernel?: string;
  target?: string;
  verbose?: boolean;
}

interface Guest {
  target: VmTarget;
  /** What the settings give to each test. */
  env: Record<string, string>;
  buildDir?: string;
}

/** As ssh has it: unlike any status that a command is likely to give. */
const GUEST_LOST = 255;

const say = (text?: string): void => printLines(text ? [text.trimEnd()] : [], process.stderr);

/** The default target if that is a virtual machine, or else `vm`. */
function guestOf(root: string, options: ShellOptions): Guest {
  const settings = storedSettings(root);
  const target = chosenTarget(settings, options, { needsGuest: true });
  const { env, buildDir } = settings.launch({ target });
  return {
    target: new VmTarget(target, target.vm ?? {}),
    env: { ...target.env, ...(target.device && { IGT_DEVICE: target.device }), ...env },
    buildDir: target.buildDir ?? buildDir,
  };
}

/** Its `reason` is the number of the signal. */
function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(name, () => controller.abort(constants.signals[name]));
  process.stdout.on('error', () => controller.abort(constants.signals.SIGPIPE));
  return controller.signal;
}

export async function shell(argv: string[], options: ShellOptions): Promise<number> {
  const [cwd, tree] = [resolve('.'), enclosingTree('.')];
  const root = tree ?? cwd;
  const { target, env, buildDir } = guestOf(root, options);
  const builds = buildDir ? [resolve(root, buildDir)] : tree ? findBuildDirs(tree) : [];
  const isTerminal = [process.stdin, process.stdout, process.stderr].every((stream) => stream.isTTY);
  // A script's standard error is the command's own.
  const progress = process.stderr.isTTY || options.verbose ? say : () => undefined;
  const signal = abortOnSignals();
  takeGuestsFrom(new GuestKeeper({ onCommand: options.verbose ? say : undefined }));
  let host: GuestHost | undefined;
  try {
    const observer = { log: say, warn: printWarning, status: progress };
    host = await target.connect({ runId: randomUUID(), paths: [root, cwd, ...builds], cwd: root, observer, signal });
    if (isTerminal && !argv.length)
      say("This machine's files are read-only here. Leave with Ctrl+D, or by force with Ctrl+].");
    const session = new GuestSession(host, { argv, cwd, env: { TERM: process.env.TERM ?? 'dumb', ...env } }, signal);
    const status = await (isTerminal ? session.inTerminal() : session.withStreams());
    return status ?? 128 + (signal.reason ?? constants.signals.SIGHUP);
  } catch (error) {
    if (signal.aborted) return 128 + signal.reason;
    if (!host?.isLost) throw error;
    printWarning(host.kernelTrace());
    return GUEST_LOST;
  } finally {
    await host?.close();
  }
}
