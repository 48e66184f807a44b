import { Disposable } from 'vscode';
import type { LogOutputChannel, Memento } from 'vscode';
import { registerContextActions } from '../actions/contextActions';
import { registerGoToTest } from '../actions/goToTest';
import type { Server } from '../language/server';
import type { Projects } from '../project/projects';
import { messageOf } from '../runner/errors';
import { registerTargetPicker } from '../targets/picker';
import { Targets } from '../targets/targets';
import { VirtualMachine } from '../targets/virtualMachine';
import { registerAttachments } from './attachments';
import { Consent } from './consent';
import { Explorers } from './explorers';
import { Launcher } from './launcher';
import { registerLaunching } from './launching';
import { registerResultLenses } from './resultLenses';
import type { ResultStore } from './results';
import { Resumer } from './resume';
import { registerRunCommands } from './runCommands';
import { registerSessions } from './sessions';
import { registerOpenResults } from './storedResults';
import { registerTestlistGutter } from './testlistGutter';

/** A click goes to the Launcher, its configuration through launching.ts, and its session back through sessions.ts. */
export function registerTesting(
  memory: Memento,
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
  const explorers = new Explorers(projects, { server, results, launcher, logError });
  const resumer = new Resumer(memory, projects, launcher);
  return Disposable.from(
    targets,
    consent,
    virtualMachine,
    explorers,
    resumer,
    registerTargetPicker(projects, targets),
    registerRunCommands(projects, launcher, results),
    registerContextActions({ server, projects, explorers, results }),
    registerGoToTest(server, projects),
    registerTestlistGutter(server, results, explorers),
    registerLaunching({ server, projects, targets, explorers, consent, virtualMachine }),
    registerSessions({ explorers, launcher, resumer, logError }),
    registerOpenResults(projects, explorers, resumer),
    registerAttachments(projects, results),
    registerResultLenses(server, results, explorers),
  );
}
