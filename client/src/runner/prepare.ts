import { existsSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import { build, buildCommand } from './build/build';
import { enclosingTree, findBuildDirs, sourceRootOf } from '../../../common/src/buildDir';
import { copyBuild } from './build/copy';
import { sameContent, staleBinaries } from './build/staleness';
import { RunError } from './errors';
import { connect } from './host/connect';
import type { Host } from './host/host';
import { binariesOf, type Job, parseTestName } from './jobs';
import { findLayout, type Layout, remoteBuildDir } from './layout';
import type { RunObserver } from './observer';
import type { RunRequest } from './request';
import { describeTarget, type Target } from './target';
import { onAbort } from './wait';

/** All that is settled before the first test starts. It is stored with the results, for resuming. */
export interface Setup {
  runId: string;
  target: Target;
  env: Record<string, string>;
  /** The source tree on this machine. */
  root: string;
  localBuildDir?: string;
  layout: Layout;
  jobs: Job[];
}

const EXIT_NO_SUBTESTS = 79;

function missingBuildDir(buildDir: string | undefined, root: string): RunError {
  const fault = buildDir
    ? `The build directory ${buildDir} does not exist or holds no tests`
    : `${root} has no build directory`;
  const advice = 'Run "meson setup build && ninja -C build" in the IGT tree, or set "buildDir" to an existing build.';
  return new RunError('no-build-dir', `${fault}. ${advice}`);
}

function missingBinary(binary: string, folder: string, buildDir: string, target: Target = {}): RunError {
  const advice = target.ssh
    ? 'Set "copy": true in the target to copy it there, or build it there'
    : `Build it with "ninja -C ${buildDir} tests/${binary}"`;
  const where = target.ssh ? ` on ${target.ssh}` : '';
  return new RunError(
    'no-binary',
    `There is no test binary ${binary} in ${folder}${where}. ${advice}, and check its name.`,
  );
}

function locateTree({ cwd = '.', buildDir, target }: RunRequest): Pick<Setup, 'root' | 'localBuildDir'> {
  const named = (target?.ssh ? undefined : target?.buildDir) ?? buildDir;
  const opened = enclosingTree(cwd);
  if (named === undefined)
    return { root: opened ?? resolve(cwd), localBuildDir: findBuildDirs(opened ?? resolve(cwd))[0] };
  const localBuildDir = resolve(cwd, named);
  return { root: sourceRootOf(localBuildDir) ?? opened ?? resolve(cwd), localBuildDir };
}

/** Builds and copies, connects, and checks that each binary is there. The caller closes the host. */
export class Preparation {
  private readonly target: Target;
  private readonly requested: Job[];
  private readonly binaries: string[];
  private readonly tree: Pick<Setup, 'root' | 'localBuildDir'>;

  constructor(
    private readonly request: RunRequest,
    private readonly runId: string,
    private readonly observer: RunObserver,
    private readonly signal: AbortSignal,
  ) {
    this.target = request.target ?? {};
    this.requested = [...new Set(request.tests)].map(parseTestName);
    this.binaries = binariesOf(this.requested);
    this.tree = locateTree(request);
  }

  async run(): Promise<{ setup: Setup; host: Host }> {
    const { target, runId, signal } = this;
    await this.buildFirst();
    const host = await connect(target, runId, signal);
    const stopListening = onAbort(signal, () => void host.close());
    try {
      const layout = await this.locateOn(host);
      const env = { ...target.env, ...(target.device && { IGT_DEVICE: target.device }), ...this.request.env };
      const jobs = await this.expandBareNames(host, layout, env);
      signal.throwIfAborted();
      return { setup: { runId, target, env, ...this.tree, layout, jobs }, host };
    } catch (error) {
      await host.close();
      throw error;
    } finally {
      stopListening();
    }
  }

  private async buildFirst(): Promise<void> {
    const { root, localBuildDir: buildDir } = this.tree;
    const command = buildDir && buildCommand(this.request.build, { root, buildDir }, this.binaries);
    if (command) await build(command, { root, buildDir }, this.observer, this.signal);
    if (this.target.ssh && this.target.buildDir && !this.target.copy) return;
    if (!buildDir || !existsSync(buildDir)) throw missingBuildDir(buildDir, root);
    if (command) return;
    for (const sentence of staleBinaries({ root, buildDir }, this.binaries)) {
      this.observer.warn(`${sentence} Nothing was rebuilt; see the "build" setting.`);
    }
  }

  private async locateOn(host: Host): Promise<Layout> {
    const { target, binaries } = this;
    const { root, localBuildDir } = this.tree;
    const buildDir = target.ssh ? await remoteBuildDir(host, target, localBuildDir) : localBuildDir;
    if (!buildDir) throw missingBuildDir(undefined, root);
    if (target.ssh && target.copy && localBuildDir) {
      const absent = binaries.find((binary) => !existsSync(join(localBuildDir, 'tests', binary)));
      if (absent) throw missingBinary(absent, join(localBuildDir, 'tests'), localBuildDir);
      this.observer.log(`Copying the build to ${target.ssh}:${buildDir}\n`);
      await copyBuild({ ...target, ssh: target.ssh }, localBuildDir, buildDir, binaries, this.signal);
    }
    const layout = await findLayout(host, buildDir);
    if (!layout && !target.ssh) throw missingBuildDir(buildDir, root);
    if (!layout) {
      const advice = 'Set the target\'s "buildDir" to IGT\'s build directory there, or set "copy": true.';
      throw new RunError('no-build-dir', `There are no tests in ${buildDir} on ${target.ssh}. ${advice}`);
    }
    const sizes = await host.sizes(binaries.map((binary) => posix.join(layout.testRoot, binary)));
    const absent = binaries.find((_, index) => sizes[index] === undefined);
    if (absent) throw missingBinary(absent, layout.testRoot, buildDir, target);
    if (target.ssh && !target.copy) await this.warnOfOtherBuild(host, layout);
    return layout;
  }

  private async warnOfOtherBuild(host: Host, layout: Layout): Promise<void> {
    const { localBuildDir } = this.tree;
    const advice = 'Set "copy": true in the target to run what you build here.';
    const where = describeTarget(this.target);
    if (!localBuildDir || !existsSync(localBuildDir)) {
      return this.observer.warn(`There is no local build, so the binaries on ${where} run as they are. ${advice}`);
    }
    const pairs = this.binaries.map((binary) => [`tests/${binary}`, posix.join(layout.testRoot, binary)]);
    pairs.push(['lib/libigt.so.0', posix.join(layout.buildDir, 'lib/libigt.so.0')]);
    const different: string[] = [];
    for (const [here, there] of pairs) {
      if ((await sameContent(join(localBuildDir, here), host, there)) === false) different.push(here);
    }
    if (!different.length) return;
    this.observer.warn(
      `On ${where}, these differ from the local build and may be stale: ${different.join(', ')}. ${advice}`,
    );
  }

  /** The runner would list a bare binary's subtests through a shell, so it is handed the names instead. */
  private async expandBareNames(host: Host, layout: Layout, env: Setup['env']): Promise<Job[]> {
    const jobs = new Map<string, Job>();
    for (const { binary, subtests } of this.requested) {
      const names = subtests.length ? subtests : await listSubtests(host, layout, binary, env);
      if (!names.length) jobs.set(binary, { binary, subtests: [] });
      for (const name of names) jobs.set(`${binary}@${name}`, { binary, subtests: [name] });
    }
    // A dynamic subtest whose whole subtest runs anyway would be run twice.
    const isCovered = (name: string): boolean => name.split('@').length === 3 && jobs.has(name.replace(/@[^@]*$/, ''));
    return [...jobs].filter(([name]) => !isCovered(name)).map(([, job]) => job);
  }
}

async function listSubtests(host: Host, layout: Layout, binary: string, env: Setup['env']): Promise<string[]> {
  const argv = [posix.join(layout.testRoot, binary), '--list-subtests'];
  const { status, output } = await host.exec({ argv, env, cwd: layout.buildDir });
  if (status === EXIT_NO_SUBTESTS) return [];
  const names = output.split('\n').filter((line) => /^[\w-]+$/.test(line));
  if (!status && names.length) return names;
  throw new RunError(
    'failed',
    `${binary} cannot list its subtests (status ${status}). ${output.slice(0, 1000)}`.trim(),
  );
}
