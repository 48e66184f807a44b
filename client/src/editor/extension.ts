import { Disposable, type ExtensionContext, type LogOutputChannel, window, workspace } from 'vscode';
import { messageOf } from '../runner/errors';
import { trustOnlyIf } from '../runner/trust';
import { registerManual } from './docs/manual';
import { registerPreviews } from './docs/previews';
import { registerCommentEditing } from './editing/commentEditing';
import { registerListDetection } from './editing/listDetection';
import { registerCheckCommits } from './project/checkCommits';
import { registerOlderWarnings } from './project/olderWarnings';
import { Server } from './project/server';
import { registerTargetPicker } from './targetPicker/picker';
import { Targets } from './targetPicker/targets';
import { VirtualMachine } from './targetPicker/virtualMachine';
import { registerAttachments } from './testing/attachments';
import { registerAffectedCommands } from './testing/changes/affectedCommands';
import { AffectedStore } from './testing/changes/affectedStore';
import { Baselines } from './testing/changes/baselines';
import { ChangesView } from './testing/changes/changesView';
import { OpenRegressions } from './testing/changes/openRegressions';
import { registerResultCommands } from './testing/changes/resultCommands';
import { registerConfigurationProvider } from './testing/configurationProvider';
import { Consent } from './testing/consent';
import { registerContextActions } from './testing/contextActions';
import { Explorers } from './testing/explorers';
import { registerGoToTest } from './testing/goToTest';
import { Launcher } from './testing/launcher';
import { registerResultLenses } from './testing/resultLenses';
import { ResultStore } from './testing/results';
import { Resumer } from './testing/resume';
import { registerRunCommands } from './testing/runCommands';
import { RunOptionsPicker } from './testing/runOptions';
import { registerSessions } from './testing/sessions';
import { registerTestlistGutter } from './testing/testlistGutter';
import { registerPlanView } from './testplanView/planView';
import { registerGuidance } from './project/guidance';
import { Projects } from './project/projects';
import { registerStatusItem } from './project/statusItem';
import { registerSnippets } from './editing/snippets/provider';

let server: Server | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const log = window.createOutputChannel('IGT Testplan', { log: true });
  trustOnlyIf(() => workspace.isTrusted);
  server = new Server(context.extensionUri, log);
  const projects = new Projects(server);
  const results = new ResultStore(context.workspaceState);
  const targets = new Targets(context.workspaceState, context.globalStorageUri);
  context.subscriptions.push(
    log,
    server,
    projects,
    results,
    targets,
    registerCommentEditing(projects),
    registerListDetection(projects),
    registerSnippets(server, projects),
    registerPreviews(context.extensionUri, server),
    registerManual(context.extensionUri),
    registerPlanView(context.extensionUri, server, projects, results),
    registerTesting(context, log, server, projects, results, targets),
    registerStatusItem(server, projects, targets),
    registerOlderWarnings(server, projects),
    registerCheckCommits(context.extensionUri, projects, targets),
    registerGuidance(context.workspaceState, projects),
  );
  await server.startIfNeeded();
}

export function deactivate(): Promise<void> | undefined {
  return server?.stop();
}

/** A click goes to the Launcher, its configuration through configurationProvider.ts, and its session back through sessions.ts. */
function registerTesting(
  { workspaceState: memory, extensionUri: extension }: ExtensionContext,
  log: LogOutputChannel,
  server: Server,
  projects: Projects,
  results: ResultStore,
  targets: Targets,
): Disposable {
  const logError = (error: unknown): void => log.error(error instanceof Error ? error : messageOf(error));
  const consent = new Consent(memory);
  const virtualMachine = new VirtualMachine(projects, targets);
  const launcher = new Launcher(targets);
  const affected = new AffectedStore(server, projects);
  const baselines = new Baselines(memory);
  const changesView = new ChangesView(projects, affected, new OpenRegressions(memory), launcher);
  const runOptions = new RunOptionsPicker(server);
  const explorers = new Explorers(projects, { server, results, launcher, affected, logError });
  const resumer = new Resumer(memory, projects, launcher);
  return Disposable.from(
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
    registerSessions({ explorers, launcher, targets, resumer, baselines, changesView, logError }),
    registerAffectedCommands(projects, affected, launcher),
    registerResultCommands({ extension, projects, explorers, targets, resumer, affected, baselines, changesView }),
    registerAttachments(projects, results),
    registerResultLenses(server, results, explorers),
  );
}
