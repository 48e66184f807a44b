import type { ExtensionContext } from 'vscode';
import { window } from 'vscode';
import { registerManual } from './docs/manual';
import { registerPreviews } from './docs/previews';
import { registerCommentEditing } from './editing/commentEditing';
import { registerListDetection } from './editing/listDetection';
import { registerOlderWarnings } from './project/olderWarnings';
import { Server } from './project/server';
import { registerPlanView } from './testplanView/planView';
import { registerGuidance } from './project/guidance';
import { Projects } from './project/projects';
import { registerStatusItem } from './project/statusItem';
import { registerSnippets } from './editing/snippets/provider';
import { registerTesting } from './wireTesting';
import { ResultStore } from './testing/results';

let server: Server | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const log = window.createOutputChannel('IGT Testplan', { log: true });
  server = new Server(context.extensionUri, log);
  const projects = new Projects(server);
  const results = new ResultStore(context.workspaceState);
  context.subscriptions.push(
    log,
    server,
    projects,
    results,
    registerCommentEditing(projects),
    registerListDetection(projects),
    registerSnippets(server, projects),
    registerPreviews(context.extensionUri, server),
    registerManual(context.extensionUri),
    registerPlanView(context.extensionUri, server, projects, results),
    registerTesting(context, log, server, projects, results),
    registerStatusItem(server, projects),
    registerOlderWarnings(server, projects),
    registerGuidance(context.workspaceState, projects),
  );
  await server.startIfNeeded();
}

export function deactivate(): Promise<void> | undefined {
  return server?.stop();
}
