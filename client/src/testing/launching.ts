import { resolve } from 'node:path';
import { debug, Uri, workspace } from 'vscode';
import type { DebugConfiguration, Disposable, WorkspaceFolder } from 'vscode';
import type { Server } from '../language/server';
import { noBuild, offerNextStep } from '../project/guidance';
import type { Projects } from '../project/projects';
import { type LaunchArguments, recordedRun, validateLaunch } from '../runner';
import type { Targets } from '../targets/targets';
import type { VirtualMachine } from '../targets/virtualMachine';
import type { Consent } from './consent';
import type { Explorers } from './explorers';
import { refusedAsUntrusted } from './launcher';
import { confirmDisruption, spellOut } from './vetting';

export interface LaunchServices {
  server: Server;
  projects: Projects;
  targets: Targets;
  explorers: Explorers;
  consent: Consent;
  virtualMachine: VirtualMachine;
}

/** Completes and vets every launch configuration: a lens's, the Explorer's and those of launch.json. */
export function registerLaunching(services: LaunchServices): Disposable {
  return debug.registerDebugConfigurationProvider('igt', {
    resolveDebugConfigurationWithSubstitutedVariables: (folder, launch) => complete(services, folder, launch),
  });
}

/** Undefined ends the launch; null also opens launch.json. */
async function complete(
  { server, projects, targets, explorers, consent, virtualMachine }: LaunchServices,
  folder: WorkspaceFolder | undefined,
  given: DebugConfiguration,
): Promise<DebugConfiguration | undefined | null> {
  if (refusedAsUntrusted()) return undefined;
  if (!given.type) return null;
  const project = await projects.choose(folder?.uri.fsPath);
  const explorer = explorers.containing(project?.root);
  if (!project || !explorer) return undefined;
  const { root } = project;

  const settings = workspace.getConfiguration('igt', Uri.file(root));
  const launch: DebugConfiguration = { build: settings.get('build'), ...settings.get<object>('launch'), ...given };
  const cwd = resolve(root, launch.cwd ?? '.');
  const target = typeof launch.target === 'string' ? targets.named(root, launch.target) : launch.target;
  const buildDir = launch.buildDir ?? project.buildDir;
  const forAdapter = { __root: root, __clientShowsErrors: true, __guestSocket: virtualMachine.socket };
  const completed = { ...launch, cwd, buildDir, target, ...forAdapter };

  validateLaunch(completed as LaunchArguments);

  if (launch.resume) {
    // What cannot be read here, the adapter refuses.
    const run = recordedRun(resolve(cwd, launch.resume));
    return !run || (await confirmDisruption(server, explorer, consent, run.tests, run.target)) ? completed : undefined;
  }
  if (!buildDir && !target?.buildDir) return void offerNextStep(noBuild, root);
  const tests = await spellOut(explorer, launch.tests);
  return tests && (await confirmDisruption(server, explorer, consent, tests, target))
    ? { ...completed, tests }
    : undefined;
}
