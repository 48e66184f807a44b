import { Disposable } from 'vscode';
import type { ExtensionContext, LogOutputChannel } from 'vscode';
import { registerContextActions } from './testing/contextActions';
import { registerGoToTest } from './testing/goToTest';
import type { Server } from './project/server';
import type { Projects } from './project/projects';
import { messageOf } from '../runner/errors';
import { registerTargetPicker } from './targetPicker/picker';
import { Targets } from './targetPicker/targets';
import { VirtualMachine } from './targetPicker/virtualMachine';
import { registerAffectedCommands } from './testing/changes/affectedCommands';
import { AffectedStore } from './testing/changes/affectedStore';
import { Baselines } from './testing/changes/baselines';
import { ChangesView } from './testing/changes/changesView';
import { registerResultCommands } from './testing/changes/resultCommands';
import { registerAttachments } from './testing/attachments';
import { Consent } from './testing/consent';
import { Explorers } from './testing/explorers';
import { Launcher } from './testing/launcher';
import { registerConfigurationProvider } from './testing/configurationProvider';
import { registerResultLenses } from './testing/resultLenses';
import type { ResultStore } from './testing/results';
import { Resumer } from './testing/resume';
import { registerRunCommands } from './testing/runCommands';
import { RunOptionsPicker } from './testing/runOptions';
import { registerSessions } from './testing/sessions';
import { registerTestlistGutter } from './testing/testlistGutter';

/** A click goes to the Launcher, its configuration through configurationProvider.ts, and its session back through sessions.ts. */
export function registerTesting(
  { workspaceState: memory, extensionUri: extension }: ExtensionContext,
  log: LogOutputChannel,
  server: Server,
  projects: Projects,
  results: ResultStore,
): Disposable {
  const logError = (error: unknown): void => log.error(error instanceof Error ? error : messageOf(error));
  const targets = new Targets(memory);
  const consent = new Consent(memory);
  const virtualMachine = new VirtualMachine(projects, targets);
  const launcher = new Launcher(targets);
  const affected = new AffectedStore(server, projects);
  const baselines = new Baselines(memory);
  const changesView = new ChangesView(projects, affected, launcher);
  const runOptions = new RunOptionsPicker(server);
  const explorers = new Explorers(projects, { server, results, launcher, affected, logError });
  const resumer = new Resumer(memory, projects, launcher);
  return Disposable.from(
    targets,
    consent,
    virtualMachine,
    explorers,
    resumer,
    affected,
    changesView,
    registerTargetPicker(projects, targets),
    registerRunCommands(projects, launcher, results),
    registerContextActions({ server, projects, explorers, results, launcher, runOptions }),
    registerGoToTest(server, projects),
    registerTestlistGutter(server, results, explorers),
    registerConfigurationProvider({ server, projects, targets, explorers, consent, baselines, virtualMachine }),
    registerSessions({ explorers, launcher, resumer, baselines, changesView, logError }),
    registerAffectedCommands(projects, affected, launcher),
    registerResultCommands({ extension, projects, explorers, targets, resumer, affected, baselines, changesView }),
    registerAttachments(projects, results),
    registerResultLenses(server, results, explorers),
  );
}
