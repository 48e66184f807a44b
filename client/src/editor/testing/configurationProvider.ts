import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { debug, window } from 'vscode';
import type { DebugConfiguration, Disposable, WorkspaceFolder } from 'vscode';
import type { ProjectInfo } from '../../../../common/src/protocol';
import type { Server } from '../project/server';
import { noBuild, offerNextStep } from '../project/guidance';
import type { Projects } from '../project/projects';
import { describeTarget, type LaunchArguments, type LaunchRequest, recordedRun, validateLaunch } from '../../runner';
import { Selection } from '../../runner/launch/selection';
import { refusedAsUntrusted } from '../project/trust';
import { faultOf, type Scene, showFault } from '../targetPicker/faults';
import type { Targets } from '../targetPicker/targets';
import type { VirtualMachine } from '../targetPicker/virtualMachine';
import type { Baselines } from './changes/baselines';
import type { Consent } from './consent';
import type { Explorer } from './explorer';
import type { Explorers } from './explorers';
import { withoutLinks } from '../../runner/results/wording';
import { isInBuild } from './notBuilt';
import { confirmDisruption, spellOut } from './vetting';

export interface LaunchServices {
  server: Server;
  projects: Projects;
  targets: Targets;
  explorers: Explorers;
  consent: Consent;
  baselines: Baselines;
  virtualMachine: VirtualMachine;
}

/** Completes and vets every launch configuration: a lens's, the Explorer's and those of launch.json. */
export function registerConfigurationProvider(services: LaunchServices): Disposable {
  return debug.registerDebugConfigurationProvider('igt', {
    resolveDebugConfigurationWithSubstitutedVariables: (folder, launch) => complete(services, folder, launch),
  });
}

/** Undefined ends the launch; null also opens launch.json. */
async function complete(
  services: LaunchServices,
  folder: WorkspaceFolder | undefined,
  given: DebugConfiguration,
): Promise<DebugConfiguration | undefined | null> {
  const { projects, targets, explorers } = services;
  if (refusedAsUntrusted()) return undefined;
  if (!given.type) return null;
  const project = await projects.choose(folder?.uri.fsPath);
  const explorer = explorers.containing(project?.root);
  if (!project || !explorer) return undefined;
  const { root } = project;

  const scene: Scene = { targets, root };
  let hasSettings = false;
  try {
    const launch = { ...given, ...targets.settings(root).launch(given as LaunchRequest) };
    hasSettings = true;
    scene.target = launch.target;
    return await vet(services, project, explorer, launch);
  } catch (error) {
    const fault = faultOf(error);
    // VS Code's own dialog leads to launch.json, which is right only for a mistake that is there.
    if (!given.__ticket && fault.code === 'bad-launch' && hasSettings) throw error;
    return void showFault(scene, fault);
  }
}

async function vet(
  { server, consent, baselines, virtualMachine }: LaunchServices,
  project: ProjectInfo,
  explorer: Explorer,
  launch: DebugConfiguration & LaunchArguments,
): Promise<DebugConfiguration | undefined> {
  const { root } = project;
  const { target } = launch;
  const cwd = resolve(root, launch.cwd ?? '.');
  const buildDir = launch.buildDir ?? project.buildDir;
  const forAdapter = { __root: root, __clientShowsErrors: true, __guestSocket: virtualMachine.socket };
  const completed = { ...launch, cwd, buildDir, ...forAdapter };

  validateLaunch(completed);

  if (launch.resume) {
    // What cannot be read here, the adapter refuses.
    const run = recordedRun(resolve(cwd, launch.resume));
    return !run || (await confirmDisruption(server, explorer, consent, run.tests, run.target)) ? completed : undefined;
  }
  if (!buildDir && !target?.buildDir) return void offerNextStep(noBuild, root);
  if (target?.vm) await virtualMachine.check(target.vm, cwd);
  // The question about root has to see what will really run.
  const selection = new Selection(completed);
  if (!(await isInBuild(server, root, completed, selection.requested()))) return undefined;
  const spelt = await spellOut(explorer, selection.requested());
  const tests = spelt && selection.someOf(spelt);
  if (!tests || !(await confirmDisruption(server, explorer, consent, tests, target))) return undefined;
  const baseline = launch.baseline ?? pinnedBaseline(baselines, root, describeTarget(target));
  return { ...completed, tests, testlist: undefined, baseline };
}

/** One that was removed with its build must not keep tests from running. */
function pinnedBaseline(baselines: Baselines, root: string, target: string): string | undefined {
  const path = baselines.pinned(root).get(target);
  if (!path || existsSync(path)) return path;
  void baselines.pin(root, target);
  void window.showWarningMessage(withoutLinks(`The baseline ${path} is gone, so it is no longer pinned.`));
  return undefined;
}
