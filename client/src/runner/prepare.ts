import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { posix, resolve } from 'node:path';
import { enclosingTree, findBuildDirs, sourceRootOf } from '../../../common/src/buildDir';
import { dynamicPart, hasDynamicPart, subtestPart } from '../../../common/src/names';
import { listSome } from '../../../common/src/words';
import { buildCommand, Builder } from './build/build';
import { TreeSources } from './build/sources';
import { kernelTreeAt } from './coverage/kernelTree';
import { checkCounters } from './coverage/recorder';
import { RunError } from './errors';
import type { Host } from './host/host';
import { binariesOf, isPattern, type Job, parseTestName, testNames } from './jobs';
import type { LaunchArguments } from './launch/attributes';
import { Selection } from './launch/selection';
import type { BuildLayout } from './layout';
import { listSubtests } from './listSubtests';
import type { RunObserver } from './observer';
import { localPaths, type Setup } from './setup';
import { targetOf } from './targets';
import type { Target, Visit } from './targets/target';
import { onAbort } from './wait';

type Tree = Pick<Setup, 'root' | 'localBuildDir' | 'builtFrom'>;

export interface Prepared {
  setup: Setup;
  target: Target;
  host: Host;
  /** The tests that cannot run, because their binary is not there, each with the reason. */
  unbuilt: Record<string, string>;
}

function missingBuildDir(buildDir: string | undefined, root: string): RunError {
  const fault = buildDir
    ? `The build directory ${buildDir} does not exist or holds no tests`
    : `${root} has no build directory`;
  const advice = 'Run "meson setup build && ninja -C build" in the IGT tree, or set "buildDir" to an existing build.';
  return new RunError('no-build-dir', `${fault}. ${advice}`);
}

export function locateTree({ cwd = '.', buildDir }: LaunchArguments, target: Target): Tree {
  const named = (target.sharesFiles ? target.settings.buildDir : undefined) ?? buildDir;
  const opened = enclosingTree(cwd);
  const localBuildDir = named === undefined ? findBuildDirs(opened ?? resolve(cwd))[0] : resolve(cwd, named);
  const source = localBuildDir && sourceRootOf(localBuildDir);
  const root = opened ?? source ?? resolve(cwd);
  return { root, localBuildDir, builtFrom: source === root ? undefined : source };
}

/** Builds and copies, connects, and checks that each binary is there. The caller closes the host. */
export class Preparation {
  private readonly target: Target;
  private readonly selection: Selection;
  private readonly requested: Job[];
  private readonly tree: Tree;
  private readonly sources: TreeSources;
  private readonly needsTools: boolean;
  private readonly visit: Visit;
  private unbuilt = new Map<string, RunError>();

  constructor(
    private readonly launch: LaunchArguments,
    private readonly observer: RunObserver,
    private readonly signal: AbortSignal,
  ) {
    this.target = targetOf(launch.target);
    this.selection = new Selection(launch);
    this.requested = this.selection.requested().map(parseTestName);
    this.tree = locateTree(launch, this.target);
    this.sources = new TreeSources(this.tree.root);
    this.needsTools = this.binaries.some((binary) => this.sources.runsTools(binary));
    this.visit = { runId: randomUUID(), paths: localPaths(this.tree), cwd: launch.cwd, observer, signal };
  }

  async run(): Promise<Prepared> {
    const { target, visit, signal } = this;
    const cwd = resolve(this.launch.cwd ?? '.');
    // A kernel that is missing is told of before the build.
    const { args, coverage, failFast, kernelSource } = this.launch;
    const booted = target.kernelBuild?.(cwd);
    const kernelBuild = kernelSource ? resolve(cwd, kernelSource.replace(/^~(?=\/|$)/, homedir())) : booted;
    const counted = coverage && kernelTreeAt(kernelBuild);
    await this.buildFirst();
    this.compareCheckouts();
    const host = await target.connect(visit);
    const stopListening = onAbort(signal, () => void host.close());
    try {
      const layout = await this.findBinaries(host);
      const env = this.environment(layout);
      const jobs = await this.expandBareNames(host, layout, env);
      signal.throwIfAborted();
      // From the build directory, ../tools/ is the tools' source.
      const workDir = this.needsTools ? layout.testRoot : undefined;
      const places = { ...this.tree, kernelBuild, layout, workDir, cwd };
      if (counted) await checkCounters(counted, host, env, visit.runId);
      const isGated = failFast || coverage;
      const setup = { runId: visit.runId, target: target.settings, env, args, isGated, coverage, ...places, jobs };
      return { setup, target, host, unbuilt: this.unbuiltTests() };
    } catch (error) {
      await host.close();
      throw error;
    } finally {
      stopListening();
    }
  }

  /** Those that can still run. */
  private get binaries(): string[] {
    return binariesOf(this.requested).filter((binary) => !this.unbuilt.has(binary));
  }

  private async buildFirst(): Promise<void> {
    const { root, builtFrom = root, localBuildDir: buildDir } = this.tree;
    const { sharesFiles, settings } = this.target;
    const plan = buildDir && { setting: this.launch.build, root: builtFrom, buildDir, needsTools: this.needsTools };
    const builds = plan && buildCommand(plan, this.binaries);
    if (builds) this.unbuilt = await new Builder(plan, this.observer, this.signal).build(this.binaries);
    if (!sharesFiles && settings.buildDir && !settings.copy) return;
    if (!buildDir || !existsSync(buildDir)) throw missingBuildDir(buildDir, root);
    if (builds) return;
    const sources = builtFrom === root ? this.sources : new TreeSources(builtFrom);
    for (const sentence of sources.staleBinaries(buildDir, this.binaries)) {
      this.observer.warn(`${sentence} Nothing was rebuilt; see the "build" setting.`);
    }
  }

