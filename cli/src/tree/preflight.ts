import path from 'node:path';
import tty from 'node:tty';
import { checkpatchOf } from '../../../client/src/runner/launch/checkpatch';
import { findBuildDirs } from '../../../common/src/buildDir';
import { messageOf } from '../../../common/src/messageOf';
import type { PreflightMessage } from '../../../common/src/preflight';
import { branchBase, loadBundledParser, mergeBase, repositoryRoot } from '../../../server/src/engine/engine';
import { Preflight, type Progress, type Tools } from '../../../server/src/engine/preflight/preflight';
import { realDisk } from '../../../server/src/engine/workspace/disk';
import { Failure } from '../failure';
import { showStatus } from '../output';
import { storedSettings } from '../run/storedSettings';
import { rulesFor } from './check';
import { Faults } from './faults';
import type { Format } from './findingsOutput';
import { openTree } from './openTree';
import { printVerdicts, reportOf } from './preflightOutput';
import { forFlag } from './since';

export interface PreflightOptions {
  since?: string;
  build?: string;
  compile: boolean;
  checkpatch?: string;
  rule?: string[];
  format: Format;
  /** The editor has started it, and gets messages in place of the output. */
  ipc?: boolean;
}

export async function preflight(options: PreflightOptions): Promise<number> {
  const { since, ipc } = options;
  const { engine } = openTree([], {});
  const { root } = engine;
  const base = forFlag(since === undefined ? 'preflight' : `--since ${since}`, () =>
    since === undefined ? branchBase(root) : mergeBase(root, since),
  );
  const unchecked: string[] = [];
  const tools = toolsFor(root, options, unchecked);
  const faults = new Faults();
  const onTerminal = tty.isatty(2) && process.env.TERM !== 'dumb';
  const onProgress = (progress: Progress): void => {
    if (ipc) void tell({ progress });
    else if (onTerminal) showStatus(progress.text);
  };
  const series = new Preflight({
    root,
    base: base.commit,
    rules: rulesFor(engine, options.rule ?? []),
    engine: { parser: await loadBundledParser(), onFault: faults.report },
    onProgress,
  });
  try {
    series.applyRules();
    await untilSignal((signal) => series.runTools(tools, signal));
  } finally {
    if (onTerminal) showStatus('');
  }

  const { verdicts } = series;
  const outcome = {
    root,
    base: base.label,
    verdicts,
    unchecked: [...(verdicts.length ? unchecked : []), ...series.unchecked],
  };
  if (ipc) await tell({ report: reportOf(outcome) });
  else printVerdicts(outcome, options.format);
  const hasError = verdicts.some(({ findings }) => findings.some(({ finding }) => finding.severity === 'error'));
  return faults.any ? 2 : hasError ? 1 : 0;
}

function tell(message: PreflightMessage): Promise<void> {
  return new Promise((resolve) => (process.connected ? process.send!(message, () => resolve()) : resolve()));
}

function toolsFor(root: string, options: PreflightOptions, unchecked: string[]): Tools {
  const { build, compile, checkpatch } = options;
  if (build && realDisk.kind(path.join(build, 'compile_commands.json')) !== 'file')
    throw new Failure(`--build ${build}: that has no compile_commands.json, which "meson setup" writes`);
  if (checkpatch && realDisk.kind(checkpatch) !== 'file')
    throw new Failure(`--checkpatch ${checkpatch}: there is no such file`);

  const stored = (compile && !build) || !checkpatch ? storedTools(root, unchecked) : {};
  const tools = {
    buildDir: !compile ? undefined : build ? path.resolve(build) : (stored.buildDir ?? findBuildDirs(root)[0]),
    checkpatch: checkpatch ? path.resolve(checkpatch) : stored.checkpatch,
  };
  if (!tools.buildDir)
    unchecked.push(
      compile
        ? 'Nothing was compiled, as there is no build. Run "meson setup build", or name one.'
        : 'Nothing was compiled, as asked.',
    );
  if (!tools.checkpatch)
    unchecked.push('checkpatch.pl was not run. Name it with --checkpatch, or give your target a kernel tree.');
  return tools;
}

/** The kernel is that of the default target, or else of `vm`. */
function storedTools(root: string, unchecked: string[]): Tools {
  try {
    const settings = storedSettings(root);
    const launches = [settings.launch({}), settings.launch({ target: 'vm' })];
    const { buildDir } = launches[0];
    return {
      buildDir: typeof buildDir === 'string' ? path.resolve(root, buildDir) : undefined,
      checkpatch: launches.map((launch) => checkpatchOf(launch, root, repositoryRoot(root))).find(Boolean),
    };
  } catch (error) {
    unchecked.push(`The settings were not used: ${messageOf(error)}`);
    return {};
  }
}

/** Lets `work` end its programs and remove its files, and then dies of the signal. */
async function untilSignal(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  const abort = (signal: string): void => controller.abort(signal);
  for (const signal of signals) process.on(signal, abort);
  try {
    await work(controller.signal);
  } finally {
    for (const signal of signals) process.off(signal, abort);
    if (controller.signal.aborted) process.kill(process.pid, controller.signal.reason);
  }
}
