import { Disposable } from 'vscode';
import type { ExtensionContext, LogOutputChannel } from 'vscode';
import { registerContextActions } from '../actions/contextActions';
import { registerGoToTest } from '../actions/goToTest';
import type { Server } from '../language/server';
import type { Projects } from '../project/projects';
import { messageOf } from '../runner/errors';
import { registerTargetPicker } from '../targets/picker';
import { Targets } from '../targets/targets';
import { VirtualMachine } from '../targets/virtualMachine';
import { registerAffectedCommands } from '../verdict/affectedCommands';
import { AffectedStore } from '../verdict/affectedStore';
import { Baselines } from '../verdict/baselines';
import { ChangesView } from '../verdict/changesView';
import { registerResultCommands } from '../verdict/resultCommands';
import { registerAttachments } from './attachments';
import { Consent } from './consent';
import { Explorers } from './explorers';
import { Launcher } from './launcher';
import { registerConfigurationProvider } from './configurationProvider';
import { registerResultLenses } from './resultLenses';
import type { ResultStore } from './results';
import { Resumer } from './resume';
import { registerRunCommands } from './runCommands';
import { RunOptionsPicker } from './runOptions';
import { registerSessions } from './sessions';
import { registerTestlistGutter } from './testlistGutter';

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
