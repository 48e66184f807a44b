import { basename, resolve } from 'node:path';
import { commands, debug, Disposable, Range, Uri, window, workspace } from 'vscode';
import type { DebugConfiguration, DebugSession, WorkspaceFolder } from 'vscode';
import type { Target } from '../debug/launch';
import { noBuild, offerNextStep } from '../project/guidance';
import type { Projects } from '../project/projects';
import type { ResultStore } from './results';
import { isFailure, summarize, type TestResult } from './summary';

/** Completes every launch configuration, from a lens or from launch.json, and shows how its run went. */
export function registerLaunching(projects: Projects, results: ResultStore): Disposable {
  const runs = new Map<DebugSession, TestResult[]>();
  return Disposable.from(
    debug.registerDebugConfigurationProvider('igt', {
      resolveDebugConfigurationWithSubstitutedVariables: (folder, launch) => complete(projects, folder, launch),
    }),
    debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
      if (session.type !== 'igt' || event !== 'igt/result') return;
      const result = body as TestResult;
      if (!runs.has(session)) runs.set(session, []);
      runs.get(session)?.push(result);
      const root = session.workspaceFolder?.uri.fsPath;
      if (root) results.record(root, [[result.test, result.result]]);
    }),
    debug.onDidTerminateDebugSession((session) => {
      const run = runs.get(session);
      runs.delete(session);
      if (run) void showOutcome(run);
    }),
  );
}

export function refusedAsUntrusted(): boolean {
  if (workspace.isTrusted) return false;
  void window
    .showWarningMessage('IGT tests are not run in an untrusted workspace.', 'Manage Workspace Trust')
    .then((chosen) => chosen && commands.executeCommand('workbench.trust.manage'));
  return true;
}

/** Undefined ends the launch; null also opens launch.json. */
async function complete(
  projects: Projects,
  folder: WorkspaceFolder | undefined,
  launch: DebugConfiguration,
): Promise<DebugConfiguration | undefined | null> {
  if (refusedAsUntrusted()) return undefined;
  if (!launch.type) return null;
  const project = await projects.choose(folder?.uri.fsPath);
  if (!project) return undefined;

  let { target } = launch;
  if (typeof target === 'string') {
    const targets = workspace.getConfiguration('igt', folder).get<Record<string, Target>>('targets') ?? {};
    if (!Object.hasOwn(targets, target)) throw new Error(`The setting igt.targets has no target named "${target}".`);
    target = { name: target, ...targets[target] };
  }
  const buildDir = launch.buildDir ?? project.buildDir;
  if (!buildDir && !target?.buildDir && !launch.resume) return void offerNextStep(noBuild, project.root);
  return { ...launch, cwd: resolve(project.root, launch.cwd ?? '.'), buildDir, target };
}

async function showOutcome(run: TestResult[]): Promise<void> {
  const failures = run.filter(({ result }) => isFailure(result));
  const place = failures.find(({ location }) => location)?.location;
  const jump = place ? [`Go to ${basename(place.path)}:${place.line}`] : [];
  const chosen = await (failures.length > 0
    ? window.showErrorMessage(summarize(run), ...jump, 'Show Output')
    : window.showInformationMessage(summarize(run), 'Show Output'));
  if (chosen === 'Show Output') await commands.executeCommand('workbench.panel.repl.view.focus');
  else if (chosen && place) {
    await window.showTextDocument(Uri.file(place.path), { selection: new Range(place.line - 1, 0, place.line - 1, 0) });
  }
}