  private compareCheckouts(): void {
    const { builtFrom, localBuildDir } = this.tree;
    const files = builtFrom ? this.sources.differingFrom(builtFrom, this.binaries) : [];
    if (!files.length) return;
    this.observer.warn(
      `${localBuildDir} was built from ${builtFrom}, whose sources differ from the open tree's: ${listSome(files, 3)}. ` +
        'Your edits are not in the binaries, and lines may be off. Build the open tree, or set "buildDir" to its build.',
    );
  }

  private async findBinaries(host: Host): Promise<BuildLayout> {
    const { root, localBuildDir: buildDir } = this.tree;
    const { binaries, needsTools, target } = this;
    const layout = await target.findPrograms(host, { root, buildDir, binaries, needsTools }, this.visit);
    if (!layout) throw missingBuildDir(buildDir, root);
    const found = await host.files.exist(binaries.map((binary) => posix.join(layout.testRoot, binary)));
    // A copy from an earlier run must not stand in for a binary that is gone here.
    const inLocalBuild = (binary: string): boolean =>
      existsSync(posix.join(buildDir ?? '', posix.relative(layout.buildDir, layout.testRoot), binary));
    const isOurs = target.sharesFiles || target.settings.copy;
    for (const [index, binary] of binaries.entries()) {
      if (found[index] && (!isOurs || inLocalBuild(binary))) continue;
      const fault = isOurs
        ? `in ${buildDir}. Build it with "ninja -C ${buildDir} tests/${binary}"`
        : `in ${layout.testRoot} on ${target.label}. Set "copy": true in the target to copy it there, or build it there`;
      this.unbuilt.set(
        binary,
        new RunError('no-binary', `There is no test binary ${binary} ${fault}, and check its name.`),
      );
    }
    if (!this.binaries.length) throw this.unbuilt.get(binaries[0]);
    return layout;
  }

  private environment({ installed, buildDir }: BuildLayout): Setup['env'] {
    const { env: own, device } = this.target.settings;
    const env: Setup['env'] = { ...own, ...(device && { IGT_DEVICE: device }), ...this.launch.env };
    if (installed) env.LD_LIBRARY_PATH = [env.LD_LIBRARY_PATH, installed.libDir].filter(Boolean).join(':');
    // libigt looks for its images where it was built or meant to be installed, and then in ./data.
    if (installed || this.needsTools) env.IGT_DATA_PATH ??= installed?.dataDir ?? posix.join(buildDir, 'data');
    return env;
  }

  /** The runner would list a bare binary's subtests through a shell, so it is handed the names instead. */
  private async expandBareNames(host: Host, layout: BuildLayout, env: Setup['env']): Promise<Job[]> {
    const jobs = new Map<string, Job>();
    for (const job of this.requested.filter(({ binary }) => !this.unbuilt.has(binary))) {
      const { binary, subtests } = job;
      const names = await this.spellOut(host, { layout, env }, job);
      if (!names.length && subtests.length)
        throw new RunError('bad-launch', `${testNames(job)[0]} matches no subtest.`);
      if (!names.length) jobs.set(binary, job);
      for (const name of names) jobs.set(`${binary} ${name}`, { binary, subtests: [name] });
    }
    // A dynamic subtest whose whole subtest runs anyway would be run twice.
    const isCovered = ({ binary, subtests: [name = ''] }: Job): boolean =>
      hasDynamicPart(name) && jobs.has(`${binary} ${subtestPart(name)}`);
    const wanted = [...jobs.values()].filter((job) => !isCovered(job)).flatMap(testNames);
    return this.selection.someOf(wanted).map(parseTestName);
  }

  /** Other wildcards are left to the binary, unless a blocklist has to see the names or each has to be a job of its own. */
  private async spellOut(host: Host, setup: Pick<Setup, 'layout' | 'env'>, job: Job): Promise<string[]> {
    const [name] = job.subtests;
    if (name === undefined) return listSubtests(host, setup, job);
    const [subtest, dynamic] = [subtestPart(name), dynamicPart(name)];
    const needsNames = this.selection.blocks || this.launch.failFast || this.launch.coverage;
    if (!/[,!]/.test(subtest) && !(needsNames && isPattern(subtest))) return [name];
    const names = await listSubtests(host, setup, { ...job, subtests: [subtest] });
    return dynamic ? names.map((each) => `${each}@${dynamic}`) : names;
  }

  private unbuiltTests(): Prepared['unbuilt'] {
    const reasons = [...this.unbuilt.values()].map(({ message }) => message);
    const more = reasons.length > 1 ? `\n${reasons.length - 1} more binaries are not built either.` : '';
    if (reasons.length) this.observer.warn(`${reasons[0]}${more}\nThe other tests run.`);
    return Object.fromEntries(
      this.requested.flatMap((job) => {
        const message = this.unbuilt.get(job.binary)?.message;
        return message === undefined ? [] : testNames(job).map((test) => [test, message]);
      }),
    );
  }
}
